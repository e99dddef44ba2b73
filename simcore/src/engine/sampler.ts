import type { LoopTraits, Stretches } from './pace';
import type { Runtime } from './runtime';
import type { Shortcuts } from './shortcuts/shortcuts';

/** Enough evenly spread samples to follow a triangular nest to within a percent. */
export const WINDOWS = 8;
/** Values left by skipped iterations are computed anyway, for up to this many allowances. */
const VALUE_ALLOWANCES = 2;
/** The most steps between two looks at that limit. */
const VALUE_STRETCH = 250_000;

/** Runs samples of a counted loop, each weighted to stand for the iterations around it. */
export class Sampler {
  private readonly spentBefore: number;

  constructor(
    private readonly runtime: Runtime,
    private readonly trips: number,
    private readonly traits: LoopTraits,
    private readonly allowance: number,
    private readonly shortcuts?: Shortcuts,
  ) {
    this.spentBefore = runtime.budget.spent;
  }

  /** The iterations from `from` on, of which the first costs about `firstCost` steps. */
  *sample(from: number, firstCost: number): Stretches {
    const { trips, allowance, runtime } = this;
    const isUniform = this.traits.uniform || this.shortcuts?.isRegular === true;
    const windows = isUniform ? 1 : WINDOWS;
    const share = (trips - from) / windows;
    const stepsPerWindow = allowance / (isUniform ? 2 : windows);
    let [done, cost] = [from, firstCost];
    for (let window = 0; window < windows; window++) {
      // Lines and banks come round in a power of two of iterations, so a window holds whole rounds.
      const affordable = Math.min(stepsPerWindow / cost, share / 2);
      const length = 2 ** Math.floor(Math.log2(Math.max(affordable, 1)));
      const middle = Math.round(from + (window + 0.5) * share - length / 2);
      const start = isUniform ? done : Math.max(middle, done);
      // Heavy iterations warm the caches for themselves.
      const warmUp = affordable < 1 ? start : Math.max(start - Math.ceil(length / 4), done);
      yield* this.forValues(done, warmUp);
      yield* this.weighted(warmUp, start, 0);
      done = Math.min(start + length, trips);
      const before = runtime.budget.spent;
      yield* this.weighted(start, done, share / (done - start));
      cost = (runtime.budget.spent - before) / (done - start) || cost;
    }
    const last = cost * WINDOWS < allowance ? Math.max(trips - 1, done) : trips;
    yield* this.forValues(done, last);
    yield* this.weighted(last, trips, 0);
  }

  /** One iteration for all from `from` on, when there is no budget left for more. */
  *glance(from: number): Stretches {
    const sample =
      this.traits.uniform || this.traits.carriesValues ? from : (from + this.trips) >>> 1;
    yield* this.weighted(sample, sample + 1, this.trips - from);
  }

  *forValues(from: number, to: number): Stretches {
    if (!this.traits.carriesValues) return;
    const { rows, budget } = this.runtime;
    const wasLive = rows.live;
    const length = this.traits.leaf ? Math.ceil(VALUE_STRETCH / this.traits.weight) : 1;
    const limit = this.spentBefore + this.allowance * VALUE_ALLOWANCES;
    rows.live = false;
    try {
      for (
        let done = from;
        done < to && budget.spent <= limit && !budget.isExhausted;
        done += length
      ) {
        yield [done, Math.min(done + length, to)];
      }
    } finally {
      rows.live = wasLive;
    }
  }

  private *weighted(from: number, to: number, factor: number): Stretches {
    if (from >= to) return;
    const { tally } = this.runtime;
    const { weight } = tally;
    tally.setWeight(weight * factor);
    try {
      if (this.shortcuts) yield* this.shortcuts.step(from, to);
      else yield [from, to];
    } finally {
      tally.setWeight(weight);
    }
  }
}
