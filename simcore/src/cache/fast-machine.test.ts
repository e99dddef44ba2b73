import fc from 'fast-check';
import { describe, it } from 'vitest';
import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import type { Machine } from '../program/machine';
import { builtInDevice, streamLoop, TEST_ROWS, type TestAccess } from './testing';
import { machines } from './testing-agreement';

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

describe.each(FAMILIES)('the fast machine on %s', { timeout: 60_000 * RUNS }, (target) => {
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

describe.each(['c6713', 'c6416', 'c6748', 'c6678'])(
  'warping on %s',
  { timeout: 60_000 * RUNS },
  (target) => {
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
    });
  },
);
