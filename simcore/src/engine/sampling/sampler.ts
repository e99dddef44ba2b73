import { evenlySpread } from '../../program/numbers';
import type { LoopTraits, Stretches } from '../pace';
import type { Footprint } from '../row-table';
import type { Runtime } from '../runtime';
import type { Shortcuts } from '../shortcuts/shortcuts';
import { speedsOf, type Probe, type Span } from './speeds';
import { MOST_WINDOWS, sideInTurn, startIn, strataOf, type Stratum } from './strata';
import { floodsCaches, leaveTrails, missesSoFar } from './trails';

/** The fewest iterations before a window: one to learn the trails, and one to follow them. */
const WARM_UP = 2;
/** The allowances that windows may take: of light iterations with warm-ups, and of heavy ones. */
const ALLOWANCES = { alike: 0.5, alikeAgain: 0.875, spread: 1.5, heavyAlike: 2, heavySpread: 3 };
/** With less, the samples of an inner loop do not go round the DRAM banks. */
const LEAST_INNER_ALLOWANCE = 300_000;
/** A pilot takes this share of the allowance, to find out how often the loop misses. */
const PILOT_SHARE = 1 / 16;
/** Speeds are measured over spans of a few iterations. One of the spans may hold a wrap. */
const GAUGE = { spans: 3, leafSpan: 64, span: 4 };
/** A window with fewer misses is spent training the prefetcher. */
const FEWEST_MISSES = 256;
/** Values left by skipped iterations are computed anyway, for up to this many allowances. */
const VALUE_ALLOWANCES = 2;
/** The most steps between two looks at that limit. */
const VALUE_STRETCH = 250_000;

/** Runs samples of a counted loop, each weighted to stand for the iterations around it. */
export class Sampler {
  private readonly spentBefore: number;
  /** The next iteration, and about what one costs in steps. */
  private done = 0;
  private cost = 0;
  private isHeavy = false;
  /** One iteration replaces all that the caches hold, so none needs warming up. */
  private floods = false;
  private turn = 0;
  private probed: Probe | undefined;
  private sampled: Footprint = new Map();
  private readonly spans: Span[] = [];

  constructor(
    private readonly runtime: Runtime,
    private readonly trips: number,
    private readonly traits: LoopTraits,
    private readonly allowance: number,
    private readonly shortcuts?: Shortcuts,
  ) {
    this.spentBefore = runtime.budget.spent;
  }

  /**
   * The iterations from `from` on. `isNested` says that inner loops have been sampled too, and
   * `turn` how many earlier runs of this one.
   */
  *sample(from: number, cost: number, isNested: boolean, turn: number): Stretches {
    this.turn = turn;
    const { allowance, traits } = this;
    const { budget, rows } = this.runtime;
    const { granted } = budget;
    const isAlike = traits.isAffine === true || this.shortcuts?.isRegular === true;
    [this.done, this.cost, this.isHeavy] = [from, cost, cost * MOST_WINDOWS > allowance];
    const isLike = isAlike || traits.uniform;
    const hasRoom = allowance >= 2 * LEAST_INNER_ALLOWANCE && budget.spare >= 2 * cost;
    if (isLike && 2 * cost > allowance && !hasRoom) {
      return yield* this.weighted(from, from + 1, this.trips - from);
    }
    // Several rough samples of nested loops tell more than one fine one.
    const halved = Math.min(Math.max(allowance / 2, LEAST_INNER_ALLOWANCE), budget.loopAllowance);
    if (isLike && hasRoom) budget.granted = isNested ? halved : allowance;
    this.sampled = rows.beginFootprint();
    try {
      yield* this.probe(1);
      yield* isAlike ? this.sampleAlike() : this.sampleSpread();
      yield* this.leave();
    } finally {
      rows.endFootprint();
      budget.granted = granted;
    }
  }

  /** One window stands for iterations that all do the same. */
  private *sampleAlike(): Stretches {
    const { trips, done, isHeavy, turn } = this;
    const light = turn > 0 ? ALLOWANCES.alikeAgain : ALLOWANCES.alike;
    const steps = this.affordable(isHeavy ? ALLOWANCES.heavyAlike : light);
    const length = wholeRounds(Math.min(steps / this.cost, (trips - done) / 2));
    const first = this.floods ? done : Math.max(wholeRounds(trips / 4), done);
    const start =
      first + length * Math.floor(evenlySpread(turn) * Math.max((trips - first) / length - 1, 0));
    yield* this.window(start, length, trips - done, this.floods ? 0 : warmUpFor(length));
  }

  private *sampleSpread(): Stretches {
    const { trips, isHeavy } = this;
    const { uniform } = this.traits;
    const { budget } = this.runtime;
    // A heavy nest's windows are single iterations, and its stalls jump where its data come to fit.
    let most = isHeavy && !uniform ? 2 * MOST_WINDOWS : MOST_WINDOWS;
    if (uniform && !isHeavy) most = Math.min(yield* this.pilot(), most);
    else yield* this.gauge();
    const steps = this.affordable(isHeavy ? ALLOWANCES.heavySpread : ALLOWANCES.spread);
    const limit = budget.spent + steps;
    // The last iteration may be like no other, as a last tile or the edge of an image is.
    const countsLast = !uniform && trips - this.done > MOST_WINDOWS && budget.spare > steps;
    const end = trips - Number(countsLast);

    // A nest gets lighter or heavier as it goes on, so its strata are cut anew after each pair.
    for (let from = this.done, taken = 0; Math.round(from) < end;) {
      const affordable = (limit - budget.spent) / this.cost / (this.floods ? 1 : 1 + WARM_UP);
      // One sample in the middle of a triangular nest misses a quarter of its work.
      const fewest = !uniform && budget.spare >= this.cost ? 2 : 1;
      const strata = strataOf(from, end, Math.max(Math.min(affordable, most - taken), fewest));
      const count = taken + strata.length;
      for (const stratum of uniform ? strata : strata.slice(0, 2)) {
        yield* this.sampleOf(stratum, taken++, count);
        from += stratum.share;
      }
    }
    if (countsLast && this.done < trips) yield* this.window(trips - 1, 1, 1, Number(!this.floods));
  }

  /** Runs the window of one stratum among `count`. */
  private *sampleOf(stratum: Stratum, index: number, count: number): Stretches {
    const { share } = stratum;
    const { allowance, cost, runtime, traits } = this;
    const length = wholeRounds(
      Math.min(allowance / Math.min(count, MOST_WINDOWS) / cost, share / 2),
    );
    const side = traits.uniform ? sideInTurn(this.turn) : 0;
    const start = startIn(stratum, { index, length, side }, this.trips);
    // A later iteration of a nest may be lighter than the one that flooded the caches.
    const mayWarm = !traits.uniform && runtime.budget.spare > (count - index) * length * cost;
    const warmUp = this.floods ? Number(mayWarm) : warmUpFor(length);
    yield* this.window(Math.max(start, this.done), length, share, warmUp);
  }

  /** In steps. More than one allowance only if the run can spare it. */
  private affordable(allowances: number): number {
    const { allowance, runtime } = this;
    return Math.min(allowances * allowance, Math.max(allowance, runtime.budget.spare));
  }

  /** Measures speeds over a few iterations, as distant probes cannot tell that a walk has wrapped. */
  private *gauge(): Stretches {
    const { allowance, cost, trips, done, traits } = this;
    const affordable = PILOT_SHARE * Math.min(allowance / cost, trips - done);
    const longest = traits.leaf ? GAUGE.leafSpan : GAUGE.span;
    const length = wholeRounds(Math.min(affordable / GAUGE.spans, longest));
    while (this.spans.length < Math.min(GAUGE.spans, Math.floor(affordable))) {
      yield* this.runTo(this.done + length - 1);
      yield* this.endSpan(1);
    }
  }

  /** Runs one iteration, to be compared with the last probe. */
  private *endSpan(weight: number): Stretches {
    const earlier = this.probed;
    const later = yield* this.probe(weight);
    if (earlier) this.spans.push([earlier, later]);
  }

  /** Returns how many windows would each meet enough misses. */
  private *pilot(): Stretches<number> {
    const { done: from, runtime } = this;
    const length = Math.min((PILOT_SHARE * this.allowance) / this.cost, (this.trips - from) / 4);
    if (length < 1) return Infinity;
    const before = missesSoFar(runtime);
    yield* this.gauge();
    yield* this.runTo(from + Math.floor(length));
    return (missesSoFar(runtime) - before) / PILOT_SHARE / FEWEST_MISSES;
  }

  /** Runs iterations that stand only for themselves. */
  private *runTo(end: number): Stretches {
    const from = this.done;
    this.done = Math.max(from, end);
    yield* this.weighted(from, end, 1);
  }

  /** Runs `length` iterations from `start`, which stand for `share`. */
  private *window(start: number, length: number, share: number, warmUp: number): Stretches {
    const { budget } = this.runtime;
    yield* this.skipTo(start - warmUp);
    // Iterations that were too heavy to be gauged beforehand are gauged as they warm the caches.
    const followsProbe = this.probed?.iteration === this.done - 1 && this.done < start;
    if (followsProbe && this.spans.length < GAUGE.spans) yield* this.endSpan(0);
    yield* this.weighted(this.done, start, 0);
    this.done = Math.min(start + length, this.trips);
    const before = budget.spent;
    yield* this.weighted(start, this.done, share / (this.done - start));
    this.cost = (budget.spent - before) / (this.done - start) || this.cost;
  }

  /** The code that follows finds the caches as the last iterations leave them. */
  private *leave(): Stretches {
    const { trips } = this;
    yield* this.skipTo(this.cost * MOST_WINDOWS < this.allowance ? trips - 1 : trips);
    yield* this.weighted(this.done, trips, 0);
  }

  /** Also runs the iteration at `next`, if that shows what the skipped ones would have cached. */
  private *skipTo(next: number): Stretches {
    const { done, probed: earlier } = this;
    if (next <= done) return;
    yield* this.forValues(done, next);
    this.done = next;
    if (!earlier || this.floods || next === this.trips) return;
    const later = yield* this.probe(0);
    const speeds = this.spans.length > 0 ? speedsOf(this.spans) : undefined;
    const skip = { earlier, later, skipped: next - done, sampled: this.sampled, speeds };
    leaveTrails(this.runtime, skip, this.allowance / MOST_WINDOWS);
  }

  /** Runs one iteration, and notes what it accesses. */
  private *probe(weight: number): Stretches<Probe> {
    const { runtime } = this;
    const measures = this.isHeavy && weight > 0;
    const before = { steps: runtime.budget.spent, misses: measures ? missesSoFar(runtime) : 0 };
    const probe = { iteration: this.done++, footprint: runtime.rows.beginFootprint() };
    try {
      // A digest would take the iteration without showing its addresses.
      yield* this.weighted(probe.iteration, this.done, weight, false);
    } finally {
      runtime.rows.endFootprint();
    }
    if (measures) {
      this.cost = runtime.budget.spent - before.steps || this.cost;
      this.floods = floodsCaches(runtime, missesSoFar(runtime) - before.misses);
    }
    return (this.probed = probe);
  }

  /** One iteration for all from `from` on, when there is no budget left for more. */
  *glance(from: number): Stretches {
    const sample =
      this.traits.uniform || this.traits.carriesValues ? from : Math.floor((from + this.trips) / 2);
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

  private *weighted(from: number, to: number, factor: number, mayCut = true): Stretches {
    if (from >= to) return;
    const { tally } = this.runtime;
    const { weight } = tally;
    tally.setWeight(weight * factor);
    try {
      if (this.shortcuts && mayCut) yield* this.shortcuts.step(from, to);
      else yield [from, to];
    } finally {
      tally.setWeight(weight);
    }
  }
}

function warmUpFor(length: number): number {
  return Math.max(Math.ceil(length / 4), WARM_UP);
}

/** Lines and banks come round in a power of two of iterations. */
function wholeRounds(iterations: number): number {
  return 2 ** Math.floor(Math.log2(Math.max(iterations, 1)));
}
