import { describe, expect, it } from 'vitest';
import type { Settings } from '../../server/src/project/settings';
import type { Check } from '../../server/src/service/check';
import { afterEdits, c6678Script, checkProject, checkSource, verdicts } from '../support/project';
import { BEHIND_L1D, BEHIND_L2, copy, DDR, dotProduct, inDdr, PAGE, STRIDE } from './kernels';

function check(source: string, settings: Settings = BEHIND_L2): Promise<Check> {
  return checkSource(source, { settings, schedule: 'source' });
}

function dramVerdicts(checked: Check): string[] {
  return verdicts(checked).filter((verdict) => verdict.includes('dram-'));
}

/** Applies the best fix of the first finding that leaves the data in DRAM, and checks the result from scratch. */
async function fixed(
  source: string,
  settings?: Settings,
): Promise<{ title: string; after: Check }> {
  const before = await check(source, settings);
  const [{ title, edits }] = before
    .fixes(before.findings[0])
    .filter((fix) => !fix.title.includes('SRAM'));
  const files = afterEdits({ 'main.c': source, 'link.cmd': c6678Script() }, edits);
  const options = { settings: { target: 'c6678', ...(settings ?? BEHIND_L2) } };
  return { title, after: await checkProject(files, { ...options, schedule: 'source' }) };
}

describe('dram-bank-conflict', () => {
  it('finds two arrays one stride apart, of which nearly every line closes a row', async () => {
    const checked = await check(dotProduct(STRIDE));
    expect(verdicts(checked)).toEqual(['warning dram-bank-conflict']);
    expect(checked.findings[0].symbols).toEqual(['a', 'b']);
    expect(checked.findings[0].message).toContain('a and b lie a multiple of 64 KB apart');
    // Two times 64 KB are 1,024 lines of 128 bytes.
    expect(checked.report().loops[0].dram.rowConflicts).toBeGreaterThan(1000);
  });

  it('is silent where one lies a page further', async () => {
    expect(verdicts(await check(dotProduct(STRIDE + PAGE)))).toEqual([]);
  });

  it('leaves uncached memory to uncached-access', async () => {
    expect(verdicts(await check(dotProduct(STRIDE), {}))).toEqual(['warning uncached-access']);
  });

  it('moves one of them by a page', async () => {
    const { title, after } = await fixed(dotProduct(STRIDE));
    expect(title).toMatch(/^Move b by 8 KB \(/);
    expect(verdicts(after)).toEqual([]);
    expect(after.report().loops[0].dram.rowConflicts).toBeLessThan(50);
  });

  it('adds a line where whole pages would leave the arrays in the same cache sets', async () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const source = inDdr(
      names.map((name) => `int ${name}[${STRIDE}]`),
      `for (i = 0; i < 4096; i++) sum += ${names.map((name) => `${name}[i]`).join(' + ')};`,
    );
    const before = await check(source);
    expect(before.findings).toHaveLength(1);
    expect(before.findings[0].stalls?.covers).toContain('dram-bank-conflict');
    const { title, after } = await fixed(source);
    expect(title).toContain('by 8.1 KB');
    expect(verdicts(after)).toEqual([]);
  });

  it('spaces the members of a structure that are read in step', async () => {
    const source = `#pragma DATA_SECTION(frame, ".ddr")
struct { int left[${STRIDE}]; int right[${STRIDE}]; } frame;
int main(void)
{
    int i, sum = 0;
    for (i = 0; i < ${STRIDE}; i++) sum += frame.left[i] * frame.right[i];
    return sum;
}`;
    const { title, after } = await fixed(source);
    expect(title).toContain('Space the members left and right by 8 KB');
    expect(verdicts(after)).toEqual([]);
  });

  it('pads a matrix whose rows are read in step', async () => {
    const body = `for (i = 0; i < ${STRIDE}; i++) sum += m[0][i] * m[1][i];`;
    const { title, after } = await fixed(inDdr([`int m[2][${STRIDE}]`], body));
    expect(title).toContain('Pad the rows of m by one DRAM page of 8 KB');
    expect(verdicts(after)).toEqual([]);
  });

  it('finds stores down a column that stay in one bank, and not those that go round the banks', async () => {
    const column = (pitch: number): Promise<Check> =>
      check(
        inDdr(
          [`int m[64][${pitch}]`],
          'for (i = 0; i < 64; i++) for (j = 0; j < 64; j++) m[j][i] = i;',
        ),
        BEHIND_L1D,
      );
    expect(dramVerdicts(await column(STRIDE))).toEqual(['warning dram-bank-conflict']);
    expect(dramVerdicts(await column(STRIDE + PAGE))).toEqual([]);
  });

  it('lengthens blocks on the heap', async () => {
    const source = `#include <stdlib.h>
int result;
int main(void)
{
    int *a = malloc(65536), *b = malloc(65536);
    int i, sum = 0;
    for (i = 0; i < ${STRIDE}; i++) sum += a[i] * b[i];
    result = sum;
    return 0;
}`;
    const script = c6678Script()
      .replace('-heap 0x1000', '-heap 0x100000')
      .replace('.sysmem > L2SRAM', '.sysmem > DDR3');
    const checked = await checkProject(
      { 'main.c': source, 'link.cmd': script },
      { settings: { target: 'c6678', ...BEHIND_L2 }, schedule: 'source' },
    );
    expect(verdicts(checked)).toEqual(['warning dram-bank-conflict']);
    expect(checked.fixes(checked.findings[0])[0].title).toContain('Lengthen a and b by 8 KB');
  });

  it.each([
    ['a gather', 'for (i = 0; i < 4096; i++) sum += a[(i * 245489) & 0xFFFFF];'],
    ['the victims of an update in place', 'for (i = 0; i < 65536; i++) a[i] += 1;'],
  ])('is silent on the row conflicts of %s, which no layout cures', async (_, body) => {
    const checked = await check(inDdr(['int a[1 << 20]'], body));
    expect(checked.report().loops[0].dram.rowConflicts).toBeGreaterThan(2000);
    expect(dramVerdicts(checked)).toEqual([]);
  });

  it('is information where the trip count is a guess', async () => {
    const source = dotProduct(STRIDE)
      .replace(`i < ${STRIDE}`, 'i < n')
      .replace('int result;', 'int result;\nvolatile int count;')
      .replace('sum = 0', 'sum = 0, n = count');
    expect(dramVerdicts(await check(source))).toEqual(['information dram-bank-conflict']);
  });

  it('is information until the geometry of an unconfirmed board is stated', async () => {
    const settings = { ...BEHIND_L2, target: 'c6657' };
    const guessed = await check(dotProduct(STRIDE), settings);
    expect(dramVerdicts(guessed)).toEqual(['information dram-bank-conflict']);
    const stated = await check(dotProduct(STRIDE), { ...settings, dram: { device: 'ddr3-1333' } });
    expect(dramVerdicts(stated)).toEqual(['warning dram-bank-conflict']);
  });

  it('follows SDCFG: on a 32-bit bus the stride is 32 KB', async () => {
    const narrow = { ...BEHIND_L2, dram: { registers: { SDCFG: 0x63062a32 | (1 << 14) } } };
    const source = dotProduct(STRIDE + STRIDE / 2);
    expect(dramVerdicts(await check(source))).toEqual([]);
    expect((await check(source, narrow)).findings[0].message).toContain('a multiple of 32 KB');
  });
});

describe('dram-turnaround', () => {
  const apart = STRIDE + 2 * PAGE;

  it('finds stores that reach the DRAM between the reads', async () => {
    const checked = await check(copy(apart), BEHIND_L1D);
    expect(verdicts(checked)).toEqual(['warning dram-turnaround']);
    expect(checked.fixes(checked.findings[0])[0].title).toMatch(/^Move .* to L2SRAM/);
  });

  it('is silent where blocks are read first and written afterwards', async () => {
    const source = inDdr(
      [`int a[${apart}]`, `int b[${STRIDE}]`],
      `static int block[1024];
    for (j = 0; j < ${STRIDE}; j += 1024) {
        for (i = 0; i < 1024; i++) block[i] = a[j + i] + 1;
        for (i = 0; i < 1024; i++) b[j + i] = block[i];
    }`,
    );
    expect(dramVerdicts(await check(source, BEHIND_L1D))).toEqual([]);
  });

  it('is silent where L2 gathers the stores', async () => {
    expect(dramVerdicts(await check(copy(apart)))).toEqual([]);
  });

  it('leaves uncached memory to uncached-access', async () => {
    expect(verdicts(await check(copy(apart), {}))).toEqual(['warning uncached-access']);
  });
});

describe('the board', () => {
  const loopHover = (checked: Check): string | undefined =>
    checked
      .hovers(checked.analysis.project.sourceFiles[0])
      .find(({ markdown }) => markdown.startsWith('**Loop**'))?.markdown;

  it('names the limiting constraint: tRP between dependent reads of one bank, else CL', async () => {
    expect(loopHover(await check(dotProduct(STRIDE), {}))).toContain('constraint is `tRP`');
    expect(loopHover(await check(dotProduct(STRIDE + PAGE), {}))).toContain('constraint is `CL`');
  });

  it("names an array's rivals for its bank, but not the array for moving on to its next row", async () => {
    const hoverOfA = (checked: Check): string | undefined =>
      checked
        .hovers(checked.analysis.project.sourceFiles[0])
        .find(({ markdown }) => markdown.startsWith('**a**'))?.markdown;
    expect(hoverOfA(await check(dotProduct(STRIDE)))).toContain('Meets in a DRAM bank with b');
    const stream = inDdr(['int a[1 << 16]'], 'for (i = 0; i < 1 << 16; i++) sum += a[i];');
    expect(hoverOfA(await check(stream))).not.toContain('Meets in a DRAM bank');
  });

  it('states the interconnect latency until it is given, and charges it to each uncached read', async () => {
    const source = inDdr(['int a[1000]'], 'for (i = 0; i < 1000; i++) sum += a[i];');
    const [usual] = (await check(source, {})).report().loops;
    const [slower] = (await check(source, { dram: { interconnectCycles: 66 } })).report().loops;
    expect(usual.assumptions.join()).toContain('takes 56 cycles');
    expect(slower.assumptions.join()).not.toContain('interconnectCycles');
    expect(slower.stalls.total - usual.stalls.total).toBe(1000 * (66 - 56));
  });

  it('refuses timings that no memory could have', async () => {
    const settings = { cacheable: DDR, dram: { timing: { tRC: 10 } } };
    await expect(check(dotProduct(STRIDE), settings)).rejects.toThrow(/"dram".*tRC/);
  });
});
