import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import type { StreamLoop } from '../program/machine';
import type { BankArbiter } from '../timing/banks';
import type { Clock } from '../timing/clock';
import { CoreMachine } from './core-machine';
import { FastCache } from './fast-cache';
import { buildHierarchy, type Hierarchy, type MachineOptions } from './hierarchy';
import { LineStepper } from './line-stepper';
import { Counter, type Tally } from './tally';

export function createMachine(
  device: Device,
  setup: CacheSetup,
  tally: Tally,
  options: MachineOptions = {},
): FastMachine {
  return new FastMachine(buildHierarchy(FastCache, device, setup, tally, options));
}

/** Pass addresses as `address | 0`: V8 boxes one of 2^31 or more in a call that it does not inline. */
export class FastMachine extends CoreMachine<FastCache> {
  private readonly l1d: FastCache;
  private readonly tally: Tally;
  private readonly clock: Clock;
  private readonly banks: BankArbiter;
  private readonly stepper: LineStepper;

  constructor(parts: Hierarchy<FastCache>) {
    super(parts);
    this.l1d = parts.l1d;
    this.tally = parts.tally;
    this.clock = parts.clock;
    this.banks = parts.banks;
    this.stepper = new LineStepper(parts, this, this.data);
  }

  override read(row: number, address: number, size: number, gap: number): void {
    const at = address | 0;
    if (!this.l1d.hitTwoWay(at, size, 0)) return this.data.access(row, at, size, gap, false);
    this.clock.now += gap;
    this.tally.add(row, Counter.l1dReads, 1);
    this.banks.issue(row, at, size * 2, gap);
  }

  override write(row: number, address: number, size: number, gap: number): void {
    const at = address | 0;
    if (!this.l1d.hitTwoWay(at, size, 1)) return this.data.access(row, at, size, gap, true);
    this.clock.now += gap;
    this.tally.add(row, Counter.l1dWrites, 1);
    this.banks.issue(row, at, size * 2 + 1, gap);
  }

  override stream(loop: StreamLoop): void {
    this.stepper.run(loop, 0, loop.iterations);
  }
}
