import type { Stretches } from '../pace';
import type { Runtime } from '../runtime';
import { RunEnded } from '../services';

const SCAN_PIECES = 64;

/**
 * Finds the iteration in which a jump leaves a loop, before samples are weighted for iterations
 * that never run. It runs them for their values alone, so they must leave none behind.
 */
export class Scout {
  private readonly depth: number;
  private readonly limit: number;
  /** The iteration at which the latest stretch stopped. */
  reached = 0;

  constructor(
    private readonly runtime: Runtime,
    allowance: number,
  ) {
    this.depth = runtime.calls.depth;
    this.limit = runtime.budget.spent + allowance;
  }

  /** Returns the first iteration that is known to leave the loop, or `trips`. */
  *findEnd(from: number, trips: number): Stretches<number> {
    const { rows, budget } = this.runtime;
    rows.live = false;
    try {
      const before = budget.spent;
      const leavesAtLast = yield* this.leaves(trips - 1, trips);
      const cost = budget.spent - before;
      const end = leavesAtLast ? yield* this.bisect(from, trips - 1) : trips;
      // A test for equality shows in one iteration only.
      const mayScan = from < end && budget.spent + (end - from) * cost <= this.limit;
      return mayScan ? yield* this.scan(from, end) : end;
    } finally {
      rows.live = true;
    }
  }

  /** The end of the run leaves the loop as a jump does. */
  survives(error: unknown): boolean {
    const { calls, budget } = this.runtime;
    if (!(error instanceof RunEnded) || budget.isOver) return false;
    while (calls.depth > this.depth) calls.leave();
    return true;
  }

  /** Iteration `to` is known to leave. */
  private *bisect(from: number, to: number): Stretches<number> {
    let [low, high] = [from, to];
    while (low < high && this.runtime.budget.spent < this.limit) {
      const middle = Math.floor((low + high) / 2);
      if (yield* this.leaves(middle, middle + 1)) high = middle;
      else low = middle + 1;
    }
    return high;
  }

  private *scan(from: number, to: number): Stretches<number> {
    const { budget } = this.runtime;
    // In pieces, as iterations may cost more than the one that was measured.
    const length = Math.ceil((to - from) / SCAN_PIECES);
    for (let done = from; done < to && budget.spent < this.limit; done += length) {
      if (yield* this.leaves(done, Math.min(done + length, to))) return this.reached;
    }
    return to;
  }

  private *leaves(from: number, to: number): Stretches<boolean> {
    yield [from, to];
    return this.reached < to;
  }
}
