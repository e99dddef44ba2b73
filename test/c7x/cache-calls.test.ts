import { describe, expect, it } from 'vitest';
import { checkC7x, placed, totals } from './support';

describe('Cache_setSize', () => {
  /** Dirties 16 lines of 128 bytes between two calls. L1D's codes 3 and 4 are 16 and 32 KB. */
  async function resized(l1d: number, l2: number, section: string) {
    const source = `typedef struct { int l1pSize, l1dSize, l2Size; } Cache_Size;
void Cache_setSize(Cache_Size *);
${placed(section, 'volatile int rows[16][32]')}
int main(void) {
  Cache_Size size;
  size.l1pSize = 4; size.l1dSize = 4; size.l2Size = 2;
  Cache_setSize(&size);
  size.l1dSize = ${l1d}; size.l2Size = ${l2};
  for (int i = 0; i < 16; i++) rows[i][0] += 1;
  Cache_setSize(&size);
  return rows[0][0];
}`;
    return totals(await checkC7x(source));
  }

  it('writes back the dirty lines of L1D, and keeps its translations', async () => {
    const [kept, changed] = [await resized(4, 2, '.l2'), await resized(3, 2, '.l2')];
    expect([kept.l1dWritebacks, changed.l1dWritebacks]).toEqual([0, 16]);
    expect(changed.tlbStalls).toBe(kept.tlbStalls);
  });

  it('writes back those of L2, and leaves L1D alone (SPRUIQ3 4.7.10.2)', async () => {
    expect(await resized(3, 3, '.ddr')).toMatchObject({ l1dWritebacks: 16, l2Writebacks: 16 });
    expect(await resized(4, 3, '.ddr')).toMatchObject({ l1dWritebacks: 0, l2Writebacks: 0 });
  });
});

describe('CacheP_inv on a C75x', () => {
  it.each([
    // Under 1,280 bytes it cleans that many, which are 10 dirty lines of 128 bytes.
    ['drop(256)', 10],
    ['CacheP_inv((void *)rows, 256, 15)', 10],
    ['drop(1279)', 10],
    ['drop(1280)', 0],
    ['CacheP_inv((void *)rows, 1280, 15)', 0],
    ['drop(unknown)', 0],
  ])('as %s writes back %i lines', async (call, lines) => {
    const source = `void CacheP_inv(void *, unsigned, unsigned);
extern unsigned unknown;
${placed('.ddr', 'volatile int rows[16][32]')}
void drop(unsigned bytes) { CacheP_inv((void *)rows, bytes, 15); }
int main(void) {
  for (int i = 0; i < 16; i++) rows[i][0] += 1;
  ${call};
  return 0;
}`;
    const check = await checkC7x(source, { settings: { target: 'am62a' } });
    expect(totals(check).l1dWritebacks).toBe(lines);
  });
});
