import { describe, expect, it } from 'vitest';
import { SourceFile, type Span } from '../project/source';
import { memoryWorkspace } from '../project/workspace';
import { preprocess, type PreprocessOptions } from './preprocess';

function run(main: string, files = {}, options: Partial<PreprocessOptions> = {}) {
  const sources = memoryWorkspace({ 'main.c': main, ...files });
  const result = preprocess('/project/main.c', { sources, ...options });
  const textAt = (span: Span) => sources.read(span.file)!.text.slice(span.start, span.end);
  const stretch = (first: string, last = first) => {
    const start = result.text.indexOf(first);
    return [start, result.text.indexOf(last, start) + last.length] as const;
  };
  return {
    ...result,
    textAt,
    words: result.text.replace(/\s+/g, ' '),
    seen: (first: string, last?: string) => textAt(result.map.spanOf(...stretch(first, last))),
    literal: (first: string, last?: string) => result.map.isLiteral(...stretch(first, last)),
  };
}

describe('positions', () => {
  const result = run(`#define N 64
#define AT(array, i) array[(i) * N]
#define SAME(x) x
#define ALIAS AT
int plain[N]; /* gone */ int other;
void f() { AT(left, row + 1) = first + SAME(second); ALIAS(right, 2); SAME(inner[N]); }
int spl\\
iced, after;`);

  it('maps plain text to itself', () => {
    expect(result.seen('other')).toBe('other');
    expect(result.seen('plain', 'other')).toBe('plain[N]; /* gone */ int other');
    expect(result.literal('other')).toBe(true);
  });

  it('maps a body to the invocation and an argument to its spelling', () => {
    expect(result.seen('64')).toBe('N');
    expect(result.literal('plain', ']')).toBe(false);
    expect(result.seen('row + 1')).toBe('row + 1');
    expect(result.literal('row + 1')).toBe(true);
    expect(result.seen('left', ']')).toBe('AT(left, row + 1)');
    expect(result.seen('inner', ']')).toBe('inner[N]');
  });

  it('takes in the whole invocation when a stretch leaves it', () => {
    expect(result.seen('first', 'second')).toBe('first + SAME(second)');
    expect(result.seen('right', ']')).toBe('ALIAS(right, 2)');
  });

  it('counts line splices', () => {
    expect(result.seen('spliced')).toBe('spl\\\niced');
    expect(result.seen('after')).toBe('after');
  });

  it('spans an initialiser that includes its numbers', () => {
    const table = run('int t[] = {\n#include "t.dat"\n};', { 't.dat': '11, 22' });
    expect(table.seen('{', '}')).toBe('{\n#include "t.dat"\n}');
    expect(table.map.spanOf(table.text.indexOf('22'), table.text.indexOf('22') + 2)).toEqual({
      file: '/project/t.dat',
      start: 4,
      end: 6,
    });
  });
});

describe('includes', () => {
  it('searches beside the includer, then the paths, then the providers', () => {
    const builtin = new SourceFile('/builtin/stdio.h', 'builtin');
    const result = run(
      '#include "a.h"\n#include <a.h>\n#include "SUB\\B.H"\n#include <stdio.h>',
      { 'a.h': 'beside', 'inc/a.h': 'path', 'inc/sub/b.h': 'windows' },
      {
        includePaths: ['/project/inc'],
        headerProviders: [(name) => (name === 'stdio.h' ? builtin : undefined)],
      },
    );
    expect(result.words).toBe('beside path windows builtin');
    expect(result.filesRead).toHaveLength(5);
  });

  it('honours guards, #pragma once, computed names and the prelude', () => {
    const result = run(
      '#define H "g.h"\n#include H\n#include H\n#include "o.h"\n#include "o.h"\nP',
      { 'g.h': '#ifndef G\n#define G\nguarded\n#endif', 'o.h': '#pragma once\nonce' },
      { prelude: [new SourceFile('/prelude.h', '#define P Q(1)')], defines: { 'Q(x)': '-x' } },
    );
    expect(result.words).toBe('guarded once - 1');
  });

  it('goes on past a missing header, #error and malformed lines', () => {
    const result = run(`#include <csl.h>
#error no board
#define F(a, b) a
#if CSL_VERSION(2) > 1
hidden
#endif
#endif
F(1) CSL_X F(2, 3) F(open`);
    expect(result.words).toBe('F(1) CSL_X 2 F(open');
    expect(result.missingIncludes.map(({ name }) => name)).toEqual(['csl.h']);
    expect(result.inactive.map(result.textAt)).toEqual(['\nhidden\n']);
    expect(result.problems.map(({ message }) => message)).toEqual([
      '#endif has no #if.',
      'no board',
      'The call of F has 1 arguments where it takes 2.',
      'The call of F has no closing parenthesis.',
    ]);
  });
});

describe('what is reported beside the text', () => {
  it('gives pragmas their expanded arguments and place', () => {
    const result = run(`#define LINE 64
#define PRAGMA(x) _Pragma(#x)
int before;
#pragma DATA_ALIGN(x, 2 * LINE);
#pragma DATA_SECTION(x, ".fast")
int x; PRAGMA(MUST_ITERATE(LINE, , 4)) for`);
    const [align, section, iterate] = result.pragmas;
    expect(align.arguments.map(({ text }) => text)).toEqual(['x', '2 * 64']);
    expect(result.textAt(align.arguments[1].span)).toBe('2 * LINE');
    expect(section.arguments[1]).toMatchObject({ text: '".fast"', literal: true });
    expect(result.text.slice(section.offset).trim()).toMatch(/^int x/);
    expect(iterate.arguments.map(({ text }) => text)).toEqual(['64', '', '4']);
    expect(result.text.slice(iterate.offset).trim()).toBe('for');
  });

  it('finds annotations in live code only', () => {
    const result = run(`#define N 8
a; // stallscope-ignore l1d-conflict
b; /* stallscope-assume n = N * 2 */ c;
#if 0
// stallscope-ignore dead
#endif
"// stallscope-ignore quoted"`);
    const found = result.annotations.map(({ kind, expanded, offset }) => [
      kind,
      expanded,
      result.text.slice(offset).trim()[0],
    ]);
    expect(found).toEqual([
      ['ignore', 'l1d-conflict', 'b'],
      ['assume', 'n = 8 * 2', 'c'],
    ]);
  });

  it('lists definitions with their spans', () => {
    const result = run('#define ROW(n) (n + 1) // why');
    expect(result.macros[0]).toMatchObject({ name: 'ROW', parameters: ['n'], body: '(n + 1)' });
    expect(result.textAt(result.macros[0].bodySpan)).toBe('(n + 1)');
  });
});

it('leaves the words, paths and apostrophes of a linker file alone', () => {
  const text = `-i "C:\\ti\\" -l..\\lib\\rts.lib don't SIZE *(.text:PART) 100h`;
  const defines = { SIZE: '0x400', PART: 'isr' };
  expect(run(text, {}, { language: 'linker', defines }).text).toBe(
    `-i "C:\\ti\\" -l..\\lib\\rts.lib don't 0x400 *(.text:isr) 100h`,
  );
});

it('copies a table of a million numbers unchanged', () => {
  const table = `short t[] = {${'-12, 0x1F,\r\n1.5e-3f, .5, '.repeat(250_000)} 7};`;
  const result = run(table);
  expect(result.text === table).toBe(true);
  expect(result.seen('7}')).toBe('7}');
});

it('copies a table of casts unchanged, unless their type is a macro', () => {
  const tableOf = (type: string): string =>
    `float t[] = {${`(${type})-1.5, \r\n(${type})2e-3,`.repeat(5000)} 7};`;
  const table = tableOf('real');
  expect(run(table).text === table).toBe(true);
  const expanded = run(`#define real float\n${table}`).text.replace(/\s/g, '');
  expect(expanded === tableOf('float').replace(/\s/g, '')).toBe(true);
});

describe('limits', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => `#define M${i + 1} M${i} M${i}\n`).join('');
  const nest = (open: string, count: number) => `${open.repeat(count)}x${')'.repeat(count)}`;

  it.each([
    ['include depth', '#include "main.c"'],
    ['macro expansion', `${doubling}M40`],
    ['macro expansion', `#define C(a) a##a\n#define D(a) C(a)\n${nest('D(', 40)}`],
    ['macro nesting', `#define F(a) a\n${nest('F(', 1000)}`],
    ['#if nesting', `#if ${nest('(', 1000)}\n#endif`],
  ])('refuses past the %s limit and names it', (limit, source) => {
    const { refusal, text } = run(source);
    expect(refusal?.message).toContain(`${limit} limit`);
    expect(text).toBe('');
  });

  it('refuses a file that is not there', () => {
    const { refusal } = preprocess('/project/none.c', { sources: memoryWorkspace({}) });
    expect(refusal?.message).toBe('/project/none.c cannot be read');
  });
});
