import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Analysis } from '../../server/src/analysis/analysis';
import { loadParsers } from '../../server/src/c/parsers';
import { layOut } from '../../server/src/linker/placement/lay-out';
import type { Layout, OutputSection } from '../../server/src/linker/placement/layout';
import type { Settings } from '../../server/src/project/settings';
import { addressesOf, commandFile, DDR, L2, linked, mainUsing, MSMC } from './link-fixture';

beforeAll(() => loadParsers());

function place(source: string, rules: string, settings?: Settings): Analysis {
  return linked({ 'main.c': source, 'link.cmd': commandFile(rules) }, settings);
}

/** Arrays a, b and c of 0x100, 0x300 and 0x200 bytes, in sections .a, .b and .c. */
const SECTIONED = `
#pragma DATA_SECTION(a, ".a")
char a[0x100];
#pragma DATA_SECTION(b, ".b")
char b[0x300];
#pragma DATA_SECTION(c, ".c")
char c[0x200];
${mainUsing('a', 'b', 'c')}`;

function abc(rules: string): number[] {
  return addressesOf(place(SECTIONED, rules), 'a', 'b', 'c');
}

function section({ layout }: Analysis, name: string): OutputSection {
  return layout.sections.find((each) => each.name === name)!;
}

describe('input sections', () => {
  const source = `short w[1024], x[2048], h[1024];${mainUsing('w', 'x', 'h')}`;

  it('sorts EABI commons by size, then by name', () => {
    expect(addressesOf(place(source, '.far > L2'), 'x', 'h', 'w')).toEqual([
      L2,
      L2 + 4096,
      L2 + 6144,
    ]);
  });

  it.each<Settings>([{ abi: 'coff' }, { compilerVersion: '7.4.4' }])(
    'keeps source order with %j',
    (settings) => {
      const analysis = place(source, '.far > L2', settings);
      expect(addressesOf(analysis, 'w', 'x', 'h')).toEqual([L2, L2 + 2048, L2 + 6144]);
    },
  );

  it('chooses the section by kind of object', () => {
    const { layout } = place(
      `int zero, one = 1; const int two = 2; far int distant; near int close[4];
       int table[2] = {1, 2}; const int fixed[2] = {1, 2}; struct { int x; } record;
       ${mainUsing('zero', 'one', 'two', 'distant', 'close', 'table', 'fixed', 'record')}`,
      '',
    );
    const expected = {
      zero: '.bss',
      one: '.neardata',
      two: '.rodata',
      distant: '.far',
      close: '.bss',
      table: '.fardata',
      fixed: '.const',
      record: '.far',
    };
    for (const [name, output] of Object.entries(expected)) {
      expect(layout.symbols.get(name)?.section, name).toBe(output);
    }
  });

  it('honours DATA_ALIGN and DATA_MEM_BANK within a named section', () => {
    const analysis = place(
      `#pragma DATA_SECTION(a, ".s")
       #pragma DATA_SECTION(b, ".s")
       #pragma DATA_SECTION(c, ".s")
       #pragma DATA_ALIGN(b, 128)
       #pragma DATA_MEM_BANK(c, 6)
       char a[10]; char b[10]; short c[8]; ${mainUsing('a')}`,
      '.s > L2',
    );
    expect(addressesOf(analysis, 'a', 'b', 'c')).toEqual([L2, L2 + 128, L2 + 128 + 24]);
  });

  it('fills alignment holes with smaller pieces', () => {
    const analysis = place(
      `char a[1000];\n#pragma DATA_ALIGN(b, 1024)\nchar b[512]; char c[16]; ${mainUsing('a', 'b', 'c')}`,
      '.far > L2',
    );
    expect(addressesOf(analysis, 'a', 'b', 'c')).toEqual([L2, L2 + 1024, L2 + 1000]);
    expect(section(analysis, '.far').holes).toEqual([{ address: L2 + 1016, size: 8 }]);
  });

  it('drops an unused array in EABI but not in COFF', () => {
    const padded = `char pad[4096]; char used[64];${mainUsing('used')}`;
    const eabi = place(padded, '.far > L2');
    expect(addressesOf(eabi, 'used', 'pad')).toEqual([L2, L2 + 64]);
    expect(eabi.layout.symbols.get('pad')?.status).toBe('unused');
    expect(eabi.layout.ranges[0].used).toBe(64);
    expect(addressesOf(place(padded, '.far > L2', { abi: 'coff' }), 'used')).toEqual([L2 + 4096]);
  });

  it('keeps what a vector table in assembly leads to', () => {
    const files = {
      'main.c': mainUsing(),
      'handler.c': 'int samples[64]; void onTimer(void) { samples[0]++; }',
      'link.cmd': commandFile(''),
    };
    const statusWith = (vectors: string): string | undefined =>
      linked({ ...files, 'vectors.asm': vectors }).layout.symbols.get('samples')?.status;
    expect(statusWith('  .ref onTimer\n  B onTimer')).toBe('linked');
    expect(statusWith('  NOP ; onTimer')).toBe('unused');
  });

  it('puts the stream table of the library ahead of a smaller array', () => {
    const printing = '#include <stdio.h>\nchar text[256]; int main(void) { return puts(text); }';
    // Real COFF maps show 0x324 bytes for defs.obj and 0x11C for lowlev.obj.
    expect(addressesOf(place(printing, '.far > L2', { abi: 'coff' }), 'text')[0] - L2).toBe(
      0x328 + 0x120,
    );
  });

  it('binds a variable with LOCATION', () => {
    const analysis = place(
      `#pragma LOCATION(a, 0x800000)\nint a[4]; int b[64];${mainUsing('a', 'b')}`,
      '.far > L2',
    );
    expect(addressesOf(analysis, 'a', 'b')).toEqual([L2, L2 + 16]);
    expect(analysis.layout.symbols.get('a')?.placement).toBe('bound');
  });
});

describe('output sections', () => {
  it.each<[string, number[]]>([
    ['.a > L2 .b > L2 .c > L2', [L2 + 0x500, L2, L2 + 0x300]],
    ['.a > 0x800200 .b > L2 .c > L2', [L2 + 0x200, L2 + 0x300, L2]],
    ['GROUP { .a .b .c } > L2', [L2, L2 + 0x100, L2 + 0x400]],
    ['UNION { .a .b } > L2 .c > L2', [L2, L2, L2 + 0x300]],
    ['.a > L2 (HIGH) .b > L2 .c > L2', [L2 + 0x7ff00, L2, L2 + 0x300]],
    ['.a > L2 .b > L2 .c > L2, align(0x400)', [L2 + 0x300, L2, L2 + 0x400]],
    ['.a > L2 .b > L2, palign(0x400) .c > L2', [L2 + 0x600, L2, L2 + 0x400]],
    ['.all { *(.a) . += 0x40; *(.c) . = align(0x400); *(.b) } > L2', [L2, L2 + 0x400, L2 + 0x140]],
    ['.all { main.obj(.?) } > MSMC', [MSMC + 0x500, MSMC, MSMC + 0x300]],
    ['.a > MSMC', [MSMC, L2, L2 + 0x300]],
    ['.a > L2 .b > L2, type = DSECT .c > L2, type = NOLOAD', [L2 + 0x200, L2 + 0x300, L2]],
  ])('%s', (rules, addresses) => {
    expect(abc(rules)).toEqual(addresses);
  });

  const SMALL =
    'MEMORY { A: o = 0x800000 l = 0x400\n B: o = 0x810000 l = 0x400\n DDR: o = 0x80000000 l = 0x100000 }';

  it('goes on to the next alternative when one is full', () => {
    const rules = '.a > A | B .b > A | B .c > A | B';
    const analysis = linked({ 'main.c': SECTIONED, 'link.cmd': commandFile(rules, SMALL) });
    expect(addressesOf(analysis, 'a', 'b', 'c')).toEqual([0x800300, 0x800000, 0x810000]);
  });

  it('splits a section between ranges', () => {
    const source = `char a[0x100], b[0x300], c[0x200];${mainUsing('a', 'b', 'c')}`;
    const analysis = linked({ 'main.c': source, 'link.cmd': commandFile('.far >> A | B', SMALL) });
    expect(addressesOf(analysis, 'a', 'b', 'c')).toEqual([0x800300, 0x800000, 0x810000]);
    expect(analysis.layout.symbols.get('c')?.section).toBe('.far.2');
  });

  it('gives a subsection to its own rule', () => {
    const source = `static char a[64], b[64];${mainUsing('a', 'b')}`;
    expect(addressesOf(place(source, '.far > L2 .far:b > MSMC'), 'a', 'b')).toEqual([L2, MSMC]);
  });

  it('allocates the load image and the run address apart, and defines their symbols', () => {
    const analysis = place(
      `#pragma DATA_SECTION(t, ".t")\nconst char t[256] = {1}; extern char from[];${mainUsing('t', 'from')}`,
      '.t: load = MSMC, run = L2, LOAD_START(from), RUN_START(to), SIZE(bytes)',
    );
    expect(section(analysis, '.t')).toMatchObject({ address: L2, loadAddress: MSMC });
    expect(analysis.layout.ranges.slice(0, 2).map(({ used }) => used)).toEqual([256, 256]);
    expect(Object.fromEntries(analysis.layout.linkerSymbols)).toMatchObject({
      from: MSMC,
      to: L2,
      bytes: 256,
    });
    expect(addressesOf(analysis, 'from')).toEqual([MSMC]);
  });

  it('sizes the stack and the heap, and links the heap only if something allocates', () => {
    const script = `-stack 0x2000\n-heap 0x4000\n${commandFile('.stack > L2 .sysmem > L2')}`;
    const allocating = linked({
      'link.cmd': script,
      'main.c': '#include <stdlib.h>\nint main(void) { return !malloc(4); }',
    });
    expect(allocating.layout.heap).toMatchObject({ address: L2, size: 0x4000 });
    expect(allocating.layout.stack).toMatchObject({ address: L2 + 0x4000, size: 0x2000 });
    expect(linked({ 'link.cmd': script, 'main.c': mainUsing() }).layout.stack.address).toBe(L2);
  });
});

describe('unknown bases', () => {
  const analysis = (): Analysis =>
    place(
      `#pragma DATA_SECTION(late, ".late")\nchar late[256]; char early[0x8000];${mainUsing('late', 'early')}`,
      '.late > DDR',
    );

  it('moves only what lies behind estimated code', () => {
    const { link, layout } = analysis();
    const addresses = (id: string): Set<number> =>
      new Set([0, 1, 2, 3, 4].map((variation) => layOut(link, variation).symbols.get(id)!.address));
    expect(['early', 'late'].map((id) => layout.symbols.get(id)?.baseKnown)).toEqual([true, false]);
    expect(addresses('early')).toEqual(new Set([DDR]));
    expect(addresses('late').size).toBe(5);
  });
});

function overlapping({ symbols, stack, heap }: Layout): boolean {
  const extents = [...symbols.values(), stack, heap].sort((a, b) => a.address - b.address);
  return extents.some(
    (each, at) => at > 0 && extents[at - 1].address + extents[at - 1].size > each.address,
  );
}

it('gives every object an address of its own, whatever the command file', () => {
  const array = fc.record({
    size: fc.integer({ min: 1, max: 0x50000 }),
    section: fc.constantFrom('', '.a', '.b'),
    storage: fc.constantFrom('', 'static', 'extern'),
    used: fc.boolean(),
  });
  const target = fc.constantFrom('> L2', '>> L2 | MSMC', '> 0x800100', '> L2 (HIGH)', '> NOWHERE');
  const separate = fc.property(
    fc.array(array, { maxLength: 8 }),
    target,
    target,
    fc.boolean(),
    (arrays, first, second, hasScript) => {
      const declarations = arrays.map(({ size, section: name, storage }, at) => {
        return `${name && `#pragma DATA_SECTION(v${at}, "${name}")`}\n${storage} char v${at}[${size}];\n`;
      });
      const used = arrays.flatMap((each, at) => (each.used ? `v${at}` : []));
      const files: Record<string, string> = {
        'main.c': declarations.join('') + mainUsing(...used),
      };
      if (hasScript) files['link.cmd'] = commandFile(`.a ${first} .far ${second}`);
      const { link } = linked(files);
      for (const variation of [0, 1]) {
        const layout = layOut(link, variation);
        expect(layout.symbols.size).toBe(link.program.objects.size + link.program.functions.size);
        expect(overlapping(layout)).toBe(false);
      }
    },
  );
  fc.assert(separate, { seed: 6748, numRuns: 50 });
});
