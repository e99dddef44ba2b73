import { describe, expect, it } from 'vitest';
import {
  arrays,
  check,
  coherenceOf,
  copy,
  fill,
  program,
  use,
  verdictsOn,
  type Board,
} from './support';
import { mended } from './twins';

const C64X: Board = { target: 'dm642', l2: 0x10000 };
const C674X: Board = { target: 'c6748', l2: 0x10000 };
const C66X: Board = { target: 'c6678', l2: 0x10000 };
const WRITEBACK = ['error missing-writeback'];
const INVALIDATE = ['error missing-invalidate'];

describe('cache dialects', () => {
  it.each([
    [
      'old CSL',
      C64X,
      'CACHE_flush(CACHE_L2, x, BYTES / 4);',
      'CACHE_clean(CACHE_L2, x, BYTES / 4);',
    ],
    ['CSL 2', C64X, 'CACHE_wbL2(x, BYTES, CACHE_WAIT);', 'CACHE_invL2(x, BYTES, CACHE_WAIT);'],
    [
      'KeyStone CSL',
      C66X,
      'CACHE_wbL2(x, BYTES, CACHE_FENCE_WAIT);',
      'CACHE_invL2(x, BYTES, CACHE_WAIT);',
    ],
    [
      'SYS/BIOS',
      C66X,
      'Cache_wb(x, BYTES, Cache_Type_L1D, FALSE);',
      'Cache_inv(x, BYTES, Cache_Type_L1D, TRUE);',
    ],
    ['DSP/BIOS', C674X, 'BCACHE_wb(x, BYTES, TRUE);', 'BCACHE_inv(x, BYTES, TRUE);'],
    ['StarterWare', C674X, 'CacheWB((unsigned)x, BYTES);', 'CacheInv((unsigned)x, BYTES);'],
    [
      'registers',
      C674X,
      '*(volatile unsigned *)0x01844000 = (unsigned)x; *(volatile unsigned *)0x01844004 = BYTES / 4; while (*(volatile unsigned *)0x01844004);',
      '*(volatile unsigned *)0x01844018 = (unsigned)x; *(volatile unsigned *)0x0184401C = BYTES / 4; while (*(volatile unsigned *)0x0184401C);',
    ],
  ])('%s', async (_, board, writeBack, invalidate) => {
    const source = (out: number, back: number): string =>
      program(
        fill('x') +
          writeBack.replace('BYTES', `${out}`) +
          copy('x', 'near') +
          copy('near', 'x') +
          invalidate.replace('BYTES', `${back}`) +
          use('x'),
      );
    expect(await verdictsOn(source(1024, 1024), board)).toEqual([]);
    expect(await verdictsOn(source(512, 1024), board)).toContain(WRITEBACK[0]);
    expect(await verdictsOn(source(1024, 512), board)).toEqual(INVALIDATE);
  });
});

const SET = (type: string): string =>
  `${type} set = {0}; set.opt = 4; set.srcAddr = (unsigned)x; set.destAddr = (unsigned)near; set.aCnt = 64; set.bCnt = 8; set.cCnt = 1;
   set.srcBIdx = 128; set.destBIdx = 64; set.linkAddr = 0xFFFF;`;

describe('transfers that read the first 64 of every 128 bytes', () => {
  it.each([
    ['DAT', C64X, 'DAT_copy2d(DAT_2D1D, x, near, 64, 8, 128);'],
    [
      'EDMA',
      C64X,
      `EDMA_Handle h = EDMA_open(EDMA_CHA_ANY, EDMA_OPEN_RESET);
       EDMA_configArgs(h, 0x05200001, (unsigned)x, EDMA_CNT_RMK(7, 16), (unsigned)near, EDMA_IDX_RMK(64, 0), 0); EDMA_setChannel(h);`,
    ],
    [
      'StarterWare',
      C674X,
      `${SET('EDMA3CCPaRAMEntry')} EDMA3SetPaRAM(SOC_EDMA30CC_0_REGS, CHANNEL, &set); EDMA3EnableTransfer(SOC_EDMA30CC_0_REGS, CHANNEL, EDMA3_TRIG_MODE_MANUAL);`,
    ],
    [
      'a whole set of the driver',
      C674X,
      `${SET('EDMA3_DRV_PaRAMRegs')} EDMA3_DRV_setPaRAM(h, 3, &set); EDMA3_DRV_enableTransfer(h, 3, EDMA3_DRV_TRIG_MODE_MANUAL);`,
    ],
    [
      'fields of the driver',
      C674X,
      `unsigned ch = EDMA3_DRV_DMA_CHANNEL_ANY, tcc; EDMA3_DRV_requestChannel(h, &ch, &tcc, 0, 0, 0);
       EDMA3_DRV_setSrcParams(h, ch, (unsigned)x, 0, 0); EDMA3_DRV_setDestParams(h, ch, (unsigned)near, 0, 0);
       EDMA3_DRV_setSrcIndex(h, ch, 128, 0); EDMA3_DRV_setDestIndex(h, ch, 64, 0);
       EDMA3_DRV_setTransferParams(h, ch, 64, 8, 1, 0, EDMA3_DRV_SYNC_AB); EDMA3_DRV_enableTransfer(h, ch, EDMA3_DRV_TRIG_MODE_MANUAL);`,
    ],
    [
      'PaRAM registers',
      C674X,
      `volatile unsigned *set = (volatile unsigned *)(0x01C04000 + 5 * 32);
       set[0] = 4; set[1] = (unsigned)x; set[2] = 8 << 16 | 64; set[3] = (unsigned)near; set[4] = 64 << 16 | 128; set[5] = 0xFFFF; set[7] = 1;
       *(volatile unsigned *)0x01C01010 = 1 << 5;`,
    ],
    ['EdmaMgr', C66X, 'EdmaMgr_copy2D1D(EdmaMgr_alloc(1), x, near, 64, 8, 128);'],
  ])('%s', async (_, board, transfer) => {
    const source = (word: number): string =>
      `#include <csl_edma.h>\n${program(`x[${word}] = 1;\n${transfer}`)}`;
    expect(await verdictsOn(source(7 * 32 + 15), board)).toEqual(WRITEBACK);
    expect(await verdictsOn(source(7 * 32 + 16), board)).toEqual([]);
  });
});

describe('dma-local-address', () => {
  const source = (address: string): string =>
    program(
      `${SET('EDMA3_DRV_PaRAMRegs')} set.destAddr = ${address}; EDMA3_DRV_setPaRAM(h, 3, &set); EDMA3_DRV_enableTransfer(h, 3, 0);`,
    );

  it('gives the global address', async () => {
    const result = await check(source('(unsigned)near'), C66X);
    const [finding, ...others] = coherenceOf(result);
    const global = result.analysis.layout.symbols.get('near')!.address + 0x10000000;
    expect([finding.rule, finding.severity, others]).toEqual(['dma-local-address', 'error', []]);
    expect(finding.message).toContain(global.toString(16).toUpperCase());
  });

  it('accepts a translated address, and IDMA with a local one', async () => {
    expect(await verdictsOn(source('(unsigned)near + 0x10000000 + (DNUM << 24)'), C66X)).toEqual(
      [],
    );
    expect(
      await verdictsOn(
        program('IDMA_copy((unsigned)near, (unsigned)near + 512, 512, DMA_WAIT);'),
        C66X,
      ),
    ).toEqual([]);
  });
});

describe('a linked ring that completes in a handler', () => {
  const ring = (
    inHandler: string,
    afterFilling: string,
  ): string => `${arrays('.ext', 'ping', 'pong', 'out')}
    volatile int ready, half; int sum;
    static void arm(unsigned id, unsigned from, unsigned to, unsigned next) {
      EDMA3CCPaRAMEntry set = {0};
      set.srcAddr = from; set.destAddr = to; set.aCnt = 4; set.bCnt = 256; set.cCnt = 1; set.linkAddr = 0x4000 + 32 * next;
      set.srcBIdx = from > 0x80000000u ? 4 : 0; set.destBIdx = 4 - set.srcBIdx;
      EDMA3SetPaRAM(SOC_EDMA30CC_0_REGS, id, &set);
    }
    interrupt void done(void) { half = !half; ${inHandler} ready = 1; }
    static void process(const int *in) { int i; ${use('in')} ${fill('out')} ${afterFilling} }
    int main(void) {
      arm(0, 0x01D02000, (unsigned)ping, 41); arm(40, 0x01D02000, (unsigned)ping, 41); arm(41, 0x01D02000, (unsigned)pong, 40);
      arm(1, (unsigned)out, 0x01D02000, 42); arm(42, (unsigned)out, 0x01D02000, 42);
      EDMA3EnableTransfer(SOC_EDMA30CC_0_REGS, 0, EDMA3_TRIG_MODE_EVENT);
      EDMA3EnableTransfer(SOC_EDMA30CC_0_REGS, 1, EDMA3_TRIG_MODE_EVENT);
      for (;;) { while (!ready); ready = 0; process(half ? ping : pong); }
    }`;
  const [both, sent] = [
    'CacheInv((unsigned)(half ? ping : pong), 1024);',
    'CacheWB((unsigned)out, 1024);',
  ];
  const culprits = async (source: string): Promise<string[]> =>
    coherenceOf(await check(source, C674X))
      .map(({ severity, rule, symbols }) => `${severity} ${rule} ${symbols.join()}`)
      .sort();

  it('is sound with all its operations', async () => {
    expect(await culprits(ring(both, sent))).toEqual([]);
  });

  it('names each buffer that lacks one', async () => {
    expect(await culprits(ring('', sent))).toEqual([
      'error missing-invalidate ping',
      'error missing-invalidate pong',
    ]);
    expect(await culprits(ring('CacheInv((unsigned)ping, 1024);', sent))).toEqual([
      'error missing-invalidate pong',
    ]);
    expect(await culprits(ring(both, ''))).toEqual(['error missing-writeback out']);
  });

  it('follows the linked tables of CSL 2 into a handler that does the work', async () => {
    const source = (
      call: string,
    ): string => `#include <csl_edma.h>\n${arrays('.ext', 'ping', 'pong')} int sum, half;
      EDMA_Config config = {
        EDMA_OPT_RMK(EDMA_OPT_PRI_HIGH, EDMA_OPT_ESIZE_32BIT, EDMA_OPT_2DS_NO, EDMA_OPT_SUM_NONE, EDMA_OPT_2DD_NO, EDMA_OPT_DUM_INC,
                     EDMA_OPT_TCINT_YES, EDMA_OPT_TCC_OF(0), EDMA_OPT_LINK_YES, EDMA_OPT_FS_NO),
        EDMA_SRC_OF(0x34000000), EDMA_CNT_OF(256), EDMA_DST_OF(ping), EDMA_IDX_OF(0), EDMA_RLD_OF(0) };
      interrupt void done(void) { int i, *in = half ? pong : ping; ${call} ${use('in')} half = !half; }
      void main(void) {
        EDMA_Handle channel = EDMA_open(EDMA_CHA_REVT1, EDMA_OPEN_RESET), first = EDMA_allocTable(-1), second = EDMA_allocTable(-1);
        EDMA_config(channel, &config); EDMA_config(first, &config);
        config.dst = (unsigned)pong; EDMA_config(second, &config);
        EDMA_link(channel, second); EDMA_link(second, first); EDMA_link(first, second);
        EDMA_enableChannel(channel);
      }`;
    const board: Board = { target: 'c6713', l2: 0x10000 };
    expect(await verdictsOn(source(''), board)).toEqual([...INVALIDATE, ...INVALIDATE]);
    expect(await verdictsOn(source('CACHE_wbInvL2(in, 1024, CACHE_WAIT);'), board)).toEqual([]);
  });
});

describe('long and guessed runs', () => {
  const blocks = (call: string): string =>
    program(`int id[2], n, *half;
      id[0] = DAT_copy(near, x, 512);
      for (n = 0; n < 1000000; n++) {
        half = x + 128 * (n & 1);
        id[~n & 1] = DAT_copy(near, x + 128 * (~n & 1), 512);
        DAT_wait(id[n & 1]); ${call}
        for (i = 0; i < 128; i++) sum += half[i];
      }`);

  it('follows ping-pong halves through a million blocks', async () => {
    expect(await verdictsOn(blocks(''), C674X)).toEqual(INVALIDATE);
    expect(await verdictsOn(blocks('CacheInv((unsigned)half, 512);'), C674X)).toEqual([]);
  });

  it('calls an entry twice, since its second call meets what the first cached', async () => {
    const source = (call: string): string =>
      `${arrays('.ext', 'x')} int sum; void frame(void) { int i; ${copy('(void *)0x60000000', 'x')} ${call} ${use('x')} }`;
    expect(await verdictsOn(source(''), C674X)).toEqual(INVALIDATE);
    expect(await verdictsOn(source('CacheInv((unsigned)x, 1024);'), C674X)).toEqual([]);
  });

  it.each(['interrupt void done', 'void edma_isr'])(
    'runs %s where the core waits for a transfer',
    async (handler) => {
      const body = `for (;;) { ready = 0; DAT_copy(near, x, 1024); while (!ready); ${use('x')} }`;
      const source = (call: string): string =>
        program(body, `volatile int ready; ${handler}(void) { ${call} ready = 1; }`);
      expect(await verdictsOn(source(''), C674X)).toEqual(INVALIDATE);
      expect(await verdictsOn(source('CacheInv((unsigned)x, 1024);'), C674X)).toEqual([]);
    },
  );

  it('keeps quiet where operations and reads pick their buffer by an unknown index', async () => {
    const half = '(x + 128 * which)';
    const body = (call: string): string =>
      `for (;;) { DAT_wait(DAT_copy(near, x, 1024)); ${call} for (i = 0; i < 128; i++) sum += ${half}[i]; }`;
    expect(await verdictsOn(program(body(''), 'volatile int which;'), C674X)).toEqual(INVALIDATE);
    expect(
      await verdictsOn(
        program(body(`CacheInv((unsigned)${half}, 512);`), 'volatile int which;'),
        C674X,
      ),
    ).toEqual([]);
  });

  it('trusts an operation under an unknown condition', async () => {
    const body = `for (;;) { ${fill('x')} if (needed) CacheWB((unsigned)x, 1024); ${copy('x', 'near')} }`;
    expect(await verdictsOn(program(body, 'volatile int needed;'), C674X)).toEqual([]);
  });

  it('only informs where a function without source may do the job, until it is declared', async () => {
    const source = program(
      `${fill('x')}board_flush(x, 512);\nboard_send(x, 1024);${copy('x', 'near')}`,
    );
    expect(await verdictsOn(source, C674X)).toEqual(['information missing-writeback']);
    const calls = {
      board_flush: { does: 'writeback', address: 0, bytes: 1 },
      board_send: { does: 'transfer', source: 0, bytes: 1 },
    };
    const files = { 'stallscope.json': JSON.stringify({ calls }) };
    expect(await verdictsOn(source, { ...C674X, files })).toEqual([...WRITEBACK, ...WRITEBACK]);
    expect(await verdictsOn(source.replace('512', '1024'), { ...C674X, files })).toEqual([]);
  });

  it('names the key of a wrapper that is declared wrongly', async () => {
    const files = {
      'stallscope.json': '{ "calls": { "flush": { "does": "writeback", "address": "first" } } }',
    };
    await expect(async () => check(program(''), { ...C674X, files })).rejects.toThrow(
      /calls\.flush\.0\.address/,
    );
  });
});

it("knows the C6455's name for its DDR2, and its header", async () => {
  const setUp = 'CACHE_setL2Size(CACHE_256KCACHE); CACHE_enableCaching(CACHE_EMIFB_CE00);';
  const source = program(setUp + fill('x') + copy('x', 'near'));
  const { text } = await mended(source, { target: 'c6455' });
  expect(text).toContain('CACHE_wbL2((void *)x, 1024, CACHE_WAIT);');
  expect(text).not.toContain('csl_cacheAux.h');
});
