import { describe, expect, it } from 'vitest';
import { arrays, bump, fill, use, verdictsOn } from './support';
import { C66X, expectTwins, mended } from './twins';

const TWO = { ...C66X, settings: { cores: { 0: 'first', 1: 'second' } } };
const INVALIDATE = 'Cache_inv(x, 1024, Cache_Type_ALL, TRUE);';
const WRITE_BACK = 'Cache_wb(x, 1024, Cache_Type_ALL, TRUE);';

describe('data under a lock', () => {
  const LEAVE = 'GateMP_leave(0, key);';
  const source = `${arrays('.msmc', 'x')}
    void main(void) { int n, key; for (n = 0; n < 50; n++) {
      key = GateMP_enter(0);
      ${INVALIDATE}
      x[0]++;
      x[1] += DNUM;
      ${WRITE_BACK}${LEAVE} } }`;

  it('is written back before the lock is released', async () => {
    await expectTwins(
      source,
      C66X,
      [WRITE_BACK + LEAVE, LEAVE + WRITE_BACK],
      'error missing-writeback',
    );
  });

  it('is invalidated before its first read', async () => {
    const { text } = await mended(source.replace(INVALIDATE, ''), C66X);
    expect(text).toMatch(/Cache_wbInv\(.*\);\s*x\[0\]\+\+/);
  });
});

describe('a buffer that goes to another core and back', () => {
  const SEND = 'MessageQ_put(1, m);';
  const RETURN = 'Cache_wb(x, sizeof x, Cache_Type_ALL, TRUE);';
  const source = `${arrays('.ext', 'x')}int sum; void *m;
    void first(void) { int i, n; for (n = 0; n < 9; n++) {
      ${fill('x')}${WRITE_BACK}${SEND}
      MessageQ_get(0, &m, -1); ${INVALIDATE} ${use('x')} } }
    void second(void) { int i; for (;;) {
      MessageQ_get(1, &m, -1); ${INVALIDATE} ${bump('x')} ${RETURN} MessageQ_put(0, m); } }`;

  it('is written back before the message', async () => {
    await expectTwins(
      source,
      TWO,
      [WRITE_BACK + SEND, SEND + WRITE_BACK],
      'error missing-writeback',
    );
  });

  it('is written back by the core that changed it', async () => {
    expect(await verdictsOn(source.replace(RETURN, ''), TWO)).toContain('error missing-writeback');
  });
});

it('a loop that polls the flag of each slot in turn must invalidate it', async () => {
  const needed = 'CACHE_invL1d((void *)slots[k], 4, CACHE_WAIT);';
  const source = `#pragma DATA_SECTION(slots, ".msmc")
    #pragma DATA_ALIGN(slots, 128)
    volatile int slots[4][32];
    void first(void) { int k; for (k = 0; k < 4; k++) { slots[k][0] = 1; CACHE_wbL1d((void *)slots[k], 4, CACHE_WAIT); } }
    void second(void) { int k; for (k = 0; k < 4; k++) while (!slots[k][0]) { ${needed} } }`;
  await expectTwins(source, TWO, [needed], 'error missing-invalidate');
});

it("a heap block stays a core's own after it is freed", async () => {
  const source = `int sum;
    void main(void) { int *p = malloc(64); p[DNUM] += 1; sum = p[0]; free(p); }`;
  expect(await verdictsOn(source, { ...C66X, heap: 'EXT' })).toEqual([]);
});

it('a search through a shared table is no poll', async () => {
  const source = `${arrays('.msmc', 'x')}int sum;
    void first(void) { int i; for (i = 0; i < 256; i++) x[i] = unknown(); ${WRITE_BACK} join(); }
    void second(void) { int at = 3; join(); while (x[at] != at) at = x[at]; sum = at + x[3]; }`;
  expect(await verdictsOn(source, TWO)).toEqual([]);
});

it('a message to somebody else does not hand the data over', async () => {
  const source = `${arrays('.msmc', 'x')}int sum;
    void first(void) { int i; ${bump('x')} MessageQ_put(7, 0); ${WRITE_BACK} barrier(); }
    void second(void) { int i; barrier(); ${use('x')} }`;
  await expectTwins(source, TWO, [WRITE_BACK], 'error missing-writeback');
});

it('a mailbox whose flag both cores write is theirs in turn', async () => {
  const source = `#pragma DATA_SECTION(box, ".msmc")
    #pragma DATA_ALIGN(box, 128)
    struct { volatile int turn; int request, reply; } box; int sum;
    void await(int turn) { do Cache_inv(&box, sizeof box, Cache_Type_ALL, TRUE); while (box.turn != turn); }
    void pass(int turn) { box.turn = turn; Cache_wb(&box, sizeof box, Cache_Type_ALL, TRUE); }
    void first(void) { for (;;) { await(0); box.request = box.reply + 1; pass(1); } }
    void second(void) { for (;;) { await(1); box.reply = box.request * 2; pass(0); } }`;
  expect(await verdictsOn(source, TWO)).toEqual([]);
});

it('attaching to another core is a wait for it', async () => {
  const source = `${arrays('.msmc', 'x')}int sum;
    void first(void) { int i; ${fill('x')} ${WRITE_BACK} Ipc_attach(1); }
    void second(void) { int i; Ipc_attach(0); for (;;) { ${use('x')} Task_sleep(1); } }`;
  await expectTwins(source, TWO, ['Ipc_attach(0);'], 'error missing-invalidate');
});
