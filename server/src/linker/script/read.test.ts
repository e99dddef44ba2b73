import { beforeAll, describe, expect, it } from 'vitest';
import { loadParsers } from '../../c/parsers';
import type { Span } from '../../project/source';
import { memoryWorkspace } from '../../project/workspace';
import { readLinkerScript } from './read';
import { outputSections, type LinkerScript, type SectionGroup } from './script';

beforeAll(() => loadParsers(['linker']));

function read(text: string, others: Record<string, string> = {}, defines = {}): LinkerScript {
  const sources = memoryWorkspace({ 'link.cmd': text, ...others });
  const script = readLinkerScript(['/project/link.cmd'], { sources, defines });
  expect(script.problems).toEqual([]);
  return script;
}

const section = (rule: string) => outputSections(read(`SECTIONS { ${rule} }`).sections)[0];
const texts = (names: { text: string }[] = []) => names.map(({ text }) => text);
const cut = (text: string, span?: Span) => text.slice(span?.start, span?.end);
const extents = ({ ranges }: LinkerScript) =>
  ranges.map(({ name, origin, length }) => [name.text, origin?.value, length?.value]);

describe('MEMORY', () => {
  it('takes every spelling of a range', () => {
    const script = read(`memory {
      A : ORIGIN = 0x100, LENGTH = 100h
      B (rx) o=512 l=010 f=0xFF
      PAGE 1: C: org = 0FFh len = 101b
    }`);
    expect(extents(script)).toEqual([
      ['A', 256, 256],
      ['B', 512, 8],
      ['C', 255, 5],
    ]);
    expect(script.ranges.map(({ page }) => page)).toEqual([0, 0, 1]);
    expect(script.ranges[1]).toMatchObject({ attributes: 'RX', fill: { value: 255 } });
  });

  it('folds ranges and symbols, whatever their order and page', () => {
    const script = read(`MEMORY {
      A : o = 0x1000, l = guard
      B : o = end(A), l = size(A) * 2 - 1
      C : o = start(A, 1), l = unknown
      PAGE 1: A : o = 7, l = 1
    }
    guard = 1 << 4;`);
    expect(extents(script).slice(0, 3)).toEqual([
      ['A', 0x1000, 16],
      ['B', 0x1010, 31],
      ['C', 7, undefined],
    ]);
  });

  it('gives aliased ranges their shared length', () => {
    const script = read('MEMORY { ALIAS { A (RWX): o = 0x100 B: o = 0x200 } length = 0x10 }');
    expect(extents(script)).toEqual([
      ['A', 0x100, 16],
      ['B', 0x200, 16],
    ]);
  });

  it('calls a value literal only where a fix may replace it', () => {
    const text = '#define BASE 0x80\r\nMEMORY { A: o = BASE, l = (0x10)\r\nB: o = 1 + 1, l = 2 }';
    const { ranges, memoryBlocks } = read(text);
    const values = [ranges[0].origin, ranges[0].length, ranges[1].origin];
    expect(values.map((value) => [cut(text, value?.span), value?.literal])).toEqual([
      ['BASE', false],
      ['0x10', true],
      ['1 + 1', false],
    ]);
    expect(memoryBlocks[0].close).toMatchObject({ start: text.length - 1, end: text.length });
  });
});

describe('expressions', () => {
  it.each([
    ['2 + 3 * 4', 14],
    ['0x8007 - 4 & ~7', 0x8000],
    ['7 / 2 + 7 % 2', 4],
    ['0xFFFFFFFF + 1', 2 ** 32],
    ['0x880000000 >> 4 | 1', 0x88000001],
    ['1 < 2 && !0 ? 17q : 0', 15],
    ['32UL', 32],
    ['1 / 0', undefined],
    ['1 << 100000', undefined],
    ['x + 1', undefined],
    ['. + 4', undefined],
  ])('x = %s', (expression, expected) => {
    expect(read(`x = ${expression};`).assignments[0].value.value).toBe(expected);
  });
});

describe('SECTIONS', () => {
  it('reads alternatives, splitting and HIGH, with their spans', () => {
    const text = 'SECTIONS { .far:x >> A | B (HIGH) align = 64 PAGE 1 }';
    const [{ name, load }] = outputSections(read(text).sections);
    expect(name.text).toBe('.far:x');
    expect(load).toMatchObject({
      split: true,
      high: true,
      align: { value: 64 },
      page: { value: 1 },
    });
    expect(texts(load?.ranges)).toEqual(['A', 'B']);
    expect([cut(text, load?.operatorSpan), cut(text, load?.targetSpan)]).toEqual(['>>', 'A | B']);
  });

  it.each(['.a > 0x400', '.a : 400h {}', '.a: load = 1024', '.a : = 0x400', '.a : (0x3FF + 1)'])(
    'binds %s',
    (rule) => expect(section(rule).load?.address?.value).toBe(0x400),
  );

  it('does not take > after a number for a comparison', () => {
    const { load } = section('.a align=256> RAM');
    expect([load?.align?.value, texts(load?.ranges)]).toEqual([256, ['RAM']]);
  });

  it('gives each property to the load or run that precedes it', () => {
    const { load, run, operators } = section(
      '.a load = ROM PAGE 0, run = RAM PAGE 1, align(8), table(t, compression=off) RUN_START(s)',
    );
    expect([load?.page?.value, load?.align]).toEqual([0, undefined]);
    expect([run?.page?.value, run?.align?.value]).toEqual([1, 8]);
    expect(operators.map(({ name, symbol }) => `${name} ${symbol?.text}`)).toEqual([
      'table t',
      'run_start s',
    ]);
  });

  it.each([
    ['.a align(8) run = RAM', { load: undefined, run: { align: { value: 8 } } }],
    ['.a : load = align(32)', { load: { align: { value: 32 }, ranges: [] } }],
    ['.a > end(RAM) START(s)', { load: { address: {} }, operators: [{ name: 'start' }] }],
    ['.a (noload) : {}', { type: 'NOLOAD' }],
    ['.a : type = DSECT', { type: 'DSECT' }],
    ['.a > RAM NOINIT', { type: 'NOINIT' }],
    ['.a {} = 0xFF', { fill: { value: 255 } }],
    ['.a > (RW)', { load: { attributes: 'RW', ranges: [] } }],
    ['.a palign(power2)', { load: { padToPowerOfTwo: true } }],
    ['.a palign(32) block(128)', { load: { palign: { value: 32 }, block: { value: 128 } } }],
    ['"my vectors" > RAM', { name: { text: 'my vectors' } }],
    ['table > RAM', { name: { text: 'table' } }],
  ])('reads %s', (rule, expected) => expect(section(rule)).toMatchObject(expected));

  it('keeps input lists and assignments in order', () => {
    const { contents } = section(
      '.a { ..\\my-lib\\a.obj . += 4; -l rts*.lib<x.obj, y*>(.text .far:*) *(.a) }',
    );
    const described = contents.map((item) =>
      item.kind === 'input'
        ? [item.file?.text, item.library, texts(item.members), texts(item.sections)]
        : [item.target.text, item.operator, item.value.value],
    );
    expect(described).toEqual([
      ['..\\my-lib\\a.obj', false, [], []],
      ['.', '+=', 4],
      ['rts*.lib', true, ['x.obj', 'y*'], ['.text', '.far:*']],
      ['*', false, [], ['.a']],
    ]);
  });

  it('nests groups in unions', () => {
    const { sections } = read(
      'SECTIONS { UNION: run = A { .a: load = B GROUP (G) { .b .c } > B } }',
    );
    const union = sections[0] as SectionGroup;
    expect([union.kind, texts(union.run?.ranges)]).toEqual(['union', ['A']]);
    expect(union.members[1]).toMatchObject({ kind: 'group', name: { text: 'G' } });
    expect(outputSections(sections).map(({ name }) => name.text)).toEqual(['.a', '.b', '.c']);
  });
});

describe('options and other files', () => {
  it('reads options in each of their forms', () => {
    const script = read(
      '-c -stack 1 -heap=0x10 --stack_size = 4*1024 -lrts.lib -l "a b.lib" --"diag_suppress=7" -o x.out main.obj',
    );
    expect([script.stackSize?.value, script.heapSize?.value]).toEqual([4096, 16]);
    expect(texts(script.inputFiles)).toEqual(['rts.lib', 'a b.lib', 'main.obj']);
    expect(script.options.map(({ name, argument }) => [name, argument?.text])).toEqual(
      expect.arrayContaining([
        ['rom_model', undefined],
        ['diag_suppress', '7'],
        ['output_file', 'x.out'],
      ]),
    );
  });

  it('reads a named command file once, in its place, with the macros of --define', () => {
    const script = read(
      'SECTIONS { .a } --define=SIZE=8 -i gen -l Board.CMD -l absent.cmd SECTIONS { .c }',
      { 'gen/board.cmd': '-l ..\\link.cmd MEMORY { A: o = 0, l = SIZE } SECTIONS { .b }' },
    );
    expect(script.files).toEqual(['/project/link.cmd', '/project/gen/board.cmd']);
    expect(script.sections.map(({ name }) => name?.text)).toEqual(['.a', '.b', '.c']);
    expect(extents(script)).toEqual([['A', 0, 8]]);
    expect(texts(script.missingFiles)).toEqual(['absent.cmd']);
  });

  it('takes a named file that is on no search path from those given', () => {
    const sources = memoryWorkspace({ 'a.cmd': '-l cfg.cmd', 'Debug/cfg.cmd': 'SECTIONS { .a }' });
    const script = readLinkerScript(['/project/a.cmd', '/project/Debug/cfg.cmd'], { sources });
    expect([script.missingFiles, script.sections.length]).toEqual([[], 1]);
  });

  it('predefines the version and the ABI', () => {
    const text = 'version = __TI_COMPILER_VERSION__; eabi = __TI_EABI__;';
    const { assignments } = readLinkerScript(['/project/a.cmd'], {
      sources: memoryWorkspace({ 'a.cmd': text }),
      toolChain: { abi: 'eabi', compilerVersion: '7.4.24' },
    });
    expect(assignments.map(({ value }) => value.value)).toEqual([7004024, 1]);
  });

  it('follows conditionals and headers, and bears with macros of a missing one', () => {
    const script = read(
      '#include "map.h"\n#include "absent.h"\nMEMORY {\nMORE_RANGES\n#if CORE == 1\nA: o = BASE l = 1\n#else\nB: o = 0 l = 1\n#endif\n}',
      { 'map.h': '#define BASE 0x40' },
      { CORE: '1' },
    );
    expect(extents(script)).toEqual([['A', 0x40, 1]]);
    expect(texts(script.missingFiles)).toEqual(['absent.h']);
  });
});
