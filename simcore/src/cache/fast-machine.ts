import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import type { StreamLoop } from '../program/machine';
import type { BankArbiter } from '../timing/banks';
import type { Clock } from '../timing/clock';
import type { StateVisitor } from '../timing/state';
import { CoreMachine } from './core-machine';
import type { DataPath } from './data-path';
import { Replayer } from './digest/replayer';
import { FastCache, Probe } from './fast-cache';
import { buildHierarchy, type Hierarchy, type MachineOptions } from './hierarchy';
import { LineStepper } from './line-stepper';
import { StoreRuns } from './store-runs';
import { Counter, type Tally } from './tally';
import type { Tap } from './tap';
import { Movement, type MovingRange } from './warp/movement';
import { periodOf, shortestWatch } from './warp/period';
import { Warp, type Warpable } from './warp/warp';

/** One period to settle, one to observe and one to skip. */
const MIN_PERIODS = 3;
/** So few iterations are quicker to run than to set up for stepping. */
const SHORT_STREAM = 4;

export function createMachine(
  device: Device,
  setup: CacheSetup,
  tally: Tally,
  options: MachineOptions = {},
): FastMachine {
  const parts = buildHierarchy(FastCache, device, setup, tally, options);
  return new FastMachine(parts, options.onDramRequest === undefined);
}

/** Pass addresses as `address | 0`: V8 boxes one of 2^31 or more in a call that it does not inline. */
export class FastMachine extends CoreMachine<FastCache> implements Warpable {
  /** A warp has scaled cycles spent outside the core. Miss counts are exact even so. */
  cyclesExtrapolated = false;
  cyclesSkipped = 0;
  /** A loop is switching timing on and off, so the loops within it must not. */
  isTimingSampled = false;
  /** While set, it gets the events and the machine stays as it is. */
  tap: Tap | undefined = undefined;
  readonly replayer: Replayer;
  private readonly l1d: FastCache;
  private readonly tally: Tally;
  private readonly clock: Clock;
  private readonly banks: BankArbiter;
  private readonly stepper: LineStepper;

  constructor(
    parts: Hierarchy<FastCache>,
    private readonly mayWarp: boolean,
  ) {
    super(parts);
    this.l1d = parts.l1d;
    this.tally = parts.tally;
    this.clock = parts.clock;
    this.banks = parts.banks;
    const stores = new StoreRuns(parts, this.data);
    this.stepper = new LineStepper(parts, this, this.data);
    this.replayer = new Replayer(parts, this, stores);
  }

  // Closures, since V8 folds what they capture, and all the fields behind that, into constants.
  override readonly read = (row: number, address: number, size: number, gap: number): void => {
    const at = address | 0;
    if (this.tap) return this.tap.access(row, at, size, gap, false);
    const probe = this.l1d.probe(at, size, false);
    if (probe === Probe.undecided) return this.takeLongWay(row, at, size, gap, false);
    this.clock.now += gap;
    this.tally.add(row, Counter.l1dReads, 1);
    if (probe === Probe.hit || this.missRead(row, at, size))
      this.banks.issue(row, at, size * 2, gap);
    else this.banks.endPacket();
  };

  override readonly write = (row: number, address: number, size: number, gap: number): void => {
    const at = address | 0;
    if (this.tap) return this.tap.access(row, at, size, gap, true);
    const probe = this.l1d.probe(at, size, true);
    if (probe === Probe.undecided) return this.takeLongWay(row, at, size, gap, true);
    this.clock.now += gap;
    this.tally.add(row, Counter.l1dWrites, 1);
    if (probe === Probe.hit || this.missWrite(row, at, size))
      this.banks.issue(row, at, size * 2 + 1, gap);
    else this.banks.endPacket();
  };

  private readonly missRead = (row: number, address: number, size: number): boolean =>
    this.data.miss(row, address, size, false);

  private readonly missWrite = (row: number, address: number, size: number): boolean =>
    this.data.miss(row, address, size, true);

  private readonly takeLongWay: DataPath['access'] = (row, address, size, gap, isWrite) =>
    this.data.access(row, address, size, gap, isWrite);

  override idle(cycles: number): void {
    if (this.tap) this.tap.idle(cycles);
    else super.idle(cycles);
  }

  override fetch(row: number, address: number, bytes: number, density: number): void {
    if (this.tap) this.tap.fetch(row, address, bytes, density);
    else super.fetch(row, address, bytes, density);
  }

  override stream(loop: StreamLoop): void {
    if (this.tap) return this.tap.stream(loop);
    const { iterations, count } = loop;
    if (iterations <= SHORT_STREAM) return super.stream(loop);
    const isLong = iterations * count >= MIN_PERIODS * shortestWatch(this.parts);
    const warp = isLong ? this.planWarp(rangesOf(loop), count) : undefined;
    let done = 0;
    while (warp && iterations - done >= 2 * warp.period) {
      const next = done + warp.period;
      this.stepper.run(loop, done, next);
      done = next + warp.skip(iterations - next);
    }
    warp?.end();
    this.stepper.run(loop, done, iterations);
  }

  /**
   * Prepares to warp a loop that is about to start. Each iteration must make the same events as
   * the one before, with the addresses in each range moved by its shift. `ranges` must cover every
   * access and cache operation that moves, and those that stay put within the same objects.
   * Undefined if the loop cannot repeat.
   */
  planWarp(ranges: readonly MovingRange[], accessesPerIteration: number): Warp | undefined {
    const movement = this.mayWarp ? Movement.of(ranges) : undefined;
    let period = movement && periodOf(this.parts, movement);
    if (movement === undefined || period === undefined) return undefined;
    const shortest = shortestWatch(this.parts);
    while (period * Math.max(accessesPerIteration, 1) < shortest) period *= 2;
    return new Warp(this, movement, period);
  }

  setTimed(isTimed: boolean): void {
    this.data.isTimed = this.parts.backing.isTimed = isTimed;
  }

  get revision(): number {
    return this.controller.revision;
  }

  visit(visitor: StateVisitor): void {
    const { clock, banks, writeBuffer, pipeline, blame } = this.parts;
    for (const part of [banks, blame, this.code]) part.visit(visitor);
    for (const part of [writeBuffer, pipeline]) part.visit(visitor, clock.now);
  }
}

function rangesOf({ iterations, count, addresses, strides, sizes }: StreamLoop): MovingRange[] {
  return Array.from({ length: count }, (_, k) => {
    const travel = (iterations - 1) * strides[k];
    const origin = (addresses[k] >>> 0) + Math.min(travel, 0);
    return { origin, length: Math.abs(travel) + sizes[k], shift: strides[k] };
  });
}
