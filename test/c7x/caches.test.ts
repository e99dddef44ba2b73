import { describe, expect, it } from 'vitest';
import { verdicts } from '../support/project';
import { checkC7x, hoverOn, j721eScript, loopOf, placed, totals } from './support';

/** Reads one word from each of `lines` rows, `rounds` times over. */
function columnReads(lines: number, pitch: number, rounds = 10): string {
  return `${placed('.ddr', `int rows[${lines}][${pitch / 4}]`)}
int main(void) {
  int sum = 0;
  for (int round = 0; round < ${rounds}; round++)
    for (int i = 0; i < ${lines}; i++) sum += rows[i][0];
  return sum;
}`;
}

describe('the victim cache', () => {
  it('absorbs two lines of one set, and says so instead of warning', async () => {
    const check = await checkC7x(columnReads(2, 32768));
    // Of the 18 hits, those on the line that came first are in the victim cache.
    expect(totals(check)).toMatchObject({ l1dReads: 20, l1dReadMisses: 2, victimHits: 9 });
    expect(verdicts(check)).toEqual([]);
    expect(hoverOn(check, 'for (int i')).toContain('9 conflicts absorbed by the victim cache');
  });

  it.each([
    [17, 32768, 17, []],
    [18, 32768, 180, ['warning l1d-conflict']],
    [18, 32768 + 128, 18, []],
  ])('holds %i lines %i bytes apart with %i misses', async (lines, pitch, misses, found) => {
    const check = await checkC7x(columnReads(lines, pitch));
    expect(totals(check).l1dReadMisses).toBe(misses);
    expect(verdicts(check)).toEqual(found);
  });

  it('thrashes on 18 rows walked by column, which a line of padding cures', async () => {
    const check = await checkC7x(columnReads(18, 32768, 32).replace('[i][0]', '[i][round]'));
    const [finding] = check.findings;
    expect(verdicts(check)).toEqual(['warning l1d-thrashing']);
    expect(finding.message).toContain('a set holds 1 line and the victim cache 16 more');
    expect(finding.message).toContain('576 read misses where 18 would do');
    const [fix] = check.fixes(finding);
    expect(fix.title).toMatch(/^Pad/);
    expect(fix.stallsAfter).toBeLessThan((fix.stallsBefore ?? 0) / 10);
  });

  it('does not allocate the second of two misses of one cycle to a set', async () => {
    const source = `${placed('.l2', 'int both[2][8192]')}
int main(void) {
  int sum = 0;
  for (int i = 0; i < 32; i++) sum += both[0][i] * both[1][i];
  return sum;
}`;
    const check = await checkC7x(source, { schedule: 'compiler' });
    expect(loopOf(check, 'i < 32')).toMatchObject({ l1dReadMisses: 3, unallocatedMisses: 1 });
    expect(hoverOn(check, 'for (int i')).toContain('not allocated and misses again');
  });
});

describe('write misses', () => {
  const FENCE = '__memory_fence(__MFENCE_ALL_COLORS);';

  it('merge into whole lines and fill nothing', async () => {
    const check = await checkC7x(`${placed('.l2', 'int out[1024]')}
int main(void) { for (int i = 0; i < 1024; i++) out[i] = i; ${FENCE} return 0; }`);
    expect(totals(check)).toMatchObject({ l2Writes: 32, writeMerges: 992, l1dReadMisses: 0 });
    expect(hoverOn(check, 'for (int i')).toContain('992 (97%) merged');
  });

  const columnStores = (rows: number): string => `${placed('.l2', `int out[${rows}][1024]`)}
int main(void) {
  for (int column = 0; column < 32; column++)
    for (int row = 0; row < ${rows}; row++) out[row][column] = row;
  ${FENCE}
  return 0;
}`;

  it('merge across 16 rows', async () => {
    const check = await checkC7x(columnStores(16));
    expect(totals(check).l2Writes).toBe(16);
    expect(verdicts(check)).toEqual([]);
  });

  it('merge not at all across 17, which an interchange cures', async () => {
    const check = await checkC7x(columnStores(17));
    expect(totals(check).l2Writes).toBe(17 * 32);
    expect(verdicts(check)).toEqual(['warning write-buffer-stall']);
    expect(check.findings[0].message).toContain("victim cache's 16 entries");
    const titles = check.fixes(check.findings[0]).map(({ title }) => title);
    expect(titles).toContainEqual(expect.stringMatching(/interchange/i));
  });

  it('are drained before a load of their line, which then misses', async () => {
    const check = await checkC7x(`${placed('.l2', 'volatile int data[32]')}
int main(void) { data[0] = 1; return data[1]; }`);
    expect(totals(check)).toMatchObject({ forcedDrains: 1, l2Writes: 1, l1dReadMisses: 1 });
    expect(hoverOn(check, 'main')).toContain('1 load followed a store miss to the same line');
  });
});

describe('L1D banks', () => {
  const copy = (offset: number): string => `${placed('.l1d', 'int data[4096]')}
int main(void) {
  for (int i = 0; i < 2048; i += 32) *(int16 *)&data[i + ${offset / 4}] = *(int16 *)&data[i];
  return 0;
}`;

  it.each([
    [128, 64],
    [192, 0],
  ])('stall 64 loads beside stores %i bytes on %i times', async (offset, stalls) => {
    const check = await checkC7x(copy(offset), { schedule: 'compiler' });
    expect(loopOf(check, 'i < 2048').bankStalls).toBe(stalls);
  });

  it('give a hint, and a fix that moves one array by 64 bytes', async () => {
    const source = `${placed('.l1d', 'int in[1024]', 64)}${placed('.l1d', 'int out[1024]', 64)}
int main(void) {
  for (int pass = 0; pass < 20; pass++)
    for (int i = 0; i < 1024; i += 16) *(int16 *)&out[i] = *(int16 *)&in[i];
  return 0;
}`;
    const check = await checkC7x(source, { schedule: 'compiler' });
    expect(verdicts(check)).toEqual(['information l1d-bank-conflict']);
    expect(check.fixes(check.findings[0])[0].title).toContain('64 bytes');
  });
});

describe('L1P', () => {
  function callsOf(count: number): Record<string, string> {
    const numbers = Array.from({ length: count }, (_, index) => index);
    const rules = numbers.map((n) => `.code${n} > ${0x70100040 + 0x2000 * (n + 1) + 0x1000}`);
    const functions = numbers.map(
      (n) =>
        `#pragma CODE_SECTION(step${n}, ".code${n}")\nint step${n}(int x) { return x + ${n}; }`,
    );
    const calls = numbers.map((n) => `x = step${n}(x);`).join(' ');
    return {
      'link.cmd': j721eScript('0x70000', rules.join('\n')),
      'main.c': `${functions.join('\n')}
int main(void) { int x = 0; for (int i = 0; i < 100; i++) { ${calls} } return x; }`,
    };
  }

  it('holds four lines 8 KB apart', async () => {
    const check = await checkC7x(callsOf(4));
    expect(totals(check)).toMatchObject({ l1pConflict: 0, l1pCapacity: 0 });
    expect(verdicts(check)).toEqual([]);
  });

  it('misses on all of five', async () => {
    const check = await checkC7x(callsOf(5));
    expect(totals(check).l1pConflict).toBe(5 * 99);
    expect(verdicts(check)).toEqual(['warning l1p-conflict']);
  });
});

describe('estimates', () => {
  it('give stalls as a range, which the timing setting moves', async () => {
    const source = `${placed('.l2', 'int data[3200]')}
int main(void) { int sum = 0; for (int i = 0; i < 3200; i++) sum += data[i]; return sum; }`;
    const timing = {
      l2SramSingle: 30,
      latencySpread: 2,
      tlbMiss: 0,
      tableWalk: 0,
      l1pSramSingle: 0,
      msmcLatency: 0,
    };
    const check = await checkC7x(source, { settings: { timing } });
    // 100 lines of 128 bytes, too far apart in time to overlap.
    expect(loopOf(check, 'i < 3200').l1dReadStalls).toBe(3000);
    expect(hoverOn(check, 'for (int i')).toContain('**1,500 to 6,000 cycles**');
    expect(check.report().loops[0].stallRange).toEqual([1500, 6000]);
  });

  it('keep apart addresses that differ only above 32 bits', async () => {
    const source = `int main(void) {
  int sum = 0;
  for (int i = 0; i < 64; i++) sum += ((int *)0x80000000)[i] + ((int *)0x180000000)[i];
  return sum;
}`;
    expect(totals(await checkC7x(source))).toMatchObject({ l1dReadMisses: 4, dramRequests: 4 });
  });

  it('say what is unconfirmed of the AM62A', async () => {
    const script = j721eScript()
      .replace('0x64800000', '0x7E000000')
      .replaceAll('> MSMC', '> L2SRAM');
    const files = { 'link.cmd': script, 'main.c': columnReads(2, 65536) };
    const check = await checkC7x(files, { settings: { target: 'am62a' } });
    expect(hoverOn(check, 'for (int i')).toContain(
      'Unconfirmed: the ways, line size and victim cache',
    );
  });
});
