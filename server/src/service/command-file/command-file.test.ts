import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadParsers } from '../../c/parsers';
import { readLinkerScript } from '../../linker/script/read';
import { withEdits } from '../../project/edits';
import { InputError } from '../../project/errors';
import { SourceFile, type Span } from '../../project/source';
import { memoryWorkspace } from '../../project/workspace';
import { hoverAt } from '../hover/hover';
import { completionsAt } from './completion';
import type { CommandFileContext } from './context';
import { foldsOf } from './folding';
import { commandFileHovers } from './hover';
import { definitionsAt, referencesAt } from './navigation';
import { outlineOf, type OutlineItem } from './outline';
import { prepareRename, renameAt } from './rename';

beforeAll(() => loadParsers(['linker']));

const LINK = '/project/link.cmd';
const MEMORY = 'MEMORY { L2: o = 0x800000 l = 0x8000 DDR: o = 0x80000000 l = 0x100000 }\n';

/** `^` marks the cursor. */
function open(marked: Record<string, string>, family?: string) {
  const entries = Object.entries(marked);
  const files = Object.fromEntries(entries.map(([name, text]) => [name, text.replace('^', '')]));
  const [name, text] = entries.find((entry) => entry[1].includes('^')) ?? entries[0];
  const sources = memoryWorkspace(files);
  const paths = entries.map((entry) => `/project/${entry[0]}`);
  const context: CommandFileContext = {
    sources,
    script: readLinkerScript([LINK], { sources }),
    sourceFiles: paths.filter((path) => !path.endsWith('.cmd')),
    family,
  };
  const place = ({ file, start, end }: Span) => {
    const source = sources.read(file)!;
    return `${file.slice(9)}:${source.positionAt(start).line} ${source.text.slice(start, end)}`;
  };
  return { context, cursor: { file: `/project/${name}`, offset: text.indexOf('^') }, place, paths };
}

function renamed(files: Record<string, string>, newName: string): string[] {
  const { context, cursor, paths } = open(files);
  const after = withEdits(context.sources, renameAt(context, cursor, newName));
  return paths.map((path) => after.read(path)!.text);
}

describe('outline and folding', () => {
  it('nests sections in groups and keeps other files out', () => {
    const { context } = open({
      'link.cmd': `-l other.cmd\n${MEMORY}SECTIONS { GROUP (G) { .a { x = 4; } } load = DDR, run = L2 }`,
      'other.cmd': 'SECTIONS { .other > L2 }',
    });
    const lines = (items: OutlineItem[], indent = ''): string[] =>
      items.flatMap((item) => [
        `${indent}${item.name} ${item.detail}`.trimEnd(),
        ...lines(item.children, `${indent} `),
      ]);
    expect(lines(outlineOf(context, LINK))).toEqual([
      'MEMORY',
      ' L2 0x00800000, length 0x00008000',
      ' DDR 0x80000000, length 0x00100000',
      'SECTIONS',
      ' GROUP G load > DDR, run > L2',
      '  .a',
      '   x 0x00000004',
    ]);
  });

  it('folds banners, braces and each branch', () => {
    const text = '/* { */\n/* b */\nSECTIONS {\n#if A\n.a\n#else\n.b\n#endif\n}';
    expect(foldsOf(new SourceFile(LINK, text))).toEqual([
      { kind: 'comment', firstLine: 1, lastLine: 2 },
      { kind: 'block', firstLine: 3, lastLine: 8 },
      { kind: 'conditional', firstLine: 4, lastLine: 5 },
      { kind: 'conditional', firstLine: 6, lastLine: 7 },
    ]);
  });
});

describe('definitions and references', () => {
  const definitions = (files: Record<string, string>) => {
    const { context, cursor, place } = open(files);
    return definitionsAt(context, cursor).map(place);
  };

  it('finds a range in another file, and that file', () => {
    const files = (text: string) => ({ 'link.cmd': text, 'memory.cmd': MEMORY });
    expect(definitions(files('-l memory.cmd SECTIONS { .a > L2 | D^DR }'))).toEqual([
      'memory.cmd:1 DDR',
    ]);
    expect(definitions(files('-l mem^ory.cmd'))).toEqual(['memory.cmd:1 ']);
  });

  it('tells the ranges of two pages apart', () => {
    const text =
      'MEMORY {\nRAM: o=0 l=1\nPAGE 1: RAM: o=0 l=1 }\nSECTIONS { .a > R^AM PAGE 1\n.b > RAM }';
    const { context, cursor, place } = open({ 'link.cmd': text });
    expect(referencesAt(context, cursor, true).map(place)).toEqual([
      'link.cmd:3 RAM',
      'link.cmd:4 RAM',
    ]);
    expect(referencesAt(context, cursor, false).map(place)).toEqual(['link.cmd:4 RAM']);
  });

  it('goes from C to the closest rule, and back', () => {
    const rules = 'SECTIONS {\n.buf > L2\n.buf:x > DDR\n.all { *(.in*) } }';
    const from = (name: string) =>
      definitions({ 'link.cmd': rules, 'a.c': `#pragma DATA_SECTION(x, "^${name}")` });
    expect(from('.buf:x')).toEqual(['link.cmd:3 .buf:x']);
    expect(from('.buf:y')).toEqual(['link.cmd:2 .buf']);
    expect(from('.input')).toEqual(['link.cmd:4 .in*']);
    expect(
      definitions({
        'link.cmd': 'SECTIONS { .b^uf > L2 }',
        'a.c': '\n#pragma CODE_SECTION(f, ".buf")',
      }),
    ).toEqual(['a.c:2 .buf']);
  });

  it('finds a range that only an inactive branch declares', () => {
    const text = 'MEMORY {\n#ifdef DSP\nL2 o=0 l=1\n#endif\n}\nSECTIONS { .a > ^L2 }';
    expect(definitions({ 'link.cmd': text })).toEqual(['link.cmd:3 L2']);
  });

  it('goes to a macro before what it stands for', () => {
    const text = `#define FAST L2\n${MEMORY}SECTIONS { .a > FA^ST }`;
    expect(definitions({ 'link.cmd': text })).toEqual(['link.cmd:1 FAST']);
  });
});

describe('rename', () => {
  it('reaches macros and inactive branches, but no comment or namesake section', () => {
    const text = (name: string) => `#define FAST ${name}
      MEMORY { ${name}: o = 0 l = 8 B: o = end(${name}) l = 8 } /* L2 */
      SECTIONS { .a > FAST L2 > ${name}
      #if 0
      L2 : > ${name}
      #endif
      }`;
    expect(renamed({ 'link.cmd': text('L2').replace('L2: o', '^L2: o') }, 'SRAM')).toEqual([
      text('SRAM'),
    ]);
  });

  it('renames a section and its subsections in every language', () => {
    const files = (name: string, cursor = '') => ({
      'link.cmd': `--retain="*(${name})"\nSECTIONS { ${name} { *(${name}) *(${name}:*) } .buffers }`,
      'a.c': `#pragma DATA_SECTION(a, "${cursor}${name}")\n// #pragma DATA_SECTION(z, ".buf")
        int b __attribute__((section("${name}:b"))); _Pragma("CODE_SECTION(f, \\"${name}\\")")`,
      'b.asm': `  .sect "${name}"`,
    });
    expect(renamed(files('.buf', '^'), '.audio')).toEqual(Object.values(files('.audio')));
  });

  it.each([
    ['.te^xt > L2', 'code', 'The compiler names .text'],
    ['.a > ^L2', 'DDR', 'already a memory range named DDR'],
    ['.a > ^L2', 'a b', 'not a valid name'],
    ['.a > ^L2', 'Load', 'keyword'],
    ['.^a > L2', '.far', 'already a section'],
    ['.^buf > L2 .all { *(.b*) }', '.audio', 'The pattern .b* matches only one'],
  ])('refuses %s to %s', (rules, newName, message) => {
    expect(() => renamed({ 'link.cmd': `${MEMORY}SECTIONS { ${rules} }` }, newName)).toThrow(
      message,
    );
  });

  it('refuses a range that the build names with --define', () => {
    const { context, cursor } = open({
      'link.cmd': 'MEMORY { ^L2: o=0 l=1 } SECTIONS { .a > FAST }',
    });
    context.script = readLinkerScript([LINK], {
      sources: context.sources,
      defines: { FAST: 'L2' },
    });
    expect(() => prepareRename(context, cursor)).toThrow('A macro supplies L2');
  });

  it("leaves C's own names to other tools", () => {
    const { context, cursor } = open({ 'link.cmd': MEMORY, 'a.c': 'int ^L2;' });
    expect(prepareRename(context, cursor)).toBeUndefined();
  });
});

describe('completion', () => {
  const labels = (text: string, source = '#pragma DATA_SECTION(a, ".buf")') => {
    const { context, cursor } = open({ 'link.cmd': MEMORY + text, 'a.c': source });
    return completionsAt(context, cursor).items.map(({ label }) => label);
  };

  it.each([
    'SECTIONS { .a > ^',
    'SECTIONS { .a > L2 | D^ }',
    'SECTIONS { .a {} run = ^',
    'x = end(^',
  ])('offers ranges in %s', (text) => expect(labels(text)).toEqual(['L2', 'DDR']));

  it.each([
    ['^', 'SECTIONS'],
    ['--st^', '--stack_size'],
    ['MEMORY { A : o = 0, ^', 'length'],
    ['#define BASE 1\nMEMORY { A : o = ^', 'BASE'],
    ['SECTIONS { .a > L2 ^', 'palign'],
    ['SECTIONS { .a type = ^', 'NOINIT'],
    ['SECTIONS { .a { *(^', '.buf'],
    ['SECTIONS { GROUP : > L2 {\n^', '.neardata'],
  ])('in %s offers %s', (text, label) => expect(labels(text)).toContain(label));

  it("offers sections that lack a rule, the program's own first", () => {
    const offered = labels('SECTIONS { .text > L2\n.^ }');
    expect(offered[0]).toBe('.buf');
    expect(offered).not.toContain('.text');
  });

  it.each(['/* > ^', 'SECTIONS { // > ^', '#if A > ^'])('is silent in %s', (text) => {
    expect(labels(text)).toEqual([]);
  });

  it('offers placed sections in C, and only inside the quotes', () => {
    const rules = 'SECTIONS { .far > DDR .fast > L2 }';
    expect(labels(rules, '#pragma DATA_SECTION(a, ".f^")')).toEqual(['.fast', '.far']);
    expect(labels(rules, 'a.^')).toEqual([]);
  });
});

describe('hovers without a layout', () => {
  const hover = (text: string, family?: string) => {
    const { context, cursor } = open({ 'link.cmd': text }, family);
    return hoverAt(commandFileHovers(context, LINK), cursor.offset)?.markdown;
  };

  it('gives the extent of a range and what is sent there', () => {
    expect(hover(`${MEMORY}SECTIONS { .a > ^L2 GROUP { .b } > L2 .c > DDR }`)).toBe(
      'Memory range `L2`: 0x00800000 to 0x00807FFF, 32 KB\n\nTakes .a and .b.',
    );
  });

  it('counts words on C2000', () => {
    expect(hover('MEMORY { ^M0: o = 0, l = 0x400 }', 'C2000')).toContain('1,024 words');
  });

  it('explains values, macros and keywords', () => {
    expect(hover('-stack 4 ^* 1024')).toBe('Value: `0x00001000` (4 KB)');
    expect(hover('#define N (8*2)\nx = ^N;')).toBe('`#define N (8*2)`\n\nValue: `0x00000010` (16)');
    expect(hover('SECTIONS { .a ^palign(8) }')).toContain('pads the size');
  });

  it('keeps a quoted name as text', () => {
    expect(hover('MEMORY { ^A: o=0 l=1 } SECTIONS { "[x](y)" > A }')).toContain('\\[x\\](y)');
  });
});

it('answers at any place of a damaged file', () => {
  const text = `#define N 4\n-stack N\n${MEMORY}SECTIONS { GROUP { .a { *(.a:*) . += N; } .b } > L2 | DDR }`;
  const offset = fc.nat(text.length);
  fc.assert(
    fc.property(offset, fc.nat(12), offset, (start, removed, at) => {
      const damaged = text.slice(0, start) + text.slice(start + removed);
      const { context } = open({ 'link.cmd': damaged });
      const cursor = { file: LINK, offset: Math.min(at, damaged.length) };
      const spans = [
        ...definitionsAt(context, cursor),
        ...referencesAt(context, cursor, true),
        completionsAt(context, cursor).span,
        ...[...outlineOf(context, LINK), ...commandFileHovers(context, LINK)].map(
          ({ span }) => span,
        ),
      ];
      expect(
        spans.filter(({ start, end }) => start < 0 || start > end || end > damaged.length),
      ).toEqual([]);
      try {
        withEdits(context.sources, renameAt(context, cursor, 'fresh'));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(String(error)).not.toContain('overlap');
      }
    }),
    { seed: 1, numRuns: 150 },
  );
});
