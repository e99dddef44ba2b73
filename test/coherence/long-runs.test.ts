import { describe, expect, it } from 'vitest';
import { check, coherenceOf, copy, fill, program, use, verdictsOn } from './support';
import { C64X, C66X, C674X, expectTwins } from './twins';

const external = (declaration: string): string => {
  const name = /(\w+)\[/.exec(declaration)?.[1];
  return `#pragma DATA_SECTION(${name}, ".ext")\n#pragma DATA_ALIGN(${name}, 128)\n${declaration};\n`;
};
const EACH_PIXEL = 'for (y = 0; y < 288; y++) for (i = 0; i < 384; i++)';
const FRAME = `${external('unsigned char frame[288][384]')}int y, n;`;

describe('a counted loop over frames', () => {
  const frames = (body: string): string => program(`for (n = 0; n < 300; n++) { ${body} }`, FRAME);

  it('comes to its second frame', async () => {
    const needed = 'CACHE_invL2(frame, sizeof frame, CACHE_WAIT);';
    const body = `${needed} DAT_wait(DAT_copy2d(DAT_2D1D, (void *)0xA0000000, frame, 384, 288, 720));
      ${EACH_PIXEL} sum += frame[y][i];`;
    await expectTwins(frames(body), C64X, [needed], 'error missing-invalidate');
  });

  it('comes to the last row', async () => {
    const body = `${EACH_PIXEL} frame[y][i] = n; CACHE_wbL2(frame, sizeof frame, CACHE_WAIT);
      DAT_wait(DAT_copy2d(DAT_1D2D, frame, (void *)0xA0000000, 384, 288, 720));`;
    await expectTwins(frames(body), C64X, ['sizeof frame', '280 * 384'], 'error missing-writeback');
  });

  it('does not stretch an operation that stays on one range', async () => {
    const source = `${external('int grid[2][8192]')}int sum;
      void writer(void) { int i, n; for (n = 0; n < 900; n++) {
        for (i = 0; i < 8192; i++) grid[1][i] = n;
        CACHE_wbL2(grid[1], 32768, CACHE_WAIT); barrier(); barrier(); } }
      void reader(void) { int i, n; for (n = 0; n < 900; n++) {
        barrier(); CACHE_invL2(&grid[1], 32768, CACHE_WAIT);
        for (i = 0; i < 8192; i++) sum += grid[1][i];
        barrier(); } }`;
    const board = { ...C66X, settings: { cores: { 0: 'writer', 1: 'reader' } } };
    await expectTwins(source, board, ['&grid[1]', '&grid[0]'], 'error missing-invalidate');
  });
});

it('goes on after all of the external memory is made cacheable', async () => {
  const needed = 'CacheInv((unsigned)x, 1024);';
  const body = `CacheEnableMAR(0xC0000000, 0x20000000);
    for (n = 0; n < 5; n++) { ${needed} ${copy('near', 'x')} ${use('x')} }`;
  await expectTwins(
    program(body, 'int n;'),
    { target: 'c6748' },
    [needed],
    'error missing-invalidate',
  );
});

it('goes round a pool of 24 buffers', async () => {
  const needed = 'CACHE_invL2(p, 1024, CACHE_WAIT);';
  const body = `for (;;) { p = pool[n++ % 24]; ${needed} ${copy('near', 'p')} ${use('p')} }`;
  const source = program(body, `${external('int pool[24][256]')}int *p; unsigned n;`);
  await expectTwins(source, C64X, [needed], 'error missing-invalidate');
});

it('follows a callback that starts the next transfer', async () => {
  const needed = 'BCACHE_inv(filled, 1024, 1);';
  const source = `${external('int ping[256]')}${external('int pong[256]')}
    int *filling = ping, *filled = pong, sum;
    void done(int status) { int *p = filling; filling = filled; filled = p; DAT_copy((void *)0x60000000, filling, 1024); }
    interrupt void process(void) { int i; ${needed} ${use('filled')} }
    void main(void) { on_completion(done); DAT_copy((void *)0x60000000, filling, 1024); }`;
  expect(await verdictsOn(source, C674X)).toEqual([]);
  expect(await verdictsOn(source.replace(needed, ''), C674X)).toContain('error missing-invalidate');
});

describe('the start of a ring', () => {
  const FIRST = 'CacheWB((unsigned)x, 1024);';
  const ring = (before: string, after: string): string =>
    program(
      `EDMA3CCPaRAMEntry set = { 0, (unsigned)x, 4, 256, 0x01D02000, 4, 0, 40 * 32, 0, 0, 0, 1 };
      memset(x, 0, 1024); ${before}
      EDMA3SetPaRAM(0x01C00000, 1, &set); EDMA3SetPaRAM(0x01C00000, 40, &set);
      EDMA3EnableTransfer(0x01C00000, 1, EDMA3_TRIG_MODE_EVENT); ${after}
      for (;;) { Semaphore_pend(0, -1); ${fill('x')} CacheWB((unsigned)x, sizeof x); }`,
    );

  it('needs a write-back of its own', async () => {
    await expectTwins(ring(FIRST, ''), C674X, [FIRST], 'warning missing-writeback');
  });

  it('may get it after the channel is enabled, while the codec is set up', async () => {
    const codec = 'for (i = 0; i < 12; i++) while (*(volatile int *)0x01C22008 & 4);';
    expect(await verdictsOn(ring('', codec + FIRST), C674X)).toEqual([]);
  });
});

it('tells the wrong half from a short length', async () => {
  const body = `for (;; n ^= 1) { DAT_wait(DAT_copy(near, x + 128 * n, 512)); CACHE_invL2(x, 512, CACHE_WAIT);
    for (i = 0; i < 128; i++) sum += x[128 * n + i]; }`;
  const [{ message }] = coherenceOf(await check(program(body, 'int n;'), C64X));
  expect(message).toContain('covers another part of x: bytes 0 to 511, and not byte 512.');
});
