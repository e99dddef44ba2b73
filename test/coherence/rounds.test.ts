import { describe, expect, it } from 'vitest';
import { arrays, bump, fill, program, use, verdictsOn, type Board } from './support';
import { C66X, C674X, expectTwins, mended } from './twins';

const PAIR: Board = { ...C66X, settings: { cores: { 0: 'producer', 1: 'consumer' } } };
const WRITE_BACK = 'error missing-writeback';
const INVALIDATE = 'error missing-invalidate';
const SEND = 'CACHE_wbL2(x, 1024, CACHE_WAIT);';
const DROP = 'CACHE_invL2(x, 1024, CACHE_WAIT);';
/** Marks the call that a twin lacks. */
const needed = (call: string): string => `/**/${call}`;

function pair(producer: string, consumer: string, declarations = ''): string {
  return `${arrays('.ext', 'x')} int sum; ${declarations}
    void producer(void) {\nint i, k, n = 0;\n${producer} }
    void consumer(void) {\nint i, k, n = 0;\n${consumer} }`;
}

describe('between cores', () => {
  const writer = `for (;;) { ${fill('x')} ${SEND} barrier(); barrier(); }`;
  const reader = `for (;;) { barrier(); ${DROP} ${use('x')} barrier(); }`;

  it('a write-back is needed on each path', () => {
    const paths = `for (;;) { if (n++ & 1) { ${bump('x')} ${needed(SEND)} } else { ${fill('x')} ${SEND} }
      barrier(); barrier(); }`;
    return expectTwins(pair(paths, reader), PAIR, [needed(SEND)], WRITE_BACK);
  });

  it('an invalidate is needed on each path', async () => {
    const paths = `for (;;) { barrier();
      if (n++ & 1) { ${needed(DROP)}\n${use('x')} } else { ${DROP} sum += x[3]; } barrier(); }`;
    await expectTwins(pair(writer, paths), PAIR, [needed(DROP)], INVALIDATE);
    const { message } = await mended(pair(writer, paths.replace(needed(DROP), '')), PAIR);
    expect(message).toMatch(/CACHE_invL2 at line \d+ covers it at other times, but not on this/);
  });

  it('one at the start does not serve the loop', async () => {
    const primed = `${fill('x')} ${SEND} ${writer.replace(SEND, needed(SEND))}`;
    await expectTwins(pair(primed, reader), PAIR, [needed(SEND)], WRITE_BACK);
    const warmed = `sum = x[0]; ${DROP} ${reader.replace(DROP, needed(DROP))}`;
    await expectTwins(pair(writer, warmed), PAIR, [needed(DROP)], INVALIDATE);
  });

  it('a write-back must come before the barrier', () => {
    const source = pair(`${fill('x')} ${SEND} barrier();`, `barrier(); ${use('x')}`);
    return expectTwins(source, PAIR, [`${SEND} barrier();`, `barrier(); ${SEND}`], WRITE_BACK);
  });

  it("another core's transfer gets the missing call on the side that has the cache", async () => {
    const moving = (from: string, to: string): string =>
      `DAT_wait(DAT_copy(${from}, ${to}, 1024));\n`;
    const near = `\n${arrays('.l2', 'near')}`;
    const sent = pair(`${fill('x')}barrier();`, `barrier();\n${moving('x', 'near')}`, near);
    expect((await mended(sent, PAIR)).text).toMatch(/CACHE_wbL2\(.*x, sizeof\(x\).*\nbarrier/);
    const brought = pair(
      `for (;;) {\n${moving('near', 'x')}barrier(); barrier(); }`,
      `for (;;) { barrier();\n${use('x')}barrier(); }`,
      near,
    );
    expect((await mended(brought, PAIR)).text).toMatch(/barrier\(\);\nCACHE_\w*[iI]nvL2\(/);
  });

  it('rounds are counted by flags too', () => {
    const flags =
      '#define GO (*(volatile int *)0x90000000)\n#define DONE (*(volatile int *)0x90000100)\n';
    const source = pair(
      `for (;;) { if (n++ & 1) { ${bump('x')} ${needed(SEND)} } else { ${fill('x')} ${SEND} }
        GO = 1; while (!DONE); DONE = 0; }`,
      `for (;;) { while (!GO); GO = 0; ${DROP} ${use('x')} DONE = 1; }`,
      `\n${flags}`,
    );
    return expectTwins(source, PAIR, [needed(SEND)], WRITE_BACK);
  });

  it.each([
    [
      'a sum that is built up over several barriers',
      `for (;;) { for (k = 0; k < 3; k++) { ${bump('x')} barrier(); } ${SEND} barrier(); barrier(); }`,
      `for (;;) { for (k = 0; k < 4; k++) barrier(); ${DROP} ${use('x')} barrier(); }`,
    ],
    [
      'a table that serves several barriers',
      `for (;;) { ${fill('x')} ${SEND} for (k = 0; k < 4; k++) barrier(); }`,
      `for (;;) { barrier(); ${DROP} for (k = 0; k < 3; k++) { ${use('x')} barrier(); } }`,
    ],
    [
      'a buffer that is cleared before the first barrier',
      `${fill('x')} barrier(); ${writer}`,
      `barrier(); ${reader}`,
    ],
    [
      'a wait for something else between two reads',
      writer,
      `for (;;) { barrier(); ${DROP} for (k = 0; k < 3; k++) { ${use('x')} Task_sleep(1); } barrier(); }`,
    ],
  ])('%s is sound', async (_, producer, consumer) => {
    expect(await verdictsOn(pair(producer, consumer), PAIR)).toEqual([]);
  });

  it.each(['volatile', ''])(
    'a %s pointer that another core hands over is followed',
    (qualifier) => {
      const drop = 'CACHE_invL2(block, 1024, CACHE_WAIT);';
      const source = pair(
        `for (;;) { int *block = x; ${fill('block')} CACHE_wbL2(block, 1024, CACHE_WAIT);
        JOB = block; barrier(); }`,
        `for (;;) { int *block; barrier(); block = JOB; ${drop} ${use('block')} }`,
        `\n#define JOB (*(int *${qualifier} *)0x90000000)\n`,
      );
      return expectTwins(source, PAIR, [drop], INVALIDATE);
    },
  );

  it('a slice that is picked through a pointer to a volatile constant is followed', () => {
    const send = 'CACHE_wbL2(x + first, 512, CACHE_WAIT);';
    const source = program(
      `int first; own = DNUM ? &one : &zero; first = 128 * number();
      for (;;) { for (i = 0; i < 128; i++) x[first + i] = i; ${send} barrier();
        CACHE_invL2(x + 128 - first, 512, CACHE_WAIT); sum += x[128 - first]; barrier(); }`,
      'volatile const int zero = 0, one = 1; volatile const int *own; int number(void) { return *own; }',
    );
    return expectTwins(source, C66X, [send], WRITE_BACK);
  });
});

describe('in one image for all cores', () => {
  const image = (master: number, declarations = ''): string =>
    program(
      `for (;;) if (DNUM == ${master}) { ${fill('x')} ${SEND} barrier(); barrier(); }
        else { barrier(); ${DROP} ${use('x')} barrier(); }`,
      declarations,
    );

  it('the master may be the last core', () => expectTwins(image(7), C66X, [DROP], INVALIDATE));

  it('code that nothing calls hides no fault', () => {
    const unused = `void self_test(void) { int i; ${fill('x')} CACHE_wbInvL2(x, 1024, CACHE_WAIT); }`;
    return expectTwins(image(0, unused), C66X, [SEND], WRITE_BACK);
  });
});

describe('round a ring', () => {
  const ring = (body: string, isOutgoing = false, qualifier = 'volatile'): string =>
    program(
      `int n = 0, k; load(0, x, 41); load(40, x, 41); load(41, x + 128, 40);
      EDMA3EnableTransfer(0x01C00000, 0, EDMA3_TRIG_MODE_EVENT);
      for (;;) { int *half; while (!full); full = 0; half = x + 128 * side;\n${body} }`,
      `volatile int full; ${qualifier} int side;
      interrupt void received(void) { side ^= 1; full = 1; }
      void load(int number, int *half, int link) {
        EDMA3CCPaRAMEntry set = { 0, 0x01D02000, 4, 128, 0x01D02000, ${isOutgoing ? '4, 0' : '0, 4'}, 0, 0, 0, 0, 1 };
        set.${isOutgoing ? 'srcAddr' : 'destAddr'} = (unsigned)half; set.linkAddr = 0x4000 + 32 * link;
        EDMA3SetPaRAM(0x01C00000, number, &set);
      }`,
    );
  const [drop, send] = ['CacheInv((unsigned)half, 512);', 'CacheWB((unsigned)half, 512);'];
  const read = 'for (i = 0; i < 128; i++) sum += half[i];\n';
  const write = 'for (i = 0; i < 128; i++) half[i] = i;\n';

  it('a volatile index that the handler moves is followed', () =>
    expectTwins(ring(drop + read), C674X, [drop, 'CacheInv((unsigned)x, 512);'], INVALIDATE));

  it('both halves show although a pass waits twice', () => {
    const source = ring(`${drop} ${read} Task_sleep(1);`, false, '');
    return expectTwins(source, C674X, [drop, 'CacheInv((unsigned)x + 512, 512);'], INVALIDATE);
  });

  it('an invalidate is needed on each path', () => {
    const body = `if (n++ % 3) { ${drop} ${read} } else { ${needed(drop)} ${read} }`;
    return expectTwins(ring(body), C674X, [needed(drop)], INVALIDATE);
  });

  it('a write-back is needed on each path', () => {
    const body = `if (n++ % 3) { ${write} ${send} } else { ${write} ${needed(send)} }`;
    return expectTwins(ring(body, true), C674X, [needed(send)], WRITE_BACK);
  });

  it.each([
    ['the end of the other half', `${drop} ${read} sum += x[128 * (1 - side) + 127];`],
    ['a half again after a wait', `${drop} for (k = 0; k < 3; k++) { ${read} Task_sleep(1); }`],
  ])('reading %s is sound', async (_, body) => {
    expect(await verdictsOn(ring(body), C674X)).toEqual([]);
  });
});
