import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { resetSetup, type CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import type { Machine } from '../program/machine';
import { createMachine } from './fast-machine';
import { PairKind } from './pair-table';
import { createReferenceMachine } from './reference-machine';
import { Counter, COUNTERS_PER_ROW, type Tally } from './tally';
import { builtInDevice, streamLoop, tallyWithRows, TEST_ROWS, type TestAccess } from './testing';
import type { MovingRange } from './warp/movement';

const KB = 1024;
const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
const FAMILIES = ['c6201', 'c6701', 'c6713', 'c6416', 'c6455', 'c6748', 'c6678'];

/** Small caches, so that short programs evict. */
function setups(device: Device): fc.Arbitrary<CacheSetup> {
  const small = (level: 'l1d' | 'l1p' | 'l2'): fc.Arbitrary<number> =>
    fc.constantFrom(...device[level].sizes.slice(0, level === 'l2' ? 2 : 3));
  const outside = device.memory.filter(({ kind }) => kind === 'external' || kind === 'shared');
  const cacheable = fc.constantFrom(outside, outside, outside, []);
  return fc.record({ l1d: small('l1d'), l1p: small('l1p'), l2: small('l2'), cacheable });
}

function addresses(device: Device): fc.Arbitrary<number> {
  const origin = fc.constantFrom(...device.memory.slice(-4).map((region) => region.origin));
  const first = fc.constant(device.memory[0].origin);
  const offset = fc.oneof(
    fc.constant(0),
    fc.nat(40).map((n) => n * 8),
    fc.nat(300),
  );
  return fc
    .tuple(fc.oneof(origin, first), fc.integer({ min: 1, max: 6 }), offset)
    .map(([base, way, within]) => base + way * 8 * KB + within);
}

const row = fc.nat(TEST_ROWS - 1);
const level = fc.constantFrom('l1d', 'l1p', 'l2');

function accesses(device: Device): fc.Arbitrary<Required<TestAccess>> {
  return fc.record({
    address: addresses(device),
    size: fc.constantFrom(1, 2, 4, 8),
    stride: fc.constantFrom(0, 1, 2, 4, 4, 8, 8, 16, -2, -4, -8, 6, 24, 64, 136),
    gap: fc.constantFrom(0, 0, 1, 1, 3),
    write: fc.boolean(),
    row,
  });
}

type Step = (machine: Machine) => void;

function steps(device: Device): fc.Arbitrary<Step> {
  const address = addresses(device);
  const range = fc.record({ address, bytes: fc.nat(4 * KB) });
  const stream = fc
    .tuple(fc.nat(300), fc.array(accesses(device), { minLength: 1, maxLength: 5 }))
    .map(
      ([iterations, body]): Step =>
        (m) =>
          m.stream(streamLoop(iterations, body)),
    );
  const single = accesses(device).map(
    (a): Step =>
      (m) =>
        m[a.write ? 'write' : 'read'](a.row, a.address, a.size, a.gap),
  );
  const fetch = fc.tuple(row, range, fc.integer({ min: 1, max: 8 })).map(
    ([at, code, density]): Step =>
      (m) =>
        m.fetch(at, code.address, code.bytes, density),
  );
  const action = fc.constantFrom('writeback', 'invalidate', 'writeback-invalidate');
  const maintain = fc.record({ level, action, range: fc.option(range, { nil: undefined }) }).map(
    (operation): Step =>
      (m) =>
        m.maintain(0, operation),
  );
  const configure = fc
    .oneof(
      fc.record({ kind: fc.constant('size'), level, bytes: fc.constantFrom(0, 8 * KB, 32 * KB) }),
      fc.record({ kind: fc.constant('freeze'), level, frozen: fc.boolean() }),
      fc.record({
        kind: fc.constant('region'),
        address,
        bytes: fc.constant(1),
        cacheable: fc.boolean(),
      }),
    )
    .map(
      (change): Step =>
        (m) =>
          m.configure(change),
    );
  const idle = fc.nat(20).map(
    (cycles): Step =>
      (m) =>
        m.idle(cycles),
  );
  return fc.oneof({ arbitrary: stream, weight: 10 }, single, fetch, maintain, configure, idle);
}

function machines(device: Device, setup: CacheSetup) {
  const [fastTally, plainTally] = [tallyWithRows(), tallyWithRows()];
  const fast = createMachine(device, setup, fastTally);
  const plain = createReferenceMachine(device, setup, plainTally);
  const expectAgreement = (): void => {
    fast.finish();
    plain.finish();
    expectSameResults(fastTally, plainTally, fast.cyclesExtrapolated);
  };
  return { fast, plain, expectAgreement };
}

const MISS_COUNTERS = Array.from({ length: Counter.l1dReadStalls }, (_, n) => n as Counter).filter(
  // How many writes merge depends on timing.
  (counter) => counter !== Counter.l2Writes,
);
const STALLS = [
  Counter.l1dReadStalls,
  Counter.writeBufferStalls,
  Counter.bankStalls,
  Counter.l1pStalls,
];

/** Recording a state makes the DRAM controller report writes sooner, which moves a little blame. */
const UNCOMPARED = [Counter.dramConflictStalls, Counter.dramTurnaroundStalls];

function countersOf(tally: Tally): string[] {
  return [...tally.counts].flatMap((count, index) => {
    const counter = index % COUNTERS_PER_ROW;
    const name = `row ${Math.floor(index / COUNTERS_PER_ROW)} ${Counter[counter] ?? counter}`;
    return count === 0 || UNCOMPARED.includes(counter) ? [] : [`${name} ${count}`];
  });
}

function expectSameResults(fast: Tally, plain: Tally, cyclesExtrapolated: boolean): void {
  const pairs = (tally: Tally): string[] =>
    tally
      .pairs()
      .filter((pair) => !cyclesExtrapolated || pair.kind !== PairKind.dramRow)
      .map((pair) => JSON.stringify(pair))
      .sort();
  expect(pairs(fast)).toEqual(pairs(plain));
  if (!cyclesExtrapolated) return expect(countersOf(fast)).toEqual(countersOf(plain));
  for (const counter of MISS_COUNTERS) {
    expect(fast.total(counter), Counter[counter]).toBe(plain.total(counter));
  }
  const stalls = (tally: Tally): number => STALLS.reduce((sum, c) => sum + tally.total(c), 0);
  expect(Math.abs(stalls(fast) - stalls(plain))).toBeLessThanOrEqual(0.01 * stalls(plain));
}

describe.each(FAMILIES)('the fast machine on %s', (target) => {
  const device = builtInDevice(target);

  it('gives every counter and pair of the reference on random programs', () => {
    const programs = fc.array(steps(device), { minLength: 10, maxLength: 40 });
    const property = fc.property(setups(device), programs, (setup, program) => {
      const { fast, plain, expectAgreement } = machines(device, setup);
      for (const step of program) [fast, plain].forEach(step);
      expectAgreement();
    });
    fc.assert(property, { seed: 1, numRuns: 25 * RUNS, endOnFailure: true });
  });
});

describe.each(['c6713', 'c6416', 'c6748', 'c6678'])('warping on %s', (target) => {
  const device = builtInDevice(target);
  const external = device.memory[device.memory.length - 1].origin;
  const cachedSetups = setups(device).filter((setup) => setup.l1d > 0);
  /** Each array has 2 MB; two accesses that share one overlap, as in a stencil. */
  const walkers = (base: number) =>
    fc
      .tuple(
        accesses(device),
        fc.nat(3),
        fc.nat(40),
        fc.constantFrom(0, 8, 16, 16, 16, 16, -16, 32, 24),
      )
      .map(([access, array, offset, stride]) => ({
        ...access,
        address: base + (2 * array + 1) * KB * KB + offset * 4,
        stride: array === 0 ? 16 : stride,
      }));
  const bodies = fc
    .constantFrom(external, 0)
    .chain((base) => fc.array(walkers(base), { minLength: 1, maxLength: 3 }));

  it('agrees with the reference on long streams, and leaves the same state', () => {
    const trips = fc.integer({ min: 20_000, max: 30_000 });
    const property = fc.property(cachedSetups, bodies, trips, (setup, body, iterations) => {
      const { fast, plain, expectAgreement } = machines(device, setup);
      const backwards = body.map(({ address, stride, size }) => ({
        address: address + stride * iterations,
        stride: -8 * stride,
        size,
      }));
      for (const machine of [fast, plain]) {
        machine.stream(streamLoop(iterations, body));
        machine.stream(streamLoop(iterations, body));
        machine.stream(streamLoop(Math.floor(iterations / 8), backwards));
      }
      expectAgreement();
    });
    fc.assert(property, { seed: 2, numRuns: 5 * RUNS, endOnFailure: true });
  }, 600_000);
});

describe('warping an outer loop', () => {
  const device = builtInDevice('c6678');
  const DDR = 0x80000000;
  const cacheable = [{ origin: DDR, length: 2 ** 28 }];

  /** Returns the number of iterations that the fast machine had to run. */
  function compare(
    setup: Partial<CacheSetup>,
    trips: number,
    ranges: MovingRange[],
    body: (machine: Machine, iteration: number) => void,
  ): number {
    const { fast, plain, expectAgreement } = machines(device, { ...resetSetup(device), ...setup });
    for (let iteration = 0; iteration < trips; iteration++) body(plain, iteration);
    const warp = fast.planWarp(ranges, 20_000)!;
    let simulated = 0;
    for (let iteration = 0, due = warp.period; iteration < trips; iteration++) {
      body(fast, iteration);
      simulated++;
      if (--due > 0) continue;
      iteration += warp.skip(trips - iteration - 1);
      due = warp.period;
    }
    warp.end();
    // Reading it all again shows whether the jump left the right lines and histories.
    for (const { origin, length } of ranges) {
      const again = streamLoop(Math.floor(length / 64), [
        { address: origin + length - 4, size: 4, stride: -64 },
      ]);
      for (const machine of [fast, plain]) machine.stream(again);
    }
    expectAgreement();
    return simulated;
  }

  it('skips most rows of an image filtered with a fixed table', () => {
    const [image, table, output] = [DDR, DDR + 0x800000, DDR + 0x900000];
    const [rows, pitch] = [2000, 1024];
    const ranges = [
      { origin: image, length: rows * pitch, shift: pitch },
      { origin: table, length: pitch, shift: 0 },
      { origin: output, length: rows * pitch, shift: pitch },
    ];
    const simulated = compare({ l2: 32 * KB, cacheable }, rows, ranges, (machine, y) => {
      machine.fetch(3, 0x800000, 256, 4);
      machine.stream(
        streamLoop(pitch / 16, [
          { address: image + y * pitch, size: 8, stride: 16, row: 0 },
          { address: table, size: 8, stride: 16, gap: 0, row: 1 },
          { address: output + y * pitch, size: 8, stride: 16, write: true, row: 2 },
        ]),
      );
    });
    expect(simulated).toBeLessThan(rows / 4);
  });

  it.each([
    ['L2 SRAM', 0x800000, 232, 1000],
    ['DDR', DDR, 2000, 2500],
  ])('lets the sets rotate when everything moves together, in %s', (_, image, pitch, rows) => {
    const output = image + rows * pitch + 2 * pitch;
    const ranges = [image, output].map((origin) => ({
      origin,
      length: (rows + 1) * pitch,
      shift: pitch,
    }));
    const simulated = compare(
      { l1d: 8 * KB, l2: 32 * KB, cacheable },
      rows,
      ranges,
      (machine, y) => {
        machine.stream(
          streamLoop(Math.floor(pitch / 32), [
            { address: image + y * pitch, size: 8, stride: 32, row: 0 },
            { address: image + (y + 1) * pitch, size: 8, stride: 32, gap: 0, row: 1 },
            { address: output + y * pitch, size: 8, stride: 32, write: true, row: 2 },
          ]),
        );
      },
    );
    expect(simulated).toBeLessThan(rows / 2);
  });

  it('skips repeated frames whose own streams warp', () => {
    const frame = { origin: 0x0c000000, length: 1024 * KB, shift: 0 };
    const simulated = compare({}, 12, [frame], (machine) => {
      machine.stream(
        streamLoop(frame.length / 32, [{ address: frame.origin, size: 8, stride: 32 }]),
      );
      machine.maintain(1, {
        level: 'l1d',
        action: 'invalidate',
        range: { address: frame.origin, bytes: 256 },
      });
    });
    expect(simulated).toBeLessThanOrEqual(4);
  });

  it('refuses ranges that overlap and move differently', () => {
    const { fast } = machines(device, resetSetup(device));
    const walk = { origin: DDR, length: 64 * KB, shift: 4 };
    expect(fast.planWarp([walk, { origin: DDR + 64, length: 4, shift: 0 }], 1)).toBeUndefined();
  });

  it('counts a billion reads without making them', () => {
    const tally = tallyWithRows();
    const machine = createMachine(device, { ...resetSetup(device), cacheable }, tally);
    const pass = streamLoop(2 ** 24, [{ address: DDR, size: 1 }]);
    const warp = machine.planWarp([], pass.iterations)!;
    for (let passes = 0; passes < 64; passes += 1 + warp.skip(63 - passes)) machine.stream(pass);
    expect(tally.total(Counter.l1dReads)).toBe(2 ** 30);
    expect(tally.total(Counter.l1dCompulsory)).toBe(2 ** 24 / 64);
    expect(tally.total(Counter.l1dCapacity)).toBe((63 * 2 ** 24) / 64);
  });
});
