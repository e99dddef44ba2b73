import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadParsers } from '../../c/parsers';
import { memoryWorkspace } from '../../project/workspace';
import { readLinkerScript } from './read';
import { outputSections } from './script';

beforeAll(() => loadParsers(['linker']));

function read(text: string) {
  const sources = memoryWorkspace({ 'link.cmd': text });
  const script = readLinkerScript(['/project/link.cmd'], { sources });
  return {
    problems: script.problems.map(({ span, message }) => [
      text.slice(span.start, span.end),
      message,
    ]),
    ranges: script.ranges.map(({ name }) => name.text),
    sections: outputSections(script.sections).map(({ name }) => name.text),
  };
}

describe('a half-typed line gets one message and spoils no other', () => {
  it.each([
    ['B :', 'B', 'B has no origin or length.'],
    ['B : origin =', 'origin =', "Expected a value after 'origin ='."],
    ['B : o = 0x, l = 4', '0x', "'0x' is not a number"],
    ['B : orgin = 1, length = 4', 'orgin = 1', "'orgin' is not a property of a memory range"],
    ['B : o = (1 + 2, l = 4', '2', "Expected ')' after '2'."],
    ['B (Q) : o = 1, l = 2', 'Q', 'the letters R, W, X and I'],
    ['o = 1, l = 2', 'o = 1', 'A has a second origin'],
  ])('in MEMORY: %s', (line, marked, message) => {
    const result = read(
      `MEMORY {\nA : o = 0, l = 1\n${line}\nZ : o = 9, l = 1\n}\nSECTIONS { .z }`,
    );
    expect(result.problems).toEqual([[marked, expect.stringContaining(message)]]);
    expect([result.ranges.at(0), result.ranges.at(-1), ...result.sections]).toEqual([
      'A',
      'Z',
      '.z',
    ]);
  });

  it.each([
    ['.b >', '>', "Expected a memory range or an address after '>'."],
    ['.b : load =', 'load =', "after 'load ='"],
    ['.b > A |', '|', "Expected a memory range after '|'."],
    ['.b > A align(4', '4', "Expected ')' after '4'."],
    ['.b { . += 4 } > A', '4', "Expected ';' to end the assignment to '.'."],
    ['.b > A, type = FOO', 'type = FOO', 'Expected a section type'],
    ['GROUP > A', 'GROUP', "Expected '{'"],
    ['.b -> A', '-', "Unexpected '-'. A section reads .name : > RANGE."],
    ['".b > A', '".b > A', 'no closing quote'],
  ])('in SECTIONS: %s', (line, marked, message) => {
    const { problems, sections } = read(`SECTIONS {\n.a > A\n${line}\nlast > A\n}`);
    expect(problems).toEqual([[marked, expect.stringContaining(message)]]);
    expect([sections.at(0), sections.at(-1)]).toEqual(['.a', 'last']);
  });

  it('keeps both directives when a brace is missing', () => {
    expect(read('MEMORY { A: o = 0 l = 1\nSECTIONS { .a > A }')).toEqual({
      problems: [['{', "This '{' has no matching '}'."]],
      ranges: ['A'],
      sections: ['.a'],
    });
  });
});

describe('limits', () => {
  it.each([
    [`SECTIONS { ${'GROUP {'.repeat(5000)}`, 'Braces nested over 32'],
    [`x = 1${' + 1'.repeat(5000)};`, 'Expressions nested over 100'],
    ['x = 1;\n'.repeat(150_000), 'over 1000000 characters'],
  ])('names limit %#', (text, message) => {
    expect(read(text).problems).toEqual([[expect.any(String), expect.stringContaining(message)]]);
  });

  it('bears a long chain of symbols, each used before it is set', () => {
    const chain = Array.from({ length: 3000 }, (_, index) => `s${index} = s${index + 1} + 1;`);
    expect(read(chain.join('\n')).problems).toEqual([]);
  });
});

it('marks only text that exists, whatever the tokens', () => {
  const tokens = `MEMORY{ SECTIONS{ GROUP UNION ALIAS PAGE { } ( ) < > >> | = += ; : , . * - " /* */ o= l=
    A .text .far:x 0x10 9z load run align( table( start( type HIGH -l -stack a.obj #if #define é 😀`;
  const token = fc.constantFrom(...tokens.split(/\s+/), '\n', '\r\n');
  fc.assert(
    fc.property(fc.array(token, { maxLength: 40, size: 'max' }), (parts) => {
      const text = parts.join(' ');
      const sources = memoryWorkspace({ 'link.cmd': text });
      const { problems, ranges, sections } = readLinkerScript(['/project/link.cmd'], { sources });
      for (const { span } of [...problems, ...ranges, ...sections]) {
        expect(0 <= span.start && span.start <= span.end && span.end <= text.length).toBe(true);
      }
    }),
    { seed: 1, numRuns: Number(process.env.FUZZ_CASES ?? 1000) },
  );
});
