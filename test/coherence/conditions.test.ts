import { describe, expect, it } from 'vitest';
import { copy, program, use, verdictsOn } from './support';
import { C674X, expectTwins, mended } from './twins';

const IN = copy('near', 'x');
const INVALIDATE = 'CacheInv((unsigned)x, sizeof x);';

describe('branches on one unknown condition go the same way', () => {
  it('in one function', async () => {
    const source = program(`for (;;) { int byDma = mode();
      if (byDma) ${IN} else { memcpy(x, near, 1024); CacheWB((unsigned)x, 1024); }
      if (byDma) { ${INVALIDATE} } else note();
      ${use('x')} }`);
    await expectTwins(source, C674X, [INVALIDATE], 'error missing-invalidate');
  });

  it('in two functions that test a global, one of them for zero', async () => {
    const source = program(
      `byDma = mode(); for (;;) { fetch(); refresh(); ${use('x')} }`,
      `int byDma;
      void fetch(void) { int i; if (!byDma) { ${use('near')} } else ${IN} }
      void refresh(void) { if (byDma) { ${INVALIDATE} note(); note(); } else note(); }`,
    );
    await expectTwins(source, C674X, [INVALIDATE], 'error missing-invalidate');
  });
});

describe('a loop that waits for the last word of a transfer', () => {
  const waiting = (from: string, to: string, between = ''): string =>
    program(`DAT_copy(${from}, ${to}, 1024); ${between}
      while (((volatile int *)${to})[255] == 0) {}`);

  it('polls its own copy of cached memory', async () => {
    const { message, text } = await mended(waiting('near', 'x'), C674X);
    expect(message).toMatch(/^The transfer writes x at line \d+, but the core polls the copy/);
    expect(text).toContain('== 0) { CacheWBInv((unsigned int)x, sizeof(x)); }');
  });

  it('is sound in L2 SRAM, or once the transfer may be over', async () => {
    expect(await verdictsOn(waiting('x', 'near'), C674X)).toEqual([]);
    expect(await verdictsOn(waiting('near', 'x', 'board_finish();'), C674X)).toEqual([]);
  });
});
