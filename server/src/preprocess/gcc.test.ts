import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { memoryWorkspace } from '../project/workspace';
import { preprocess } from './preprocess';

const hasGcc = spawnSync('gcc', ['--version']).status === 0;
const CASES = Number(process.env.FUZZ_CASES ?? 1500);
const SEPARATOR = 'next_case';
const TOKEN =
  /L?"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\.?\d(?:[eEpP][+-]|[\w.])*|\w+|<<=?|>>=?|->|\+\+|--|&&|\|\||##|[-+*/%&|^<>=!]=|\S/g;

/** One run of gcc serves all programs. Where it reports an error in one, that result is undefined. */
function gccTokens(programs: string[]): (string[] | undefined)[] {
  const input = programs.map((program, index) => {
    const names = [...program.matchAll(/define (\w+)/g)].map(([, name]) => `#undef ${name}\n`);
    return `#line 1 "case${index}"\n${program}\n${names.join('')}; ${SEPARATOR}\n`;
  });
  const options = ['-E', '-P', '-w', '-undef', '-std=gnu99', '-fdiagnostics-plain-output', '-'];
  const run = spawnSync('gcc', options, {
    input: input.join(''),
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  const failed = new Set(
    [...run.stderr.matchAll(/^case(\d+):.*error/gm)].map(([, n]) => Number(n)),
  );
  const outputs = run.stdout.split(SEPARATOR).slice(0, -1);
  expect(outputs).toHaveLength(programs.length);
  return outputs.map((text, index) =>
    failed.has(index) ? undefined : text.match(TOKEN)!.slice(0, -1),
  );
}

function ourTokens(program: string): string[] {
  const sources = memoryWorkspace({ 'a.c': program });
  return preprocess('/project/a.c', { sources }).text.match(TOKEN) ?? [];
}

/** Returns how many programs gcc accepted. */
function compare(programs: string[], normalise = (token: string) => token): number {
  const expected = gccTokens(programs);
  programs.forEach((program, index) => {
    const tokens = expected[index]?.map(normalise);
    if (tokens) expect(ourTokens(program).map(normalise), program).toEqual(tokens);
  });
  return expected.filter(Boolean).length;
}

const PROGRAMS = [
  '#define SELF SELF + 1\n#define PING PONG\n#define PONG PING\nSELF PING PONG',
  '#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)',
  '#define CALL F\n#define F(x) [x]\nCALL(1) CALL CALL\n(\n2\n) F F(F)(3) F(F(4))',
  '#define OPEN G(\n#define G(a, b) a | b\nOPEN 1, (2, 3))',
  '#define S(x) #x\n#define X(x) S(x)\n#define N 4\nS(N) X(N) S( a  +\n b ) S("q\\n" \'"\') S() X(-N)',
  '#define J(a, b, c) a ## b ## c\nJ(1, 2, 3) J(, x, y) J(x, , y) J(, , ) J(<, <, =) J(a b, c d, e) J(1e, +, 3)',
  '#define N 1\n#define N1 joined\n#define J(a) a ## 1\n#define K(a) J(a)\nJ(N) K(N)',
  '#define V(f, ...) p(f, ## __VA_ARGS__) #__VA_ARGS__\nV(a) V(a,) V(a, b, c)',
  '#define V(rest...) <rest>\n#define W(...) q(0, ## __VA_ARGS__)\nV() V(1, 2) W() W(1)',
  '#define E\n#define P +\n#define F(x) x\n+E+ P+ -F(-)1 F(E)F() #',
  '#define L __LINE__\nL\n#define TW\\\nO 2 /* a\nb */ + \\\n 1\nTWO "a\\\nb" // c \\\nhidden\nL',
  '#define NONE() 1\n#define OBJECT (x) x\nNONE() NONE OBJECT NONE( )',
  `#define FIRST(a, ...) a\n#define ALL(...) {__VA_ARGS__}\nFIRST(${'1, '.repeat(40)}2) ALL(${'-3, '.repeat(40)}4)`,
  '#define F(x) x\nF(\n#ifdef F\nyes\n#else\nno\n#endif\n)',
  "#if 0\ndon't\n#if 1\n#else\n#endif\n#elif defined A || !defined(B)\nsecond\n#elif 1/0\n#else\nthird\n#endif",
  '#define HAS defined(HAS)\n#if HAS && (0 && 1/0 || 1 ? 2 : 1/0)\nyes\n#endif',
  "#if -1 > 0u && 0xFFFFFFFFFFFFFFFF == -1 && '\\377' < 0 && 'ab' == 24930 && 010 == 8\nyes\n#endif",
  '#define int long\n#define L x\n#define e y\nint L"s" L 1e 1.e+e "int" \'e\' a.e',
];

const NAMES = ['A', 'B', 'F', 'G', 'V'];

function sequence(atoms: string[], maxDepth = 1): fc.Arbitrary<string> {
  const { list } = fc.letrec<{ list: string; item: string }>((tie) => ({
    list: fc.array(tie('item'), { maxLength: 3 }).map((items) => items.join(' ')),
    item: fc.oneof(
      { maxDepth },
      fc.constantFrom(...atoms),
      fc.constantFrom(...atoms),
      fc.tuple(fc.constantFrom('F', 'V', 'A', ''), tie('list')).map(([f, a]) => `${f}(${a})`),
      fc
        .tuple(fc.constantFrom('G', 'V'), tie('list'), tie('list'))
        .map(([f, a, b]) => `${f}(${a},${b})`),
    ),
  }));
  return list;
}

const plain = [...NAMES, '1', '+', 'z', '"s"'];
const macroProgram = fc
  .tuple(
    sequence(plain),
    sequence([...plain, 'z ## 1']),
    sequence([...plain, 'x', 'x', '#x', 'x ## x']),
    sequence([...plain, 'x', 'y', 'x ## y', '#y']),
    sequence([...plain, 'x', '__VA_ARGS__', '#__VA_ARGS__', '(0, ## __VA_ARGS__)']),
    sequence(plain, 2),
  )
  .map(
    ([a, b, f, g, v, use]) =>
      `#define A ${a}\n#define B ${b}\n#define F(x) ${f}\n#define G(x,y) ${g}\n#define V(x,...) ${v}\n${use} A B`,
  );

const { expression } = fc.letrec<{ expression: string }>((tie) => {
  const operand = tie('expression');
  const operator = fc.constantFrom(...'+ - * / % << >> < > <= >= == != & | ^ && ||'.split(' '));
  const numbers = '0 1 2 7 63 3u 017 0x7FFFFFFFFFFFFFFF 0x8000000000000000 4294967296LL name';
  return {
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(...numbers.split(' ')),
      fc.tuple(operand, operator, operand).map((parts) => parts.join(' ')),
      fc.tuple(operand, operator, operand).map((parts) => `(${parts.join(' ')})`),
      fc.tuple(fc.constantFrom('-', '~', '!'), operand).map((parts) => parts.join(' ')),
      fc.tuple(operand, operand, operand).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
    ),
  };
});

describe.skipIf(!hasGcc)('against gcc -E -P (skipped without gcc)', () => {
  it('agrees on the hard corners of the standard', () => {
    expect(compare(PROGRAMS)).toBe(PROGRAMS.length);
  });

  it('agrees on random macro programs, but for blanks inside strings', () => {
    const programs = fc.sample(macroProgram, { seed: 1, numRuns: CASES });
    expect(compare(programs, (token) => token.replaceAll(' ', ''))).toBeGreaterThan(CASES / 2);
  });

  it('agrees on random conditions', () => {
    const programs = fc
      .sample(expression, { seed: 2, numRuns: CASES })
      .map((value) => [`${value}`, `(${value}) < 0`, `(${value}) & 5`])
      .map((tests) => tests.map((test, i) => `#if ${test}\nyes${i}\n#endif`).join('\n'));
    expect(compare(programs)).toBeGreaterThan(CASES / 2);
  });
});
