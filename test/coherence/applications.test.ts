import { describe, expect, it } from 'vitest';
import { arrays, check, coherenceOf, verdictsOn, type Board } from './support';
import { C64X, C66X, C674X } from './twins';

/** Programs as their authors write them. Each marks its needed calls as `WB(…)` and `INV(…)`. */

const MARKED = /\b(WB|INV)\((.*?;)\)/g;

async function expectEachNeeded(marked: string, board: Board): Promise<void> {
  const without = (left: number): string =>
    marked.replace(MARKED, (_, _kind, call: string, at: number) => (at === left ? ';' : call));
  expect(coherenceOf(await check(without(-1), board)).map(({ message }) => message)).toEqual([]);
  for (const { index, 1: kind, 2: call } of marked.matchAll(MARKED)) {
    const verdict = kind === 'WB' ? 'error missing-writeback' : 'error missing-invalidate';
    expect.soft(await verdictsOn(without(index), board), call).toContain(verdict);
  }
}

const AUDIO = `${arrays('.ext', 'rxPing', 'rxPong', 'txPing', 'txPong')}
  void filter(const int *in, int *out) { int i; for (i = 0; i < 256; i++) out[i] = in[i] / 2; }
  void link(EDMA_Handle set, unsigned options, void *from, void *to, EDMA_Handle next) {
    EDMA_configArgs(set, options, (unsigned)from, 256, (unsigned)to, 0, 0);
    EDMA_link(set, next);
  }
  void ring(int event, unsigned options, void *from0, void *to0, void *from1, void *to1) {
    EDMA_Handle channel = EDMA_open(event, EDMA_OPEN_RESET);
    EDMA_Handle ping = EDMA_allocTable(-1), pong = EDMA_allocTable(-1);
    link(channel, options, from0, to0, pong); link(ping, options, from0, to0, pong); link(pong, options, from1, to1, ping);
    EDMA_enableChannel(channel);
  }
  void start(void) {
    void *port = (void *)0x34000000;
    ring(EDMA_CHA_REVT1, 0x20300002, port, rxPing, port, rxPong);
    ring(EDMA_CHA_XEVT1, 0x21100002, txPing, port, txPong, port);
  }\n`;

describe('an audio ring', () => {
  it.each(['int *volatile', 'volatile int *', 'int *'])(
    'with pointers of type %s from its handler',
    (type) =>
      expectEachNeeded(
        `${AUDIO} ${type} in; ${type} out; volatile int ready;
      interrupt void edmaHwi(void) {
        static int isPong;
        in = isPong ? rxPong : rxPing; out = isPong ? txPong : txPing; isPong = !isPong; ready = 1;
      }
      void main(void) { start(); while (1) { if (ready) { ready = 0;
        INV(CACHE_invL2((void *)in, 1024, CACHE_WAIT);) filter((int *)in, (int *)out);
        WB(CACHE_wbL2((void *)out, 1024, CACHE_WAIT);) } } }`,
        C64X,
      ),
  );

  it('with a plain flag and an arm for each half', () =>
    expectEachNeeded(
      `${AUDIO} int half; SEM_Obj full;
      interrupt void edmaHwi(void) { half ^= 1; SEM_post(&full); }
      void main(void) { start(); for (;;) { SEM_pend(&full, -1);
        if (half) { INV(CACHE_invL2(rxPing, 1024, CACHE_WAIT);) filter(rxPing, txPing); WB(CACHE_wbL2(txPing, 1024, CACHE_WAIT);) }
        else { INV(CACHE_invL2(rxPong, 1024, CACHE_WAIT);) filter(rxPong, txPong); WB(CACHE_wbL2(txPong, 1024, CACHE_WAIT);) } } }`,
      C64X,
    ));

  it("that works in its handler, after the old CSL's fashion", () =>
    expectEachNeeded(
      `${AUDIO} interrupt void edmaHwi(void) {
        if (EDMA_intTest(1)) { filter(rxPing, txPing); INV(CACHE_clean(CACHE_L2, rxPing, 256);) WB(CACHE_flush(CACHE_L2, txPing, 256);) }
        if (EDMA_intTest(2)) { filter(rxPong, txPong); INV(CACHE_clean(CACHE_L2, rxPong, 256);) WB(CACHE_flush(CACHE_L2, txPong, 256);) } }
      void main(void) { start(); }`,
      { target: 'c6713', l2: 0x10000 },
    ));

  it('whose handler posts a software interrupt with the half in its mailbox', () =>
    expectEachNeeded(
      `${AUDIO} extern SWI_Obj work;
      void edmaHwi(void) { static int half; SWI_or(&work, half = !half); }
      void process(void) { int isPing = SWI_getmbox(); int *in = isPing ? rxPing : rxPong, *out = isPing ? txPing : txPong;
        INV(CACHE_invL2(in, 1024, CACHE_WAIT);) filter(in, out); WB(CACHE_wbL2(out, 1024, CACHE_WAIT);) }
      void main(void) { start(); }`,
      C64X,
    ));
});

describe('a transfer that is set up once', () => {
  it('and restarted by its callback', () =>
    expectEachNeeded(
      `${arrays('.ext', 'samples')} EDMA3_DRV_Handle driver; unsigned channel = EDMA3_DRV_DMA_CHANNEL_ANY, tcc; Semaphore_Handle done; int sum;
      EDMA3_DRV_PaRAMRegs set;
      void arm(void) { EDMA3_DRV_setPaRAM(driver, channel, &set); EDMA3_DRV_enableTransfer(driver, channel, EDMA3_DRV_TRIG_MODE_EVENT); }
      void finished(unsigned code, int status, void *data) { Semaphore_post(done); }
      void reader(unsigned a, unsigned b) { int i;
        EDMA3_DRV_requestChannel(driver, &channel, &tcc, 0, finished, 0);
        set.srcAddr = 0x01D02000; set.destAddr = (unsigned)samples; set.aCnt = 4; set.bCnt = 256; set.cCnt = 1; set.destBIdx = 4; set.linkAddr = 0xFFFF;
        while (1) { arm(); Semaphore_pend(done, BIOS_WAIT_FOREVER);
          INV(Cache_inv(samples, sizeof samples, Cache_Type_ALLD, TRUE);) for (i = 0; i < 256; i++) sum += samples[i]; } }
      int main(void) { Task_create(reader, 0, 0); BIOS_start(); return 0; }`,
      C674X,
    ));

  it('and reloads itself, for a tile of an image', () =>
    expectEachNeeded(
      `#pragma DATA_SECTION(image, ".ext")\n#pragma DATA_ALIGN(image, 128)\nunsigned char image[64][512], tile[16][128];
      volatile int done; void edmaIsr(void) { done = 1; }
      int main(void) { int x, y; EDMA3CCPaRAMEntry set = { 0 };
        set.opt = EDMA3CC_OPT_SYNCDIM; set.srcAddr = (unsigned)&image[8][128]; set.destAddr = (unsigned)tile;
        set.aCnt = 128; set.bCnt = 16; set.cCnt = 1; set.srcBIdx = 512; set.destBIdx = 128; set.linkAddr = 0x4000 + 32 * 64;
        EDMA3SetPaRAM(SOC_EDMA30CC_0_REGS, 20, &set); EDMA3SetPaRAM(SOC_EDMA30CC_0_REGS, 64, &set);
        for (;;) { for (y = 0; y < 64; y++) for (x = 0; x < 512; x++) image[y][x]++;
          for (y = 8; y < 24; y++) WB(CacheWB((unsigned)&image[y][128], 128);)
          done = 0; EDMA3EnableTransfer(SOC_EDMA30CC_0_REGS, 20, EDMA3_TRIG_MODE_MANUAL); while (!done); } }`,
      C674X,
    ));
});

describe('cores', () => {
  const DATA = `${arrays('.msmc', 'input')}#pragma DATA_SECTION(partial, ".msmc")\n#pragma DATA_ALIGN(partial, 128)\nint partial[8][32];\n`;

  it('that meet at flags in MSMC', () =>
    expectEachNeeded(
      `${arrays('.msmc', 'data')}#pragma DATA_SECTION(box, ".msmc")\n#pragma DATA_ALIGN(box, 128)\nvolatile int box[2][32]; int sum;
      void main(void) { int i, round = 0;
        while (1) { round++;
          if (DNUM == 0) { for (i = 0; i < 256; i++) data[i] += round;
            WB(CACHE_wbL1d(data, sizeof data, CACHE_WAIT);) box[0][0] = round;
            do { INV(CACHE_invL1d((void *)box[1], 64, CACHE_WAIT);) } while (box[1][0] != round);
          } else if (DNUM == 1) {
            do { INV(CACHE_invL1d((void *)box[0], 64, CACHE_WAIT);) } while (box[0][0] != round);
            INV(CACHE_invL1d(data, sizeof data, CACHE_WAIT);) for (i = 0; i < 256; i++) sum += data[i];
            box[1][0] = round; } } }`,
      C66X,
    ));

  it('that share a packet, whose flag is polled between delays', () =>
    expectEachNeeded(
      `typedef struct { int flag, size, data[30]; } Packet; volatile Packet *packet = (Packet *)0x0C000000;
      void pause(void) { volatile int i; for (i = 0; i < 100; i++); }
      void main(void) { for (;;) if (DNUM == 0) {
          packet->size = 4; packet->flag = 1; CACHE_wbL1d((void *)packet, 128, CACHE_WAIT);
          while (1) { INV(CACHE_invL1d((void *)packet, 128, CACHE_WAIT);) if (!packet->flag) break; pause(); }
        } else { INV(CACHE_invL1d((void *)packet, 128, CACHE_WAIT);)
          if (packet->flag) { packet->data[0] = 8; packet->size = 8; packet->flag = 0; CACHE_wbL1d((void *)packet, 128, CACHE_WAIT); } } }`,
      C66X,
    ));

  it('that pass messages', () =>
    expectEachNeeded(
      `${DATA} int total; MessageQ_Handle own; MessageQ_Msg message;
      void master(void) { int i; for (;;) { for (i = 0; i < 256; i++) input[i] ^= i;
        WB(Cache_wb(input, 1024, Cache_Type_ALL, TRUE);) MessageQ_put(1, message); MessageQ_get(own, &message, -1);
        INV(Cache_inv(partial[1], 128, Cache_Type_ALL, TRUE);) total += partial[1][0]; } }
      void slave(int core) { int i; for (;;) { MessageQ_get(own, &message, -1);
        INV(Cache_inv(input, 1024, Cache_Type_ALL, TRUE);) for (i = 0; i < 256; i++) partial[core][0] += input[i];
        WB(Cache_wb(partial[core], 128, Cache_Type_ALL, TRUE);) MessageQ_put(0, message); } }
      void task(unsigned a, unsigned b) { int core = MultiProc_self(); if (core == 0) master(); else slave(core); }
      int main(void) { Task_create(task, 0, 0); BIOS_start(); return 0; }`,
      C66X,
    ));

  it('that count under a hardware semaphore', () =>
    expectEachNeeded(
      `${arrays('.msmc', 'count')} void main(void) { if (DNUM > 3) return; for (;;) {
        while (!CSL_semAcquireDirect(2));
        INV(CACHE_invL1d(count, 64, CACHE_WAIT);) count[0]++; WB(CACHE_wbL1d(count, 64, CACHE_WAIT);)
        CSL_semReleaseSemaphore(2); } }`,
      C66X,
    ));

  it('that wake each other by an interrupt', () =>
    expectEachNeeded(
      `${arrays('.msmc', 'data')} volatile int woken; int sum;
      interrupt void ipc_isr(void) { int i; INV(CACHE_invL1d(data, 1024, CACHE_WAIT);) for (i = 0; i < 256; i++) sum += data[i]; }
      void main(void) { int i; if (DNUM) for (;;) asm(" IDLE");
        for (;;) { for (i = 0; i < 256; i++) data[i]++; WB(CACHE_wbL1d(data, 1024, CACHE_WAIT);)
          *(volatile unsigned *)0x02620244 = 1; platform_delay(1000); } }`,
      C66X,
    ));

  it('of which one lets EDMA fetch what the other wrote', () =>
    expectEachNeeded(
      `${arrays('.ext', 'data')} ${arrays('.l2', 'copy')} void main(void) { int i; void *channel = EdmaMgr_alloc(1); for (;;) {
        if (DNUM == 0) { for (i = 0; i < 256; i++) data[i] = i; WB(CACHE_wbL2(data, 1024, CACHE_WAIT);) }
        barrier(); if (DNUM == 1) { EdmaMgr_copy1D1D(channel, data, copy, 1024); EdmaMgr_wait(channel); } barrier(); } }`,
      C66X,
    ));

  it('of which one reads what the EDMA of the other brought', () =>
    expectEachNeeded(
      `${arrays('.ext', 'data')} ${arrays('.l2', 'result')} int sum; void main(void) { int i; void *channel = EdmaMgr_alloc(1); for (;;) {
        if (DNUM == 0) { EdmaMgr_copy1D1D(channel, result, data, 1024); EdmaMgr_wait(channel); }
        barrier(); if (DNUM == 1) { INV(Cache_inv(data, 1024, Cache_Type_ALL, TRUE);) for (i = 0; i < 256; i++) sum += data[i]; } barrier(); } }`,
      C66X,
    ));
});

it("a platform's name for external memory needs no MEMORY", () =>
  expectEachNeeded(
    `${arrays('.ext', 'from', 'to')} int main(void) { int i; for (;;) {
      for (i = 0; i < 256; i++) from[i] += to[i];
      WB(Edma3_CacheFlush((unsigned)from, 1024);) INV(Edma3_CacheInvalidate((unsigned)to, 1024);)
      DAT_wait(DAT_copy(from, to, 1024)); } }`,
    { ...C674X, files: { 'link.cmd': 'SECTIONS { .ext > DDR }' } },
  ));

it("a platform's range that may be an uncached view is not taken for MSMC", async () => {
  const source = `#pragma DATA_SECTION(ready, ".flags")\nvolatile int ready;
    int main(void) { if (DNUM == 0) ready = 1; else while (!ready); return 0; }`;
  const inRange = (name: string): Promise<string[]> =>
    verdictsOn(source, { ...C66X, files: { 'link.cmd': `SECTIONS { .flags > ${name} }` } });
  expect(await inRange('MSMC')).toEqual(['error missing-invalidate']);
  expect(await inRange('MSMCSRAM_NC_VIRT')).toEqual([]);
});

it('a run goes on where a guess about the board has led to an error exit', () =>
  expectEachNeeded(
    `${arrays('.ext', 'x', 'y')} int board;
    void identify(void) { if (*(volatile unsigned *)0x01C14018 == 0x1B7D102F) board = 1; }
    void main(void) { int i, k;
      for (k = 0; k < 2; k++) { board = 0; identify(); }
      if (board != 1) { puts("Unknown board"); return; }
      for (i = 0; i < 256; i++) x[i]++;
      WB(CacheWB((unsigned)x, 1024);) DAT_wait(DAT_copy(x, y, 1024)); }`,
    C674X,
  ));

it('a test that runs an unknown number of times is judged like any other', () =>
  expectEachNeeded(
    `${arrays('.ext', 'x', 'y')} extern const int instances;
    void test(void) { int i; for (i = 0; i < 256; i++) x[i]++;
      WB(CacheWB((unsigned)x, 512);) WB(CacheWB((unsigned)x + 512, 512);) DAT_wait(DAT_copy(x, y, 1024)); }
    int main(void) { int k; for (k = 0; k < instances; k++) test(); return 0; }`,
    C674X,
  ));

it('buffers on the heap are followed through a structure', () =>
  expectEachNeeded(
    `typedef struct { short *in, *out; int length; } Job; short line[512];
    void run(Job *job) { int i, id; for (i = 0; i < job->length; i++) job->in[i] += job->out[i];
      WB(BCACHE_wb(job->in, job->length * 2, TRUE);) DAT_copy(job->in, line, job->length * 2);
      INV(BCACHE_inv(job->out, job->length * 2, TRUE);) id = DAT_copy(line, job->out, job->length * 2); DAT_wait(id); }
    int main(void) { Job job; job.length = 512; job.in = memalign(128, 1024); job.out = memalign(128, 1024); for (;;) run(&job); }`,
    {
      ...C674X,
      files: {
        'link.cmd': `-heap 0x4000 MEMORY { L2: o = 0x11800000, l = 0x30000 EXT: o = 0xC0000000, l = 0x100000 }
      SECTIONS { .text > L2 .stack > L2 .far > L2 .bss > L2 .sysmem > EXT }`,
      },
    },
  ));
