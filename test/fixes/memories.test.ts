import { describe, expect, it } from 'vitest';
import type { Check } from '../../server/src/service/check';
import { inSection } from '../support/kernels';
import { checkProject, verdicts, type Files } from '../support/project';
import { C6678, optimised, script, withFix } from './support';

const ON_C6678 = { settings: { target: 'c6678' } };
const CACHED = {
  settings: { target: 'c6678', cacheable: [{ origin: 0x80000000, length: 0x20000000 }] },
};

function summing(
  length: number,
  { before = '', top = '', passes = 1, ranges = C6678 as Record<string, [number, number]> } = {},
): Files {
  const main = `${top}
${inSection('.ddr', [`int frame[${length}]`])}
int main(void)
{
    int i, pass, sum = 0;
    ${before}
    for (pass = 0; pass < ${passes}; pass++)
        for (i = 0; i < ${length}; i++)
            sum += frame[i];
    return sum;
}
`;
  return { 'main.c': main, 'link.cmd': script(ranges, '    .ddr > DDR3') };
}

function memoryOf({ analysis: { layout } }: Check, name: string): string | undefined {
  return layout.sections.find((section) => section.name === layout.symbols.get(name)?.section)
    ?.memory;
}

const SMALL_CHIP = { L2SRAM: C6678.L2SRAM, DDR3: C6678.DDR3 };

describe('moving data on chip', () => {
  it('takes the fastest range with room', async () => {
    expect(memoryOf((await optimised(summing(4000), ON_C6678)).after, 'frame')).toBe('L2SRAM');
    expect(memoryOf((await optimised(summing(120_000), ON_C6678)).after, 'frame')).toBe('MSMCSRAM');
  });

  it('serves a finding on a library call, outside any loop', async () => {
    const main = `#include <string.h>\n${inSection('.ddr', ['int frame[4000]'])}\nint copy[4000];
int main(void) { memcpy(copy, frame, 16000); return copy[7]; }`;
    const outcome = await withFix(
      { ...summing(1), 'main.c': main },
      /^Move frame to L2SRAM/,
      ON_C6678,
    );
    expect(verdicts(outcome!.after)).toEqual([]);
  });

  it('uses L1D SRAM where it is not cache', async () => {
    const ranges = {
      L2SRAM: C6678.L2SRAM,
      L1DSRAM: [0xf00000, 0x4000],
      DDR3: C6678.DDR3,
    } satisfies Record<string, [number, number]>;
    const split = { settings: { target: 'c6678', cache: { l1d: 0x4000 } } };
    expect(memoryOf((await optimised(summing(3000, { ranges }), split)).after, 'frame')).toBe(
      'L1DSRAM',
    );
    expect(memoryOf((await optimised(summing(3000, { ranges }), ON_C6678)).after, 'frame')).toBe(
      'L2SRAM',
    );
  });

  it('gives scarce room to what stalls most, with no finding to start from', async () => {
    const main = `${inSection('.ddr', ['int seldom[60000]', 'int often[60000]'])}
int main(void)
{
    int i, sum = 0;
    for (i = 0; i < 20000; i++) sum += seldom[i];
    for (i = 0; i < 60000; i++) sum += often[i];
    return sum;
}`;
    const { before, after } = await optimised(
      { 'main.c': main, 'link.cmd': script(SMALL_CHIP, '    .ddr > DDR3') },
      CACHED,
    );
    expect(verdicts(before)).toEqual([]);
    expect([memoryOf(after, 'often'), memoryOf(after, 'seldom')]).toEqual(['L2SRAM', 'DDR3']);
    expect(after.analysis.layout.problems).toEqual([]);
  });

  it('keeps clear of a range in which the program has a buffer at a fixed address', async () => {
    const { after } = await optimised(
      summing(4000, { before: '*(int *)0x00860000 = 1;' }),
      ON_C6678,
    );
    expect(memoryOf(after, 'frame')).toBe('MSMCSRAM');
  });

  it("trusts the project's own assembly kernels, unless assembly shows signs of DMA", async () => {
    const withKernel = async (body: string): Promise<string | undefined> => {
      const files = {
        ...summing(4000, { before: 'scale(frame);' }),
        'scale.asm': `  .def scale\nscale:\n${body}\n  B B3\n`,
      };
      return memoryOf((await optimised(files, ON_C6678)).after, 'frame');
    };
    expect(await withKernel('  LDW *A4, A5')).toBe('L2SRAM');
    expect(await withKernel('  MVKL 0x02704000, A5')).toBe('DDR3');
  });

  it.each([
    ['goes to code without source', 'start_transfer(frame);', 'its address goes to start_transfer'],
    [
      'is written to a register',
      '*(volatile unsigned *)0x02000000 = (unsigned)frame;',
      'used as a number',
    ],
    ['may be shared between cores', 'sum = DNUM;', 'other cores may use frame'],
  ])('neither moves nor caches an array that %s', async (_, before, reason) => {
    const check = await checkProject(summing(4000, { before, top: '#include <c6x.h>' }), ON_C6678);
    expect(check.findings.map((each) => `${each.rule} ${check.whyNoFix(each)}`).join()).toContain(
      reason,
    );
    expect(check.optimise().edits).toEqual([]);
  });
});

describe('setting up the caches', () => {
  const large = { ranges: SMALL_CHIP };

  it('writes the registers where no library is at hand, and keeps the linker out of the cache', async () => {
    const { files, after } = (await withFix(summing(150_000, large), /^Enable caching/, ON_C6678))!;
    // MAR128 is at 0x01848000 + 4 × 128.
    expect(files['main.c']).toMatch(
      /sum = 0;\s+#ifdef _TMS320C6X\n[^#]*\*\)0x01848200 = 9;.*\n#endif\n/,
    );
    expect(files['link.cmd']).toContain('origin = 0x800000, length = 0x40000');
    expect(after.analysis.setup).toMatchObject({
      l2: 0x40000,
      cacheable: [{ origin: 0x80000000 }],
    });
    expect(verdicts(after)).toEqual([]);
  });

  it("calls the project's own library", async () => {
    const options = {
      ...large,
      top: '#include <ti/csl/csl_cacheAux.h>',
      before: 'CACHE_setL2Size(CACHE_64KCACHE);\n    CACHE_enableCaching(144);',
    };
    const { files } = (await withFix(summing(150_000, options), /^Enable caching/, ON_C6678))!;
    expect(files['main.c']).toContain('    CACHE_enableCaching(128);\n    CACHE_setL2Size');
  });

  it('enlarges a cache that the program has made small', async () => {
    const options = {
      passes: 8,
      top: '#include <ti/csl/csl_cacheAux.h>',
      before: 'CACHE_setL1DSize(CACHE_L1_8KCACHE);',
    };
    const files = summing(6000, options);
    const onChip = {
      ...files,
      'link.cmd': files['link.cmd'].replace('.ddr > DDR3', '.ddr > L2SRAM'),
    };
    const outcome = (await withFix(onChip, /^Make 32 KB of L1D cache/, ON_C6678))!;
    expect(outcome.files['main.c']).toContain('CACHE_setL1DSize(CACHE_L1_32KCACHE);');
    expect(verdicts(outcome.after)).toEqual([]);
  });
});
