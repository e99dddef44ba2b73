import { describe, expect, it } from 'vitest';
import { arrays, bump, copy, fill, program, use, verdictsOn, type Board } from './support';
import { C64X, C66X, C674X, expectTwins, mended } from './twins';

const OUT = copy('x', 'near');
const WRITE_BACK = 'error missing-writeback';
const INVALIDATE = 'error missing-invalidate';

describe('a write-back is seen', () => {
  it.each<[string, Board, string, string]>([
    [
      'in a helper that is given its register',
      C674X,
      'start((volatile unsigned *)0x01844000, x, 256);',
      'void start(volatile unsigned *base, void *p, int words) { while (base[1]); base[0] = (unsigned)p; base[1] = words; while (base[1]); }',
    ],
    [
      "under the name that SYS/BIOS's header gives it",
      C66X,
      'ti_sysbios_hal_Cache_wb__E(x, 1024, 0x7FFF, 1);',
      '',
    ],
    ['in the Processor SDK', C66X, 'CacheP_wb(x, 1024);', ''],
  ])('%s', (_, board, call, declarations) =>
    expectTwins(program(bump('x') + call + OUT, declarations), board, [call], WRITE_BACK),
  );

  it('to be finished after MFENCE in inline assembly', () => {
    const fence = 'asm(" MFENCE");';
    const source = program(`${bump('x')} CACHE_wbL2(x, 1024, CACHE_NOWAIT); ${fence} ${OUT}`);
    return expectTwins(source, C66X, [fence], 'warning cache-op-misuse');
  });

  it.each([
    ['clean', 'information'],
    ['prepare', 'warning'],
  ])('to be possible in a call through an unknown pointer named %s', async (name, severity) => {
    const table = `extern struct { void (*${name})(void *, int); } *board;`;
    const source = program(`${bump('x')} board->${name}(x, 1024); ${OUT}`, table);
    expect(await verdictsOn(source, C66X)).toEqual([`${severity} missing-writeback`]);
  });
});

it('a frame that arrives row by row is followed although the rows are sampled', () => {
  const call = 'CACHE_invL2(frame, sizeof frame, CACHE_WAIT);';
  const source = program(
    `int row;
    for (;;) {
      for (row = 0; row < 2000; row++) {
        for (i = 0; i < 256; i++) near[i] = near[near[i] & 255] + row;
        DAT_wait(DAT_copy(near, frame[row], 128));
      }
      ${call}
      for (i = 0; i < 32; i++) sum += frame[0][i];
    }`,
    '#pragma DATA_SECTION(frame, ".ext")\n#pragma DATA_ALIGN(frame, 128)\nint frame[2000][32];',
  );
  return expectTwins(source, C64X, [call], INVALIDATE);
});

describe('ping and pong', () => {
  const ring = (ping: string, pong: string): string =>
    program(
      `load(0, ping, 41); load(40, ping, 41); load(41, pong, 40);
      EDMA3EnableTransfer(0x01C00000, 0, EDMA3_TRIG_MODE_EVENT);
      for (;;) { while (!full); full = 0; if (side) { ${ping} add(ping); } else { ${pong} add(pong); } }`,
      `${arrays('.ext', 'ping', 'pong')} volatile int full, side;
      interrupt void received(void) { side = !side; full = 1; }
      void add(int *block) {\nint i;\n${use('block')} }
      void load(int number, int *to, int link) {
        EDMA3CCPaRAMEntry set = { 0, 0x01D02000, 4, 256, 0, 0, 4, 0, 0, 0, 0, 1 };
        set.destAddr = (unsigned)to; set.linkAddr = 0x4000 + 32 * link;
        EDMA3SetPaRAM(0x01C00000, number, &set);
      }`,
    );
  const calls = ['ping', 'pong'].map((name) => `CacheInv((unsigned)${name}, 1024);`);

  it.each(calls)('each need their own %s', (call) =>
    expectTwins(ring(calls[0], calls[1]), C674X, [call], INVALIDATE),
  );

  it('are both mended by one call on the parameter', async () => {
    expect((await mended(ring('', ''), C674X)).text).toContain('CacheWBInv((unsigned int)block, ');
  });
});

describe('cores', () => {
  const shared = arrays('.msmc', 'work');

  it.each(['MultiProc_self()', 'get_core_id()'])('are told apart by %s', (number) => {
    const source = program(`work[32 * ${number}]++; CACHE_wbAllL1d(CACHE_WAIT);`, shared);
    return expectTwins(source, C66X, ['32 * '], 'error false-sharing');
  });

  it('share what they all change under a lock', () => {
    const call = 'CACHE_invL1d(work, 128, CACHE_WAIT);';
    const body = `for (i = 0; i < 4; i++) { while (!CSL_semAcquireDirect(1)); ${call}
      work[0]++; CACHE_wbL1d(work, 128, CACHE_WAIT); CSL_semReleaseSemaphore(1); } sum = DNUM;`;
    return expectTwins(program(body, shared), C66X, [call], INVALIDATE);
  });

  it('beyond the second need their part written back too', () => {
    const body = `if (DNUM == 0) { ${bump('work')} CACHE_wbL1d(work, 1024, CACHE_WAIT); }
      barrier(); for (i = 0; i < 32; i++) sum += work[32 * DNUM + i];`;
    return expectTwins(
      program(body, shared),
      C66X,
      ['work, 1024', 'work, 256'],
      'warning missing-writeback',
    );
  });

  it('are sure of memory that they make cacheable themselves', () => {
    const source = `${arrays('.ext', 'flags')}
      void first(void) { CACHE_disableCaching(128); while (!*(volatile int *)flags); }
      void second(void) { CACHE_disableCaching(128); flags[0] = 1; }`;
    const board: Board = { target: 'c6678', settings: { cores: { 0: 'first', 1: 'second' } } };
    return expectTwins(source, board, ['disable', 'enable'], INVALIDATE);
  });

  it('are not compared with code that nothing calls', () => {
    const source = program(
      `if (DNUM == 1) { barrier(); ${use('work')} }\nelse barrier();`,
      `${shared}void produce(void) {\nint i;\n${bump('work')} CACHE_wbL1d(near, 4, CACHE_WAIT); }`,
    );
    return expectTwins(source, C66X, ['else barrier', 'else produce'], WRITE_BACK);
  });

  it('are told of the member, not of the whole structure', async () => {
    const source = program(
      `if (DNUM == 0) { ${bump('box.data')} box.ready++; CACHE_wbL1d(&box.ready, 4, CACHE_WAIT); }
      else { barrier(); ${use('box.data')} }`,
      '#pragma DATA_SECTION(box, ".msmc")\n#pragma DATA_ALIGN(box, 128)\nstruct { int ready, gap[31], data[256]; } box;',
    );
    const { message, text } = await mended(source, C66X);
    expect(message).toMatch(/^Core 0 writes box\.data, .* Nothing writes them back\.$/);
    expect(text).toContain('CACHE_wbL1d((void *)&box.data, sizeof(box.data), CACHE_WAIT);');
  });
});

describe('a fix', () => {
  it("lengthens the call of a wrapper, not the wrapper's own", async () => {
    const wrapper = 'void push(void *p, int bytes) { CACHE_wbL2(p, bytes, CACHE_WAIT); }';
    const { message, text } = await mended(
      program(`${fill('x')}push(x, 256);\n${OUT}`, wrapper),
      C66X,
    );
    expect(message).toMatch(/CACHE_wbL2 at line \d+, called from line \d+, covers only 256 of/);
    expect(text).toContain(wrapper);
    expect(text).toContain('push(x, sizeof(x));');
  });

  it('names a buffer at a fixed address', async () => {
    const source = `#define BLOCK ((int *)0x0C100000)\nint sum;
      void first(void) {\nint i;\n${bump('BLOCK')}}
      void second(void) {\nint i;\nbarrier();\n${use('BLOCK')}}`;
    const { text } = await mended(source, {
      ...C66X,
      settings: { cores: { 0: 'first', 1: 'second' } },
    });
    expect(text).toContain('CACHE_wbL1d((void *)BLOCK, 1024, CACHE_WAIT);');
  });
});
