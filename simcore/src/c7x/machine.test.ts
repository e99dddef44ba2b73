import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Counter, Tally } from '../cache/tally';
import { resetSetup } from '../devices/cache-setup';
import { deviceById } from '../devices/lookup';
import type { StreamLoop } from '../program/machine';
import { C7xMachine, type C7xOptions } from './machine';

const [L2, L1D_SRAM, MSMC, DDR] = [0x64800000, 0x64e00000, 0x70000000, 0x80000000];
const ROWS = 4;

function j721e(options: C7xOptions = {}): { machine: C7xMachine; tally: Tally } {
  const device = deviceById('j721e');
  if (!device?.c7x) throw new Error('The J721E is not declared.');
  const tally = new Tally();
  for (let row = 0; row < ROWS; row++) tally.addRow();
  const cacheable = [{ origin: DDR, length: 2 ** 32 }];
  const setup = { ...resetSetup(device), l1d: 8192, l2: 32768, cacheable };
  return { machine: new C7xMachine(device, device.c7x, setup, tally, options), tally };
}

const access = fc.record({
  address: fc
    .tuple(
      fc.constantFrom(L2 + 0x10000, L1D_SRAM + 0x2000, MSMC + 0x10000, DDR + 0x10000, 2 ** 32),
      fc.nat(3),
      fc.nat(200),
    )
    .map(([memory, way, offset]) => memory + way * 8192 + offset),
  stride: fc.constantFrom(0, 1, 2, 4, -4, 8, 12, 64, 136, 8192),
  size: fc.constantFrom(1, 4, 8, 64),
  write: fc.boolean(),
  gap: fc.constantFrom(0, 1, 1, 3),
});
const loop = fc
  .tuple(fc.integer({ min: 1, max: 150 }), fc.array(access, { minLength: 1, maxLength: ROWS }))
  .map(([iterations, accesses]): StreamLoop => ({
    iterations,
    count: accesses.length,
    rows: Int32Array.from(accesses, (_, row) => row),
    addresses: Float64Array.from(accesses, ({ address }) => address),
    strides: Float64Array.from(accesses, ({ stride }) => stride),
    sizes: Int32Array.from(accesses, ({ size }) => size),
    writes: Uint8Array.from(accesses, ({ write }) => Number(write)),
    gaps: Int32Array.from(accesses, ({ gap }, index) => (index === 0 ? gap + 1 : gap)),
  }));

describe('the C7000 machine', () => {
  it('counts the same when it steps within lines as when it makes every access', () => {
    const property = fc.property(fc.array(loop, { minLength: 1, maxLength: 6 }), (loops) => {
      const [fast, slow] = [j721e(), j721e({ engine: 'reference' })];
      for (const { machine } of [fast, slow]) {
        for (const each of loops) machine.stream(each);
        machine.finish();
      }
      expect(fast.tally.snapshot()).toEqual(slow.tally.snapshot());
    });
    fc.assert(property, { seed: 11, numRuns: 70 });
  });

  it('overlaps misses of neighbouring cycles, and not those far apart', () => {
    const stallsWith = (gap: number): number => {
      const { machine, tally } = j721e();
      for (let line = 0; line < 32; line++) machine.read(0, L2 + 128 * line, 8, gap);
      return tally.get(0, Counter.compulsoryStalls);
    };
    expect(stallsWith(10)).toBe(32 * 12);
    expect(stallsWith(1)).toBeLessThan(32 * 12 * 0.3);
  });

  it('lets stores go on to L2 while the core is idle', () => {
    const { machine, tally } = j721e();
    machine.write(0, L2, 4, 1);
    machine.idle(1000);
    machine.read(1, L2, 4, 1);
    expect([tally.total(Counter.l2Writes), tally.total(Counter.forcedDrains)]).toEqual([1, 0]);
  });

  it('allocates in L2 for a write miss, and not for a dirty L1D line', () => {
    const { machine, tally } = j721e();
    machine.write(0, DDR, 4, 1);
    machine.fence(0);
    expect(tally.get(0, Counter.l2WriteMisses)).toBe(1);

    machine.read(1, DDR + 128, 4, 10);
    machine.write(1, DDR + 128, 4, 10);
    machine.configure({ kind: 'size', level: 'l2', bytes: 65536 });
    machine.maintain(2, { level: 'l1d', action: 'writeback' });
    expect(machine.parts.outer.heldLines()).toEqual([]);
    expect(tally.get(2, Counter.dramWrites)).toBe(1);
  });

  it('forgets the line that it prefetched when L1P is invalidated', () => {
    const secondLine = (invalidates: boolean): number => {
      const { machine, tally } = j721e();
      machine.fetch(0, L2, 64);
      if (invalidates) machine.maintain(2, { level: 'l1p', action: 'invalidate' });
      machine.fetch(1, L2 + 64, 64);
      return tally.get(1, Counter.l1pStalls);
    };
    // A miss to L2 SRAM takes 12 cycles, and half of that for a prefetched line.
    expect([secondLine(false), secondLine(true)]).toEqual([6, 12]);
  });

  it('sees one line through two mappings of it', () => {
    const { machine, tally } = j721e();
    machine.configure({
      kind: 'region',
      address: 2 ** 32,
      physical: DDR,
      bytes: 4096,
      cacheable: true,
    });
    for (const address of [DDR, 2 ** 32]) machine.read(0, address, 4, 10);
    expect(tally.get(0, Counter.l1dReadMisses)).toBe(1);
  });
});
