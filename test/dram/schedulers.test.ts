import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { policyNames } from '#simcore/dram/controller/policies';
import { busCeilings } from '#simcore/dram/device/ceilings';
import { dramPartNames } from '#simcore/dram/device/parts';
import { burstBytes } from '#simcore/dram/device/protocol';
import { comparePoliciesOn, replay } from '#simcore/dram/replay/replay';
import { addressMapOf, dramSystem } from '#simcore/dram/system';
import { RequestList } from '#simcore/dram/trace/reader';
import { audited, columnsOf, expectWithin, KB, read, repeat, write } from './helpers';

const ddr1333 = dramSystem('ddr3-1333');
const ddr1600 = dramSystem('ddr3-1600');
const PAGE = 8 * KB;
const STRIDE = 64 * KB;

describe('idle latency on DDR3-1333', () => {
  // One clock to be seen, then CL + 4 = 13, plus tRCD = 9, plus tRP = 9.
  test.each([
    ['a row hit', 64, 14],
    ['a closed bank', PAGE, 23],
    ['a conflict', STRIDE, 32],
  ])('%s', async (_, address, latency) => {
    const run = await audited(ddr1333, [[read(0), read(address, 100)]]);
    expect(run.completionCycle).toBe(100 + latency);
  });
});

describe('clocks per request, as Ramulator measures them', () => {
  const twoArrays = (distance: number) =>
    repeat(2000, (i) => read((i % 2) * distance + (i >> 1) * 64));
  const walk = (pitch: number) => repeat(2000, (i) => read(i * pitch));
  const together = twoArrays(16 * STRIDE);
  const apart = twoArrays(16 * STRIDE + PAGE);

  test.each([
    ['one bank, dependent', ddr1333, together, 'fcfs', true, 33.7],
    ['moved by a page, dependent', ddr1333, apart, 'fcfs', true, 15.5],
    ['one bank, in order', ddr1333, together, 'fcfs', false, 33.6],
    ['moved by a page, in order', ddr1333, apart, 'fcfs', false, 4.2],
    ['one bank, reordered', ddr1333, together, 'fr-fcfs', false, 5.05],
    ['a column of pitch 64 KB', ddr1600, walk(STRIDE), 'fr-fcfs', false, 40.3],
    ['a column of pitch 8 KB, reordered', ddr1600, walk(PAGE), 'fr-fcfs', false, 8.3],
    ['a column of pitch 8 KB, in order', ddr1600, walk(PAGE), 'fcfs', false, 12.4],
    ['sequential', ddr1600, walk(64), 'fcfs', false, 4.2],
  ] as const)('%s', async (_, system, requests, policy, dependent, clocks) => {
    const run = await audited(system, [requests], { policy, dependent });
    expectWithin(run.completionCycle / requests.length, clocks, 0.03);
  });

  test('a comparison shows that reordering and XOR hide a conflict that TI suffers', async () => {
    const reports = await comparePoliciesOn(ddr1333, twoArrays(17 * STRIDE));
    expect(reports.filter(({ whatIf }) => !whatIf).map(({ policy }) => policy)).toEqual(['emif']);
    const clocks = Object.fromEntries(reports.map((r) => [r.policy, r.completionCycle / 2000]));
    expect(clocks.emif).toBeGreaterThan(32);
    expect(clocks['fr-fcfs']).toBeLessThan(5.5);
    expect(clocks.permutation).toBeLessThan(4.5);
  });
});

describe('with row A open and B, A, B, A queued', () => {
  const [a, b] = [0, STRIDE];
  const requests = [read(a), ...[b, a + 64, b + 64, a + 128].map((address) => read(address, 11))];

  test.each([
    ['fcfs', 4],
    ['emif', 4],
    ['fr-fcfs', 1],
  ] as const)('%s activates %i more', async (policy, activates) => {
    expect((await audited(ddr1333, [requests], { policy })).activates).toBe(1 + activates);
  });
});

describe("TI's EMIF", () => {
  /** A conflict keeps the controller busy while the requests of interest queue up behind it. */
  const busy = [read(7 * PAGE), read(7 * PAGE + STRIDE)];
  const order = async (requests: ReturnType<typeof read>[], settings = {}) => {
    const run = await audited(dramSystem('c6455', settings), [[...busy, ...requests]]);
    return columnsOf(run)
      .slice(busy.length)
      .map(({ command }) => command[0])
      .join('');
  };

  test('a read passes a write to another 2048-byte block, but not to its own', async () => {
    expect(await order([write(0), read(2048)])).toBe('RW');
    expect(await order([write(0), read(1024)])).toBe('WR');
  });

  test('the oldest command is promoted once enough have passed it', async () => {
    const requests = [write(0), ...repeat(4, (i) => read(2048 + 32 * i))];
    expect(await order(requests)).toBe('RRRRW');
    expect(await order(requests, { promoteAfter: 2 })).toBe('RRWRR');
  });

  test('reads and writes alternate in batches', async () => {
    const requests = [write(0), write(32), write(64), read(2048), read(2080)];
    expect(await order(requests, { readBatch: 3, writeBatch: 2 })).toBe('RWWRW');
  });

  test('between masters it prefers the open row', async () => {
    const stream = (base: number) => repeat(100, (i) => read(base + 64 * i));
    const run = await audited(ddr1333, [stream(0), stream(STRIDE)]);
    expect(run.inOrder.rowHits).toBeLessThan(100);
    expect(run.rowHits).toBeGreaterThan(150);
  });

  test('eight intervals without refresh force four', async () => {
    const run = await audited(ddr1333, [repeat(1400, (i) => read(i * STRIDE))]);
    const refreshes = run.schedule.filter(({ command }) => command === 'REF');
    expect(refreshes.map(({ time }) => Math.floor(time / 5200))).toEqual([8, 8, 8, 8]);
  });
});

describe('refresh', () => {
  test('an elastic one waits for an idle spell that a periodic one does not', async () => {
    const requests = [...repeat(200, (i) => read(64 * i, 5000)), read(0, 7000)];
    const firstRefresh = async (refresh: 'periodic' | 'elastic') => {
      const { schedule } = await audited(ddr1333, [requests], { refresh });
      return schedule.find(({ command }) => command === 'REF')?.time;
    };
    expect(await firstRefresh('periodic')).toBeLessThan(5220);
    expect(await firstRefresh('elastic')).toBeGreaterThan(5800 + 107);
  });

  test.each(['emif', 'periodic', 'elastic'] as const)(
    '%s skips a pause exactly',
    async (refresh) => {
      const requests = [read(0), read(64, 52_000_020), read(128, 52_100_000)];
      const skipping = await replay(ddr1333, async () => [new RequestList('', requests)], {
        refresh,
      });
      expect(await audited(ddr1333, [requests], { refresh })).toMatchObject(skipping);
    },
  );

  test('a pause of days takes no time', async () => {
    const requests = [read(0), read(0, 5200 * 1e11 + 1000)];
    const report = await replay(ddr1333, async () => [new RequestList('', requests)]);
    expect(report.refreshes).toBe(1e11);
  });
});

describe('real-time bundling', () => {
  const opening = repeat(4, (bank) => read(bank * PAGE));
  const mixed = repeat(4, (bank) => (bank % 2 ? write : read)(bank * PAGE + 64, 200));

  test.each([
    ['fcfs', [0, 9, 27, 36]],
    ['bundling', [0, 4, 13, 17]],
  ] as const)('R, W, R, W under %s', async (policy, times) => {
    const columns = columnsOf(await audited(ddr1600, [[...opening, ...mixed]], { policy })).slice(
      4,
    );
    expect(columns.map(({ time }) => time - columns[0].time)).toEqual(times);
  });

  test('serves no bank twice in a round', async () => {
    const masters = repeat(4, (bank) =>
      repeat(40, (i) => (bank ? write : read)(bank * PAGE + 64 * i)),
    );
    const banks = columnsOf(await audited(ddr1600, masters, { policy: 'bundling' })).map(
      (c) => c.bank,
    );
    // Once all four rows are open, every round holds each bank once.
    const start = banks.indexOf(3) + 1;
    for (let round = 0; round < 30; round++) {
      expect(banks.slice(start + 4 * round, start + 4 * round + 4).sort()).toEqual([0, 1, 2, 3]);
    }
  });
});

describe('bus efficiency with a burst of 8 ns, tFAW 48 ns and tRTRS 4 ns', () => {
  const timing = { tRRD: 6, tFAW: 24, tRTRS: 2 };
  const system = dramSystem('ddr3-1333', { ranks: 2, clockMHz: 500, timing });
  const oneRank = (i: number) => (i >> 3) * 16 + (i % 8);
  const alternating = (i: number) => (i >> 4) * 16 + (i % 2) * 8 + ((i >> 1) % 8);

  test.each([
    ['one rank', oneRank, 'rank-hopping', (4 * 8) / 48],
    ['alternating ranks', alternating, 'fcfs', 8 / (8 + 4)],
    ['rank hopping', alternating, 'rank-hopping', (8 * 8) / (8 * 8 + 4)],
  ] as const)('%s', async (_, page, policy, efficiency) => {
    const requests = repeat(4000, (i) => read(page(i) * PAGE));
    const run = await audited(system, [requests], { policy, page: 'closed', refresh: 'off' });
    expectWithin(run.busEfficiency, efficiency, 0.003);
  });

  test('the ceilings say the same', () => {
    const ceilings = busCeilings(system.device);
    expect(ceilings).toEqual({ oneBank: 4 / 33, activateLimited: 2 / 3, rankSwitchLimited: 2 / 3 });
  });
});

describe('a light thread beside a streaming one in its bank', () => {
  const streaming = repeat(6000, (i) => read((i >> 7) * STRIDE + (i % 128) * 64));
  const light = repeat(30, (i) => read((100 + i) * STRIDE, 11_000 + 400 * i));
  const meanWait = async (policy: 'fr-fcfs' | 'par-bs' | 'tcm', others = [streaming]) => {
    const columns = columnsOf(await audited(ddr1333, [...others, light], { policy }));
    const own = columns.filter(({ page = 0 }) => page * PAGE >= 100 * STRIDE);
    return own.reduce((sum, { time }, i) => sum + time - light[i].time, 0) / light.length;
  };

  test('TCM lets it overtake', async () => {
    expect(await meanWait('tcm')).toBeLessThan(0.4 * (await meanWait('fr-fcfs')));
  });

  test('PAR-BS serves the thread with the shortest batch first', async () => {
    const heavy = repeat(6, (i) => read(i * STRIDE));
    const masters = [heavy, [read(100 * STRIDE, 7)]];
    const position = async (policy: 'fr-fcfs' | 'par-bs') =>
      columnsOf(await audited(ddr1333, masters, { policy })).findIndex(({ page }) => page === 800);
    expect(await position('fr-fcfs')).toBe(6);
    expect(await position('par-bs')).toBe(1);
  });
});

describe.each(policyNames)('%s', (policy) => {
  const access = fc.record({
    page: fc.oneof(fc.nat(3), fc.nat(200)),
    burst: fc.nat(300),
    bursts: fc.constantFrom(1, 1, 1, 2, 5),
    isWrite: fc.boolean(),
    gap: fc.constantFrom(0, 0, 0, 0, 1, 7, 40, 900),
  });
  const scenario = fc.record({
    part: fc.constantFrom(...dramPartNames),
    ranks: fc.constantFrom(1 as const, 2 as const),
    page: fc.constantFrom(undefined, 'open' as const, 'closed' as const),
    refresh: fc.constantFrom(undefined, 'elastic' as const),
    dependent: fc.boolean(),
    masters: fc.array(fc.array(access, { minLength: 1, maxLength: 80, size: 'max' }), {
      minLength: 1,
      maxLength: 3,
    }),
  });

  test('moves every burst once, by a legal schedule, on every standard', async () => {
    const property = fc.asyncProperty(scenario, async ({ part, ranks, masters, ...options }) => {
      const system = dramSystem(part, { ranks, timing: { tREFI: 1200 } });
      const { pageBytes } = addressMapOf(system);
      const size = burstBytes(system.device);
      const traces = masters.map((accesses) => {
        let time = 0;
        return accesses.map(({ page, burst, bursts, isWrite, gap }) => ({
          address: page * pageBytes + burst * size,
          bytes: bursts * size,
          time: (time += gap),
          isWrite,
        }));
      });
      const expected = traces
        .flat()
        .flatMap(({ address, bytes, isWrite }) =>
          repeat(
            bytes / size,
            (i) => `${isWrite ? 'WR' : 'RD'} ${Math.floor((address + i * size) / pageBytes)}`,
          ),
        );
      const columns = columnsOf(await audited(system, traces, { ...options, policy }));
      expect(columns.map(({ command, page }) => `${command} ${page}`).sort()).toEqual(
        expected.sort(),
      );
    });
    await fc.assert(property, { seed: 8, numRuns: 60 });
  });
});
