import { describe, expect, it } from 'vitest';
import { bump, copy, fill, program, use, verdictsOn } from './support';
import { C66X, C674X, expectTwins } from './twins';

const [OUT, IN] = [copy('x', 'near'), copy('near', 'x')];
const WRITE_BACK = 'Cache_wb(x, sizeof x, Cache_Type_ALL, TRUE);';
const INVALIDATE = 'Cache_inv(x, sizeof x, Cache_Type_ALL, TRUE);';
const PEND = 'Semaphore_pend(mine, BIOS_WAIT_FOREVER);';
const POST = 'Semaphore_post(theirs);';

type Task = [loop: string, setUp?: string];

function tasks(...all: Task[]): string {
  const definitions = all.map(
    ([loop, setUp = ''], k) =>
      `void task${k}(int a, int b) { int i; ${setUp}\nwhile (1) { ${loop} } }\n`,
  );
  const starts = all.map((_, k) => `Task_create(task${k}, 0, 0);\n`);
  return program(`${starts.join('')}BIOS_start();\n`, definitions.join(''));
}

describe.each([
  { order: 'first', both: (worker: Task, mover: Task) => tasks(worker, mover) },
  { order: 'last', both: (worker: Task, mover: Task) => tasks(mover, worker) },
])('a task that hands over to one that transfers, and is written $order', ({ both }) => {
  it('needs its write-back', async () => {
    const source = both([PEND + fill('x') + WRITE_BACK + POST], [PEND + OUT + POST]);
    await expectTwins(source, C66X, [WRITE_BACK], 'error missing-writeback');
  });

  it("needs its invalidate, whatever the other's set-up does", async () => {
    const clear = `${fill('x')}Cache_wbInv(x, sizeof x, Cache_Type_ALL, TRUE);`;
    const source = both([PEND + INVALIDATE + use('x') + POST], [PEND + IN + POST, clear]);
    await expectTwins(source, C66X, [INVALIDATE], 'error missing-invalidate');
  });

  it.each([
    [WRITE_BACK, OUT, 'error missing-writeback'],
    [INVALIDATE, IN, 'error missing-invalidate'],
  ])('may wait for the transfer in the middle of its loop, after %s', async (call, move, fault) => {
    const source = both([call + POST + PEND + bump('x')], [PEND + move + POST]);
    await expectTwins(source, C66X, [call], fault);
  });
});

describe.each(['while (!quit)', 'for (k = 0; k < 10; k++)'])('tasks that loop with %s', (head) => {
  const looping = (...all: Task[]): string =>
    `volatile int quit; int k;\n${tasks(...all).replaceAll('while (1)', head)}`;

  it('may wait in the middle of the loop', async () => {
    const source = looping([WRITE_BACK + POST + PEND + bump('x')], [PEND + OUT + POST]);
    await expectTwins(source, C66X, [WRITE_BACK], 'error missing-writeback');
  });

  it('are not run like handlers, at every wait of another', async () => {
    const worker = `${fill('x')}${copy('near', '(int *)0x00860000')}Task_sleep(1);${WRITE_BACK}${POST}${PEND}`;
    expect(await verdictsOn(looping([worker], [PEND + OUT + POST]), C66X)).toEqual([]);
  });
});

it('does not hold a set-up against the loop of a later task', async () => {
  const source = tasks([PEND + POST, IN], [PEND + bump('x') + POST]);
  expect(await verdictsOn(source, C66X)).toEqual([]);
});

it("does not take a declared function's source for a callback", async () => {
  const library = `void CacheInv(unsigned base, unsigned bytes) {
    *(volatile unsigned *)0x01844018 = base; *(volatile unsigned *)0x0184401C = bytes / 4; }`;
  const needed = 'CacheInv((unsigned)x, 1024);';
  const body = `CacheInv((unsigned)near, 1024); for (;;) { ${IN} ${needed} Task_sleep(1); ${use('x')} }`;
  await expectTwins(program(body, library), C674X, [needed], 'error missing-invalidate');
});
