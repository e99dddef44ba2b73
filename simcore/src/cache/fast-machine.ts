import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import type { CacheChange, StreamLoop } from '../program/machine';
import { CoreMachine } from './core-machine';
import { Digester } from './fast/digests';
import type { EventQueue } from './fast/event-queue';
import { KernelParts } from './fast/kernel-parts';
import type { MachineOptions } from './hierarchy';
import type { Tap } from './tap';
import { Movement, type MovingRange } from './warp/movement';
import { periodOf, shortestWatch } from './warp/period';
import { Warp, type Warpable } from './warp/warp';

/** One period to settle, one to observe and one to skip. */
const MIN_PERIODS = 3;
/** No stream of fewer accesses has that many periods. */
const SHORT_STREAM = 4096;
/** A stream runs in pieces of this many accesses, between which the run may be cancelled. */
const LONGEST_PIECE = 2 ** 20;

export interface FastOptions extends MachineOptions {
  /** Called now and then. It may throw to cancel the run. */
  poll?: () => void;
}

/**
 * The machine that the product runs: its caches and their timing are in the kernel. Pass addresses
 * as `address | 0`, since V8 boxes one of 2^31 or more in a call that it does not inline.
 */
export class FastMachine extends CoreMachine implements Warpable {
  declare readonly parts: KernelParts;
  /** A warp has scaled cycles spent outside the core. Miss counts are exact even so. */
  cyclesExtrapolated = false;
  cyclesSkipped = 0;
  /** A loop is switching timing on and off, so the loops within it must not. */
  isTimingSampled = false;
  readonly digester: Digester;
  private readonly queue: EventQueue;
  private readonly mayWarp: boolean;
  private readonly poll: FastOptions['poll'];
  /** Accesses of streams since the last poll. */
  private unpolled = 0;
  private tap: Tap | undefined = undefined;

  constructor(device: Device, setup: CacheSetup, options: FastOptions = {}) {
    super(new KernelParts(device, setup, options));
    this.queue = this.parts.queue;
    this.digester = new Digester(this.parts);
    this.mayWarp = options.onDramRequest === undefined;
    this.poll = options.poll;
  }

  read(row: number, address: number, size: number, gap: number): void {
    if (this.tap) this.tap.access(row, address, size, gap, false);
    else this.queue.access(row, address, size, gap, false);
  }

  write(row: number, address: number, size: number, gap: number): void {
    if (this.tap) this.tap.access(row, address, size, gap, true);
    else this.queue.access(row, address, size, gap, true);
  }

  idle(cycles: number): void {
    if (this.tap) this.tap.idle(cycles);
    else if (cycles > 0) this.queue.idle(cycles);
  }

  fetch(row: number, address: number, bytes: number, density: number): void {
    if (bytes > 0) (this.tap ?? this.queue).fetch(row, address, bytes, density);
  }

  override stream(loop: StreamLoop): void {
    if (this.tap) return this.tap.stream(loop);
    const { iterations, count } = loop;
    const accesses = iterations * count;
    const isLong = accesses > SHORT_STREAM && accesses >= MIN_PERIODS * shortestWatch(this.parts);
    const warp = isLong ? this.planWarp(rangesOf(loop), count) : undefined;
    let done = 0;
    while (warp && iterations - done >= 2 * warp.period) {
      const next = done + warp.period;
      this.streamPart(loop, done, next);
      done = next + warp.skip(iterations - next);
    }
    warp?.end();
    if (count > 0) this.streamPart(loop, done, iterations);
  }

  private streamPart(loop: StreamLoop, from: number, to: number): void {
    const length = Math.ceil(LONGEST_PIECE / loop.count);
    for (let done = from; done < to; done += length) {
      const end = Math.min(done + length, to);
      this.queue.stream(loop, done, end);
      this.unpolled += (end - done) * loop.count;
      if (this.unpolled < LONGEST_PIECE) continue;
      this.unpolled = 0;
      this.queue.flush();
      this.poll?.();
    }
  }

  override configure(change: CacheChange): void {
    this.queue.flush();
    super.configure(change);
  }

  /** While a tap is set, it gets the events and the machine stays as it is. */
  setTap(tap: Tap | undefined): void {
    this.queue.setRecording(tap === this.queue);
    this.tap = tap;
  }

  /** Lets the next machine have the memory. Neither this one nor its tally may be used again. */
  release(): void {
    this.parts.kernel.release();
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
    this.parts.settled.setTimed(isTimed);
  }

  get revision(): number {
    return this.controller.revision;
  }
}

function rangesOf({ iterations, count, addresses, strides, sizes }: StreamLoop): MovingRange[] {
  return Array.from({ length: count }, (_, k) => {
    const travel = (iterations - 1) * strides[k];
    const origin = (addresses[k] >>> 0) + Math.min(travel, 0);
    return { origin, length: Math.abs(travel) + sizes[k], shift: strides[k] };
  });
}
