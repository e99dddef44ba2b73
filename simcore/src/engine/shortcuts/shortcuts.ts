import type { FastMachine } from '../../cache/fast-machine';
import { COUNTERS_PER_ROW } from '../../cache/tally';
import type { Warp } from '../../cache/warp/warp';
import type { Stretches } from '../pace';
import type { Runtime } from '../runtime';
import { Motion } from './motion';
import { Outline } from './outline';
import { SameLines } from './same-lines';
import { TIMED_STEPS, TimingSamples } from './timing-samples';
import { Windows, type Effort } from './windows';

/** A warp replays the history of each line that it passes, at a step for this many bytes. */
const WARPED_BYTES_PER_STEP = 64;
/** A loop must have room for this many timed stretches before some go untimed. */
const FEWEST_STRETCHES = 24;

export interface LoopRun {
  slot: number;
  trips: number;
  /** Of an iteration that has run. */
  effort: Effort;
}

/** Gets through the iterations of one run of a loop in ways that keep its miss counts exact. */
export class Shortcuts {
  /** Stretches are best cut at multiples of this. */
  grain = 1;
  /** The outlines have shown that all iterations do the same work. */
  isRegular = false;
  private windows: Windows | undefined;
  private sameLines: SameLines | undefined;
  private warp: Warp | undefined;
  private warpAt = 1;
  /** Steps for each iteration that a warp passes. */
  private skipCost = 0;
  private timing: TimingSamples | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly machine: FastMachine,
    private readonly trips: number,
  ) {}

  /** For a regular loop: outlines three iterations, to learn how its accesses move. */
  *plan(run: LoopRun, done: number): Stretches {
    this.warpAt = done;
    const { runtime, machine, trips } = this;
    const outlines: Outline[] = [];
    for (const iteration of [0, 1, trips - 1]) {
      const outline = new Outline();
      yield* runtime.tapped(outline, iteration, iteration + 1);
      if (outline.isTooLong) return;
      outlines.push(outline);
    }
    const motion = Motion.of(outlines, trips, runtime.tally.rowCount);
    if (!motion) return;
    this.isRegular = true;

    const { steps, accesses, misses } = run.effort;
    const moving = motion.groups.filter(({ shift }) => shift !== 0);
    const bytes = moving.reduce((sum, { length }) => sum + length, 0);
    this.skipCost = bytes / WARPED_BYTES_PER_STEP / trips;
    if (this.skipCost * trips < runtime.budget.loopAllowance / 2) {
      this.warp = machine.planWarp(motion.groups, steps);
    }
    if (this.warp?.period === 1 && moving.length === 0) return;
    this.windows = Windows.plan(runtime, machine, motion, run);
    this.sameLines = SameLines.plan(machine, motion, accesses, misses);
    this.grain = this.windows?.length ?? 1;
    if (this.warp) this.warp.period = Math.max(this.warp.period, this.grain);
  }

  /**
   * An iteration costs about `cost` steps. Returns the iteration reached: short of `to` if a warp
   * is due, and perhaps beyond it after one.
   */
  *advance(from: number, to: number, cost: number): Stretches<number> {
    const { warp } = this;
    if (warp && from === this.warpAt) {
      const skipped = warp.skip(this.trips - from);
      this.warpAt = from + skipped + warp.period;
      this.runtime.budget.spend(skipped * this.skipCost);
      if (skipped > 0) return from + skipped;
    }
    const end = warp ? Math.min(to, this.warpAt) : to;
    if (!this.timing && this.maySampleTiming(this.trips - from, cost)) {
      this.timing = new TimingSamples(this.machine, this.grain, (first, last) =>
        this.step(first, last),
      );
    }
    yield* this.timing ? this.timing.advance(from, end, cost) : this.step(from, end);
    return end;
  }

  end(): void {
    this.warp?.end();
  }

  /** With no warp. */
  *step(from: number, to: number): Stretches {
    const done = this.windows ? yield* this.windows.advance(from, to) : from;
    if (done < to) yield* this.sameLines?.advance(done, to) ?? [[done, to]];
  }

  /** Under a budget the iterations themselves are sampled instead. */
  private maySampleTiming(left: number, cost: number): boolean {
    const { machine, runtime } = this;
    return (
      runtime.budget.total === Infinity &&
      !machine.isTimingSampled &&
      machine.parts.backing.transfers > 0 &&
      runtime.tally.rowCount * COUNTERS_PER_ROW < 4 * TIMED_STEPS &&
      Math.min(left, (left * cost) / TIMED_STEPS) >= FEWEST_STRETCHES
    );
  }
}
