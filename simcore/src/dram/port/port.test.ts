import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Limit } from '../../cache/codes/dram-contract';
import { Controller } from '../controller/controller';
import { policies } from '../controller/policies';
import { boardPresets } from '../device/boards';
import { dramPartNames, dramParts } from '../device/parts';
import { constraints, pageBytes } from '../device/protocol';
import type { DramSettings } from '../settings';
import { type DramSystem, dramSystem } from '../system';
import { DramPort, stateRepeats } from './port';
import { type DramService, NO_TAG, ROW_CONFLICT, ROW_EMPTY, ROW_HIT } from './service';

const PAGE = 0x2000;
const STRIDE = 0x10000;

/** A system whose CPU runs at the DRAM's clock, so that cycles are clocks. */
function inClocks(part: keyof typeof dramParts, settings: DramSettings = {}): DramSystem {
  return dramSystem(part, { ...settings, cpuMHz: 1000, clockMHz: 1000 });
}

function observedPort(system: DramSystem, refresh = false): [DramPort, DramService[]] {
  const services: DramService[] = [];
  const observer = { served: (service: DramService) => void services.push({ ...service }) };
  return [new DramPort(system, observer, { refresh }), services];
}

describe('what the port tells of a request', () => {
  test('an empty bank, a hit, and a conflict with its cost and its cause', () => {
    const [port, services] = observedPort(inClocks('ddr3-1333'));
    const done = [port.read(5, 0, 64, 0), port.read(5, 64, 64, 100), port.read(6, STRIDE, 64, 200)];
    expect(done).toEqual([23, 114, 232]);
    expect(services).toMatchObject([
      { outcome: ROW_EMPTY, holder: NO_TAG, conflictCycles: 0 },
      { outcome: ROW_HIT, conflictCycles: 0 },
      { outcome: ROW_CONFLICT, tag: 6, holder: 5, conflictCycles: 9 + 9 },
    ]);
    expect(services.map(({ limit }) => constraints[limit])).toEqual(['tRCD', 'CL', 'tRP']);
  });

  test.each([
    ['tCCD', 'ddr3-1333', 64, {}],
    ['tRC', 'ddr3-1333', STRIDE, {}],
    ['tFAW', 'ddr3-1333', PAGE, { timing: { tFAW: 60 } }],
    ['tRRD', 'ddr3-1333', PAGE, { timing: { tRRD: 12 } }],
  ] as const)('a stream limited by %s', (limit, part, step, settings) => {
    const [port, services] = observedPort(inClocks(part, settings));
    for (let i = 0; i <= 40; i++) port.read(0, i * step, 64, 0);
    expect(constraints[services[40].limit]).toBe(limit);
  });

  test('the turn from a write to a read', () => {
    const [port, services] = observedPort(inClocks('ddr3-1333'));
    port.write(1, 0, 64, 0);
    port.read(2, 64, 64, 0);
    // CWL + 4 + tWTR = 16 after the write, where another write would wait 4.
    expect(services[1]).toMatchObject({ tag: 2, turnaroundCycles: 12 });
    expect(constraints[services[1].limit]).toBe('tWTR');
  });

  test('a full FIFO holds back a write', () => {
    const [port] = observedPort(inClocks('ddr3-1333', { queueDepth: 2 }));
    // The first write leaves with its column command, at 1 + tRCD.
    expect([0, 1, 2].map((i) => port.write(0, 64 * i, 64, 0))).toEqual([0, 1, 10]);
    expect(port.drain(10)).toBe(10 + 4 + 4 + 7 + 4);
  });
});

test("an open row of the C6201 costs TI's 17 stalls", () => {
  const [port] = observedPort(dramSystem('c6201'));
  port.read(0, 0x2000000, 4, 0);
  expect(port.read(0, 0x2000004, 4, 100) - 100).toBe(17);
});

const access = fc.record({
  page: fc.oneof(fc.nat(2), fc.nat(70)),
  offset: fc.nat(8191),
  bytes: fc.constantFrom(1, 4, 64, 64, 128, 300),
  isWrite: fc.boolean(),
  gap: fc.constantFrom(0, 0, 0, 1, 2, 5, 13, 30, 200),
});

test('the port and the full controller finish every request in the same clock', () => {
  const settings = fc.record({
    ranks: fc.constantFrom(1 as const, 2 as const),
    ibankPos: fc.constantFrom(0, 0, 2),
    queueDepth: fc.constantFrom(1, 2, 7, 16),
    readBatch: fc.constantFrom(1, 3, Infinity),
    writeBatch: fc.constantFrom(1, 4),
    promoteAfter: fc.constantFrom(0, 2, Infinity),
  });
  const accesses = fc.array(access, { minLength: 1, maxLength: 120, size: 'max' });
  const property = fc.property(
    fc.constantFrom(...dramPartNames),
    settings,
    accesses,
    (part, given, list) => {
      const system = inClocks(part, given);
      const [port, services] = observedPort(system);
      const readEnds = new Map<number, number>();
      const controller = new Controller(
        system,
        { ...policies.emif, refresh: 'off' },
        {
          completed: ({ isWrite, enteredAt }, doneAt) => isWrite || readEnds.set(enteredAt, doneAt),
        },
      );
      const expected = new Map<number, number>();
      let now = 0;
      for (const { page, offset, bytes, isWrite, gap } of list) {
        const address = page * pageBytes(system.device) + offset;
        now += gap;
        const entry = controller.submit(address, bytes, isWrite, 0, now);
        if (isWrite) port.write(0, address, bytes, now);
        else expected.set(entry, port.read(0, address, bytes, now));
        expect(port.acceptedAt).toBe(entry);
      }
      const end = Math.max(port.drain(0), ...expected.values());
      const statistics = controller.finish();
      expect([...expected.keys()].map((entry) => readEnds.get(entry))).toEqual([
        ...expected.values(),
      ]);
      expect(statistics.completionCycle).toBe(end);
      expect(statistics.rowConflicts).toBe(
        services.filter((s) => s.outcome === ROW_CONFLICT).length,
      );
    },
  );
  fc.assert(property, { seed: 8, numRuns: 400 });
});

// A real refresh also closes rows, which spares a stream some precharges; a share cannot.
test.each([64, PAGE, STRIDE])('refresh as a share is within 1.5% at a step of %i', (step) => {
  const system = inClocks('ddr3-1600');
  const [port] = observedPort(system, true);
  const controller = new Controller(system, policies.fcfs);
  let end = 0;
  for (let i = 0; i < 20_000; i++) {
    end = port.read(0, i * step, 64, 0);
    controller.submit(i * step, 64, false, 0, 0);
  }
  expect(Math.abs(end / controller.finish().completionCycle - 1)).toBeLessThan(0.015);
});

test.each(Object.keys(boardPresets))('on the %s, a jump equals running the loop', (target) => {
  const ports = [0, 1].map(() => new DramPort(dramSystem(target), { served() {} }));
  const { bankStride } = ports[0].map;
  const copy = (port: DramPort, stride: number, start: number): number => {
    let now = start;
    for (let address = stride * bankStride; address < (stride + 1) * bankStride; address += 512) {
      now = port.read(0, 0x80000000 + address, 128, now);
      now = port.write(1, 0x90000000 + address, 128, now) + 3;
    }
    return now;
  };
  const [stepped, jumping] = ports;
  let end = 0;
  for (let stride = 0; stride < 10; stride++) end = copy(stepped, stride, end);

  const start = copy(jumping, 1, copy(jumping, 0, 0));
  const before = jumping.state(start);
  const now = copy(jumping, 2, start);
  expect(stateRepeats(before, jumping.state(now), (address) => address)).toBe(false);
  expect(stateRepeats(before, jumping.state(now), (address) => address + bankStride)).toBe(true);
  jumping.jump(6 * (now - start), (address) => address + 6 * bankStride);
  expect(copy(jumping, 9, now + 6 * (now - start))).toBe(end);
  expect(jumping.state(end)).toEqual(stepped.state(end));
});

test('hot code numbers the constraints as their list does', () => {
  const names = Object.keys(Limit).filter((key) => Number.isNaN(Number(key)));
  expect(names).toEqual(constraints.slice(0, names.length));
});
