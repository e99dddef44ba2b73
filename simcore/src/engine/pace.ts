import { FastMachine } from '../cache/fast-machine';
import type { MovingRange } from '../cache/warp/movement';
import type { Warp } from '../cache/warp/warp';
import type { Runtime } from './runtime';

/** What the engine knows about a counted loop before it runs. */
export interface LoopTraits {
  /** Steps per iteration, without those of inner loops and callees. */
  weight: number;
  leaf: boolean;
  uniform: boolean;
  carriesValues: boolean;
}

/** Iterations from the first number up to the second. */
type Stretch = [number, number];
type Stretches = Generator<Stretch, void, void>;

/** Enough evenly spread samples to follow a triangular nest to within a percent. */
const WINDOWS = 8;
/** Values left by skipped iterations are computed anyway, for up to this many allowances. */
const VALUE_ALLOWANCES = 16;
/** The longest stretch without a look at the budget, in steps. */
const LONGEST_STRETCH = 250_000;

/**
 * Decides which iterations of one run of a counted loop are simulated: all of them, all but those
 * that provably repeat, or, once the loop has used its allowance, samples that are scaled up.
 */
export class Pace {
  from = 0;
  to = 0;
  private readonly stretches: Stretches;
  private readonly allowance: number;
  private readonly spentBefore: number;

  constructor(
    private readonly runtime: Runtime,
    private readonly slot: number,
    private readonly trips: number,
    private readonly traits: LoopTraits,
    private readonly ranges: MovingRange[] | undefined,
  ) {
    this.allowance = runtime.budget.loopAllowance;
    this.spentBefore = runtime.budget.spent;
    this.stretches = runtime.rows.live ? this.simulated() : this.forValues(0, trips);
  }

  /** Moves `from` and `to` on. False when the loop is over. */
  next(): boolean {
    const { done, value } = this.stretches.next();
    if (done) return false;
    [this.from, this.to] = value;
    this.runtime.budget.spend((this.to - this.from) * this.traits.weight);
    return true;
  }

  /** For a loop that is left early. */
  close(): void {
    this.stretches.return();
  }

  private get spent(): number {
    return this.runtime.budget.spent - this.spentBefore;
  }

  private *simulated(): Stretches {
    const { trips, runtime } = this;
    let warp: Warp | undefined;
    let [done, run, warpAt] = [0, 0, Infinity];
    let varying = runtime.guesser.varying;
    try {
      while (done < trips) {
        const cost = run === 0 ? this.traits.weight : this.spent / run;
        if (run > 0 && this.shouldSample(done, cost)) return yield* this.sampled(done, cost);
        if (run === 1) {
          warp = this.planWarp(cost);
          warpAt = warp ? done + warp.period : Infinity;
        }
        const length = run === 0 ? 1 : Math.min(LONGEST_STRETCH, this.allowance / 8) / cost;
        const next = Math.min(done + Math.ceil(length), warpAt, trips);
        yield [done, next];
        run += next - done;
        done = next;
        if (warp && done === warpAt && done < trips && varying === runtime.guesser.varying) {
          // The last iteration always runs, so that every row sees the end of its range.
          done += warp.skip(trips - done - 1);
          warpAt = done + warp.period;
        } else if (done === warpAt) warpAt = Infinity;
        varying = warp ? varying : runtime.guesser.varying;
      }
      if (this.traits.uniform) runtime.noteCost(this.slot, trips, this.spent);
    } finally {
      warp?.end();
    }
  }

  private planWarp(cost: number): Warp | undefined {
    const { machine } = this.runtime;
    if (!this.ranges || this.traits.carriesValues) return undefined;
    return machine instanceof FastMachine ? machine.planWarp(this.ranges, cost) : undefined;
  }

  private shouldSample(done: number, cost: number): boolean {
    const left = this.trips - done;
    const fewest = this.traits.uniform ? 2 : 2 * WINDOWS;
    return this.spent > this.allowance / 2 && left > fewest && left * cost > this.allowance;
  }

  private *sampled(from: number, cost: number): Stretches {
    this.runtime.noteSampled(this.slot);
    const windows = this.traits.uniform ? 1 : WINDOWS;
    // Lines are used up in a power of two of iterations, so a window holds whole lines' worth.
    const affordable = Math.min(this.allowance / 2 / cost, (this.trips - from) / 2) / windows;
    const length = 2 ** Math.floor(Math.log2(Math.max(affordable, 1)));
    const share = (this.trips - from) / windows;
    let done = from;
    for (let window = 0; window < windows; window++) {
      const middle = Math.round(from + (window + 0.5) * share - length / 2);
      const start = this.traits.uniform ? done : Math.max(middle, done);
      // Heavy iterations warm the caches for themselves.
      const warmUp = affordable < 1 ? start : Math.max(start - Math.ceil(length / 2), done);
      yield* this.forValues(done, warmUp);
      yield* this.scaled(warmUp, start, 0);
      done = Math.min(start + length, this.trips);
      yield* this.scaled(start, done, share / (done - start));
    }
    const last = cost * WINDOWS < this.allowance ? Math.max(this.trips - 1, done) : this.trips;
    yield* this.forValues(done, last);
    yield* this.scaled(last, this.trips, 0);
  }

  private *scaled(from: number, to: number, factor: number): Stretches {
    if (from >= to) return;
    const before = this.runtime.tally.snapshot();
    yield [from, to];
    this.runtime.tally.addScaled(before, factor - 1);
  }

  private *forValues(from: number, to: number): Stretches {
    if (!this.traits.carriesValues) return;
    const { rows, budget } = this.runtime;
    const wasLive = rows.live;
    const length = Math.ceil(LONGEST_STRETCH / this.traits.weight);
    rows.live = false;
    try {
      for (let done = from; done < to;) {
        if (this.spent > this.allowance * VALUE_ALLOWANCES || budget.isExhausted) return;
        const next = Math.min(done + (this.traits.leaf ? length : 1), to);
        yield [done, next];
        done = next;
      }
    } finally {
      rows.live = wasLive;
    }
  }
}
