import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { resetSetup, type CacheSetup } from '../../devices/cache-setup';
import type { Machine } from '../../program/machine';
import { Counter } from '../tally';
import { builtInDevice, streamLoop, TestRig } from '../testing';
import { machines } from '../testing-agreement';
import type { MovingRange } from './movement';

const KB = 1024;
const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);

describe('warping an outer loop', { timeout: 60_000 * RUNS }, () => {
  const device = builtInDevice('c6678');
  const DDR = 0x80000000;
  const cacheable = [{ origin: DDR, length: 2 ** 28 }];

  /** Returns the number of iterations that the fast machine had to run. */
  function compare(
    setup: Partial<CacheSetup>,
    trips: number,
    ranges: MovingRange[],
    body: (machine: Machine, iteration: number) => void,
    { on = device, accesses = 20_000 } = {},
  ): number {
    const { fast, plain, expectAgreement } = machines(on, { ...resetSetup(on), ...setup });
    for (let iteration = 0; iteration < trips; iteration++) body(plain, iteration);
    const warp = fast.planWarp(ranges, accesses)!;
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

  it.each(['c6713', 'c6416', 'c6748', 'c6678'])(
    'agrees with the reference on random nests on %s',
    (target) => {
      const on = builtInDevice(target);
      const external = on.memory[on.memory.length - 1];
      const [rows, columns] = [2000, 16];
      const walk = fc.record({
        offset: fc.nat(2000),
        size: fc.constantFrom(2, 4, 8),
        stride: fc.constantFrom(4, 8, 16, 36),
        gap: fc.nat(2),
        write: fc.boolean(),
        pitches: fc.constantFrom(1, 1, 1, 0, -1, 2),
      });
      const nests = fc.record({
        base: fc.constantFrom(0, external.origin),
        l2: fc.constantFrom(0, 32 * KB),
        pitch: fc.constantFrom(200, 256, 336, 512),
        walks: fc.array(walk, { minLength: 1, maxLength: 3 }),
      });
      let warped = 0;
      const property = fc.property(nests, ({ base, l2, pitch, walks }) => {
        const body = walks.map((access, row) => {
          const address = base + (3 * row + 1) * KB * KB + 4 * access.offset;
          return { ...access, row, address, shift: access.pitches * pitch };
        });
        const ranges = body.map(({ address, shift, stride }) => ({
          origin: address + Math.min(shift * rows, 0),
          length: Math.abs(shift) * rows + stride * columns + 8,
          shift,
        }));
        const runRow = (machine: Machine, y: number): void =>
          machine.stream(
            streamLoop(
              columns,
              body.map((a) => ({ ...a, address: a.address + y * a.shift })),
            ),
          );
        const setup = { l1d: 4 * KB, l1p: 4 * KB, l2, cacheable: [external] };
        if (compare(setup, rows, ranges, runRow, { on, accesses: 4 * columns }) < rows) warped++;
      });
      fc.assert(property, { seed: 3, numRuns: 5 * RUNS, endOnFailure: true });
      expect(warped).toBeGreaterThan(0);
    },
  );

  it('refuses ranges that overlap and move differently', () => {
    const { fast } = machines(device, resetSetup(device));
    const walk = { origin: DDR, length: 64 * KB, shift: 4 };
    expect(fast.planWarp([walk, { origin: DDR + 64, length: 4, shift: 0 }], 1)).toBeUndefined();
  });

  it('counts a billion reads without making them', () => {
    const { machine, tally } = new TestRig('c6678', { cacheable });
    const pass = streamLoop(2 ** 24, [{ address: DDR, size: 1 }]);
    const warp = machine.planWarp([], pass.iterations)!;
    for (let passes = 0; passes < 64; passes += 1 + warp.skip(63 - passes)) machine.stream(pass);
    expect(tally.total(Counter.l1dReads)).toBe(2 ** 30);
    expect(tally.total(Counter.l1dCompulsory)).toBe(2 ** 24 / 64);
    expect(tally.total(Counter.l1dCapacity)).toBe((63 * 2 ** 24) / 64);
  });
});
