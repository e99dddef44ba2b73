import { describe, expect, it } from 'vitest';
import { arrays, bump, copy, fill, program, use } from './support';
import { C64X, C66X, C674X, mended } from './twins';

describe('a call that is there', () => {
  it.each([
    ['CACHE_wbInvL1d(x, 1024, CACHE_WAIT)', 'CACHE_wbInvL2(x, 1024, CACHE_WAIT)'],
    ['CACHE_flush(CACHE_L1D, x, 256)', 'CACHE_flush(CACHE_L2, x, 256)'],
    ['CACHE_clean(CACHE_L2, x, 256 / 4)', 'CACHE_clean(CACHE_L2, x, 256)'],
    ['CACHE_wbL2(p, count, CACHE_WAIT)', 'CACHE_wbL2(p, count * 4, CACHE_WAIT)'],
    ['CACHE_wbL2(p, sizeof(p), CACHE_WAIT)', 'CACHE_wbL2(p, 1024, CACHE_WAIT)'],
  ])('is mended: %s', async (written, wanted) => {
    const source = program(
      `${fill('x')}${written};\n${copy('x', 'near')}`,
      'int *p = x, count = 256;',
    );
    expect((await mended(source, C64X)).text).toBe(source.replace(written, wanted));
  });
});

it('writes back before a change of size', async () => {
  const body = `CACHE_enableCaching(CACHE_EMIFA_CE00); CACHE_setL2Mode(CACHE_64KCACHE);\n${fill('x')}CACHE_setL2Mode(CACHE_0KCACHE);\n`;
  const { text } = await mended(program(body), { target: 'dm642' });
  expect(text).toContain('CACHE_wbInvAllL2(CACHE_WAIT);\nCACHE_setL2Mode(CACHE_0KCACHE);');
});

it.each([
  ['malloc(count * 4)', 'memalign(128, (count * 4 + 127) & ~127)'],
  ['malloc(1000)', 'memalign(128, (1000 + 127) & ~127)'],
  ['memalign(8, 1000)', 'memalign(128, (1000 + 127) & ~127)'],
])('gives the block of %s lines of its own', async (written, wanted) => {
  const source = program(
    `int *rx = ${written}, *total = malloc(4);
    for (;;) { ++*total; CACHE_invL2(rx, 1000, CACHE_WAIT); DAT_wait(DAT_copy(near, rx, 1000)); sum += rx[0]; }`,
    'int count = 250;',
  );
  expect((await mended(source, { ...C64X, heap: 'EXT' })).text).toBe(
    source.replace(written, wanted),
  );
});

it('only aligns blocks whose sizes are given again to free them', async () => {
  const source = program(
    `int *rx = MEM_alloc(0, 1000, 8), *total = MEM_alloc(0, 4, 0), n;
    for (n = 0; n < 3; n++) { ++*total; CACHE_invL2(rx, 1000, CACHE_WAIT); DAT_wait(DAT_copy(near, rx, 1000)); }
    MEM_free(0, rx, 1000);`,
  );
  const { text } = await mended(source, { ...C64X, heap: 'EXT' });
  expect(text).toContain('MEM_alloc(0, 1000, 128), *total = MEM_alloc(0, 4, 128)');
});

it('measures no buffer that is declared further down', async () => {
  const source = `int sum;\nvoid take(int *p) {\nint i;\n${use('p')}}\n${arrays('.ext', 'x')}
    EDMA3CCPaRAMEntry set = { 0, 0x60000000, 4, 256, (unsigned)x, 0, 4, 0, 0, 0, 0, 1 };
    void main(void) { EDMA3SetPaRAM(0x01C00000, 0, &set); EDMA3EnableTransfer(0x01C00000, 0, 2);
      for (;;) { Semaphore_pend(0, -1); take(x); } }`;
  expect((await mended(source, C674X)).text).toContain('CacheWBInv((unsigned int)p, 1024);');
});

it('calls a declared wrapper that takes the length first, and does more than is needed', async () => {
  const source = program(
    `${fill('x')}${copy('x', 'near')}`,
    'void board_clean(int bytes, void *at);',
  );
  const calls = {
    board_clean: [{ does: 'writeback-invalidate', level: 'l2', address: 1, bytes: 0 } as const],
  };
  const { text } = await mended(source, { ...C64X, settings: { calls } });
  expect(text).toContain('board_clean(1024, (void *)x);');
});

it("passes an address through the function that the project's other addresses go through", async () => {
  const source = program(
    `EDMA3_DRV_setSrcParams(0, 1, (unsigned)near, 0, 0); EDMA3_DRV_setDestParams(0, 1, seen(x), 0, 0);
    EDMA3_DRV_setTransferParams(0, 1, 1024, 1, 1, 0, 0); EDMA3_DRV_enableTransfer(0, 1, 0);`,
    'unsigned seen(void *p) { return (unsigned)p < 0x01000000 ? (unsigned)p + 0x10000000 : (unsigned)p; }',
  );
  expect((await mended(source, C66X)).text).toContain('(0, 1, seen((void *)near), 0, 0)');
});

describe('between cores', () => {
  const shared = (declaration: string): string =>
    `#pragma DATA_SECTION(s, ".msmc")\n${declaration};\n`;
  const TWO = { ...C66X, settings: { cores: { 0: 'first', 1: 'second' } } };

  it('pads rows that a wrapper of a cache call is given', async () => {
    const source = `${shared('int s[8][2]')}void publish(void *p) { CACHE_wbL1d(p, 8, CACHE_WAIT); }
      void main(void) { s[DNUM][0]++; publish(s[DNUM]); }`;
    expect((await mended(source, C66X)).text).toContain('int s[8][2 + 14];');
  });

  it("names the members, and aligns what follows the other core's", async () => {
    const source = `${shared('struct { int head, tail, last; } s')}
      void first(void) { s.head++; s.last++; }
      void second(void) { s.tail++; }`;
    const { message, text } = await mended(source, TWO);
    expect(message).toMatch(/Core 0 writes s\.head, and core 1 writes s\.tail/);
    expect(text).toContain('tail __attribute__((aligned(64))), last __attribute__((aligned(64)));');
  });

  it('puts a write-back before the message, not after the loop of rounds', async () => {
    const source = `${arrays('.ext', 'x')}int sum;
      void first(void) { int i, n; for (n = 0; n < 9; n++) {\n${bump('x')}Notify_sendEvent(1, 0, 0, 0, 1); Semaphore_pend(0, -1); } }
      void second(void) { int i; for (;;) { Semaphore_pend(0, -1); Cache_inv(x, 1024, Cache_Type_ALL, TRUE); ${use('x')} } }`;
    expect((await mended(source, TWO)).text).toMatch(/Cache_wb\(.*\);\nNotify_sendEvent/);
  });
});
