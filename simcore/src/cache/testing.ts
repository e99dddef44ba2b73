import { resetSetup, type CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { deviceById } from '../devices/lookup';
import type { StreamLoop } from '../program/machine';
import { FastMachine } from './fast-machine';
import type { Counter, Tally } from './tally';

/** One access of a loop, for tests. By default a read of row 0 that moves by its size each cycle. */
export interface TestAccess {
  address: number;
  size: number;
  stride?: number;
  gap?: number;
  write?: boolean;
  row?: number;
}

export const TEST_ROWS = 8;

export function streamLoop(iterations: number, accesses: TestAccess[]): StreamLoop {
  return {
    iterations,
    count: accesses.length,
    rows: Int32Array.from(accesses, (access) => access.row ?? 0),
    addresses: Float64Array.from(accesses, (access) => access.address),
    strides: Float64Array.from(accesses, (access) => access.stride ?? access.size),
    sizes: Int32Array.from(accesses, (access) => access.size),
    writes: Uint8Array.from(accesses, (access) => Number(access.write ?? false)),
    gaps: Int32Array.from(accesses, (access) => access.gap ?? 1),
  };
}

export function builtInDevice(id: string): Device {
  const device = deviceById(id);
  if (!device) throw new Error(`There is no target "${id}".`);
  return device;
}

export function withRows(tally: Tally): Tally {
  for (let row = 0; row < TEST_ROWS; row++) tally.addRow();
  return tally;
}

/** A fast machine on a target, from reset but for `setup`. */
export class TestRig {
  readonly tally: Tally;
  readonly machine: FastMachine;

  constructor(target: string, setup: Partial<CacheSetup> = {}) {
    const device = builtInDevice(target);
    this.machine = new FastMachine(device, { ...resetSetup(device), ...setup });
    this.tally = withRows(this.machine.parts.tally);
  }

  /** A loop, after time enough for the buffers to empty. */
  loop(iterations: number, accesses: TestAccess[]): void {
    this.machine.idle(1000);
    this.machine.stream(streamLoop(iterations, accesses));
  }

  /** Reads that are too far apart in time to overlap. */
  readEach(addresses: number[], row = 0): void {
    for (const address of addresses) this.machine.read(row, address, 4, 1000);
  }

  total(...counters: Counter[]): number {
    return counters.reduce((sum, counter) => sum + this.tally.total(counter), 0);
  }

  /** What `action` adds to the sum of the counters. */
  added(action: () => void, ...counters: Counter[]): number {
    const before = this.total(...counters);
    action();
    return this.total(...counters) - before;
  }
}
