import type { FastMachine } from '../../cache/fast-machine';
import type { Warp } from '../../cache/warp/warp';
import type { Stretches } from '../pace';
import type { Runtime } from '../runtime';
import { Motion } from './motion';
import { Outline } from './outline';
import { SameLines } from './same-lines';
import { Windows, type Effort } from './windows';

/** A warp replays the history of each line that it passes, at a step for this many bytes. */
const WARPED_BYTES_PER_STEP = 256;

export interface LoopRun {
  slot: number;
  trips: number;
  /** Of the first iteration, which has run. */
  effort: Effort & { misses: number };
}

/** The exact ways to get through the iterations of one run of a regular loop. */
export class Shortcuts {
  /** Stretches are best cut at multiples of this. */
  readonly grain: number;
  private readonly stepper: Windows | SameLines | undefined;
  private readonly warp: Warp | undefined;
  private warpAt = 1;

  private constructor(
    runtime: Runtime,
    machine: FastMachine,
    motion: Motion,
    private readonly run: LoopRun,
  ) {
    const { steps, accesses, misses } = run.effort;
    const moving = motion.groups.filter(({ shift }) => shift !== 0);
    const bytes = moving.reduce((sum, { length }) => sum + length, 0);
    const isAffordable = bytes / WARPED_BYTES_PER_STEP < runtime.budget.loopAllowance;
    this.warp = isAffordable ? machine.planWarp(motion.groups, steps) : undefined;
    const repeatsAtOnce = this.warp?.period === 1 && moving.length === 0;
    const columns = SameLines.plan(machine, motion, accesses, misses);
    const windows =
      repeatsAtOnce || columns ? undefined : Windows.plan(runtime, machine, motion, run);
    this.stepper = columns ?? windows;
    this.grain = windows?.length ?? 1;
    if (this.warp) this.warp.period = Math.max(this.warp.period, this.grain);
  }

  /** Outlines three iterations, to learn how the loop's accesses move. */
  static *plan(
    runtime: Runtime,
    machine: FastMachine,
    run: LoopRun,
  ): Stretches<Shortcuts | undefined> {
    const outlines: Outline[] = [];
    for (const iteration of [0, 1, run.trips - 1]) {
      const outline = new Outline();
      yield* runtime.tapped(outline, iteration, iteration + 1);
      if (outline.isTooLong) return undefined;
      outlines.push(outline);
    }
    const motion = Motion.of(outlines, run.trips, runtime.tally.rowCount);
    return motion && new Shortcuts(runtime, machine, motion, run);
  }

  /** Returns the iteration reached: short of `to` if a warp is due, and beyond it after one. */
  *advance(from: number, to: number): Stretches<number> {
    const { warp, stepper } = this;
    if (warp && from === this.warpAt) {
      const skipped = warp.skip(this.run.trips - from);
      this.warpAt = from + skipped + warp.period;
      if (skipped > 0) return from + skipped;
    }
    const end = warp ? Math.min(to, this.warpAt) : to;
    if (stepper) yield* stepper.advance(from, end);
    else yield [from, end];
    return end;
  }

  end(): void {
    this.warp?.end();
  }
}
