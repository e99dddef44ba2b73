import { FastMachine } from '../cache/fast-machine';
import { Counter } from '../cache/tally';
import type { Runtime } from './runtime';
import { Sampler } from './sampling/sampler';
import { Scout } from './sampling/scout';
import { MOST_WINDOWS } from './sampling/strata';
import { Outline } from './shortcuts/outline';
import { Shortcuts } from './shortcuts/shortcuts';

/** What the engine knows about a counted loop before it runs. */
export interface LoopTraits {
  /** Steps per iteration, without those of inner loops and callees. */
  weight: number;
  leaf: boolean;
  uniform: boolean;
  carriesValues: boolean;
  /** A jump may leave it. */
  escapes?: boolean;
  /** It is a stream, whose iterations need no outline to show that they are alike. */
  isAffine?: boolean;
}

/** Yields the iterations to run next: from the first number up to the second. */
export type Stretches<Result = void> = Generator<[number, number], Result, void>;

/** The longest stretch without a look at the budget, in steps. */
const LONGEST_STRETCH = 1_000_000;
/** Iterations that a loop may run on the evidence of its first. */
const FIRST_STRETCH = 16;
/** A loop with less work left than this, or fewer iterations, is not worth outlining. */
const FEWEST_STEPS_TO_PLAN = 10_000;
const FEWEST_TRIPS_TO_PLAN = 3;
/** Under strain, a loop that cannot afford this many iterations runs just one more. */
const FEWEST_TO_SAMPLE = 64;
/** A loop of fewer rounds is taken an iteration at a time, as if it were not regular. */
const FEWEST_ROUNDS = 12;
/** In allowances. */
const HEAVIEST_ROUND = 2;
/** A loop runs for this share of its allowance before it is sampled, in case shortcuts will do. */
const TRIAL_SHARE = { first: 1 / 2, later: 1 / 8 };
const STEPS_PER_ROW = 20;
const SMALL_TALLY_ROWS = 200;

/**
 * Decides which iterations of one run of a counted loop are simulated: all of them, all but those
 * that a shortcut accounts for, or, once the loop has used its allowance, weighted samples.
 */
export class Pace {
  from = 0;
  to = 0;
  /** Steps spent on planning shortcuts. */
  private planning = 0;
  private scout: Scout | undefined = undefined;
  private readonly stretches: Stretches;
  private readonly allowance: number;
  private readonly spentBefore: number;
  private readonly samplingsBefore: number;
  /** How many earlier runs of this loop were sampled. */
  private readonly turn: number;

  /** `round` is as `Regularity` gives it. */
  constructor(
    private readonly runtime: Runtime,
    private readonly slot: number,
    private readonly trips: number,
    private readonly traits: LoopTraits,
    private readonly round: number | undefined,
  ) {
    runtime.spendOnTransfers();
    this.allowance = runtime.budget.loopAllowance;
    this.spentBefore = runtime.budget.spent;
    this.samplingsBefore = runtime.samplings;
    this.turn = runtime.samplingsOf.get(slot) ?? 0;
    if (runtime.tap) this.stretches = this.tapped();
    else if (!runtime.rows.live) this.stretches = this.sampler().forValues(0, trips);
    else if (round && round > 1 && trips > FEWEST_ROUNDS * round)
      this.stretches = this.inRounds(round);
    else this.stretches = this.simulated();
  }

  /** Moves `from` and `to` on. False when the loop is over. */
  next(): boolean {
    this.runtime.spendOnTransfers();
    const { done, value } = this.stretches.next();
    if (done) return false;
    [this.from, this.to] = value;
    this.runtime.spend((this.to - this.from) * this.traits.weight);
    return true;
  }

  /** For a loop that is left early. */
  close(): void {
    this.stretches.return();
  }

  /** Whether to go on, after a stretch has come as far as `at`, even if a jump has left it. */
  goesOn(at: number): boolean {
    if (this.scout) this.scout.reached = at;
    return this.scout !== undefined;
  }

  /** Whether to go on in spite of an exception. */
  survives(error: unknown): boolean {
    if (this.scout?.survives(error)) return true;
    this.scout = undefined;
    return false;
  }

  private get spent(): number {
    return this.runtime.budget.spent - this.spentBefore;
  }

  private sampler(trips = this.trips, shortcuts?: Shortcuts): Sampler {
    return new Sampler(this.runtime, trips, this.traits, this.allowance, shortcuts);
  }

  private *tapped(): Stretches {
    const { trips, runtime, round = Infinity } = this;
    if (trips <= 2 * round || !(runtime.tap instanceof Outline)) return yield [0, trips];
    runtime.tap.isComplete = false;
    yield [0, round];
    yield [trips - round, trips];
  }

  /** After the first iteration, paces the loop as one whose iterations are whole rounds. */
  private *inRounds(round: number): Stretches {
    const { runtime, trips } = this;
    yield [0, 1];
    const isAffordable = this.spent * round <= this.allowance && !runtime.budget.isExhausted;
    const done = isAffordable ? yield* this.wholeRounds(round) : 1;
    if (done === trips) return;
    for (const [from, to] of this.part(trips - done, 1, undefined)) yield [done + from, done + to];
  }

  /** Returns the iteration reached, which is in the first round if that proves too heavy. */
  private *wholeRounds(round: number): Stretches<number> {
    const rounds = Math.floor((this.trips - 1) / round);
    let isKnown = this.traits.leaf;
    for (const [from, to] of this.part(rounds, round, 1)) {
      let done = 1 + from * round;
      // The first iteration may have been the one in its round that does little.
      for (; !isKnown && done <= round; done++) {
        if (this.spent > HEAVIEST_ROUND * this.allowance) return done;
        yield [done, done + 1];
      }
      isKnown = true;
      if (done < 1 + to * round) yield [done, 1 + to * round];
    }
    return 1 + rounds * round;
  }

  /** Paces `count` groups of `length` iterations as a loop of their own. */
  private part(count: number, length: number, round: number | undefined): Stretches {
    const traits = { ...this.traits, weight: this.traits.weight * length, escapes: false };
    return new Pace(this.runtime, this.slot, count, traits, round).stretches;
  }

  private *simulated(): Stretches {
    const { trips, runtime } = this;
    const { machine, budget } = runtime;
    if (budget.isExhausted && !this.traits.leaf) return yield* this.glanced(0);
    const shortcuts =
      machine instanceof FastMachine ? new Shortcuts(runtime, machine, trips) : undefined;
    try {
      let done = yield* this.begin(shortcuts);
      // Of the latest stretch, since shortcuts cost most at first.
      let cost = (this.spent - this.planning) / done;
      while (done < trips) {
        const isHeavy = cost * FEWEST_TO_SAMPLE > this.allowance;
        if (budget.isStrained && isHeavy && trips - done > 1) return yield* this.glanced(done);
        if (this.shouldSample(done, cost)) {
          shortcuts?.end();
          return yield* this.sampled(done, cost, shortcuts);
        }
        const grain = shortcuts?.grain ?? 1;
        const steps = Math.min(LONGEST_STRETCH, this.allowance / 8);
        const [from, before] = [done, this.spent];
        // A nest may get heavier as it goes on.
        const length = Math.min(
          steps / cost,
          this.traits.uniform ? Infinity : 2 * from + FIRST_STRETCH,
        );
        done = Math.min(from + grain * Math.ceil(length / grain), trips);
        if (shortcuts) done = yield* shortcuts.advance(from, done, cost);
        else yield [from, done];
        cost = (this.spent - before) / (done - from) || cost;
      }
      if (this.traits.uniform || trips <= FIRST_STRETCH)
        runtime.noteCost(this.slot, trips, this.spent);
    } finally {
      shortcuts?.end();
    }
  }

  /**
   * Runs the first iteration or two, and has shortcuts planned if they may pay. Returns how many it
   * ran. Measuring one takes time in proportion to the tally, so in a large tally the first only
   * tells whether to measure the second.
   */
  private *begin(shortcuts: Shortcuts | undefined): Stretches<number> {
    const { runtime, slot, trips } = this;
    const { tally, guesser } = runtime;
    const mayPlan =
      shortcuts && trips >= FEWEST_TRIPS_TO_PLAN && tally.weight > 0 && this.round === 1;
    const worthwhile = FEWEST_STEPS_TO_PLAN + STEPS_PER_ROW * tally.rowCount;
    const measured = tally.rowCount > SMALL_TALLY_ROWS ? 1 : 0;
    if (!mayPlan || measured > 0) yield [0, 1];
    if (!mayPlan || (measured > 0 && this.spent * trips < worthwhile)) return 1;

    const total = (counter: Counter): number => tally.total(counter) / tally.weight;
    const accesses = (): number => total(Counter.l1dReads) + total(Counter.l1dWrites);
    const before = {
      steps: this.spent,
      accesses: accesses(),
      misses: total(Counter.l1dReadMisses),
    };
    const [varying, samplings] = [guesser.varying, runtime.samplings];
    yield [measured, measured + 1];
    const steps = this.spent - before.steps;
    const isRepeatable = varying === guesser.varying && samplings === runtime.samplings;
    // Outlines take three more iterations, which a loop that is about to be sampled cannot repay.
    if (isRepeatable && steps * trips >= worthwhile && steps <= HEAVIEST_ROUND * this.allowance) {
      const misses = total(Counter.l1dReadMisses) - before.misses;
      const effort = { steps, accesses: accesses() - before.accesses, misses };
      yield* shortcuts.plan({ slot, trips, effort }, measured + 1);
    }
    this.planning = this.spent - before.steps - steps;
    return measured + 1;
  }

  private *sampled(from: number, cost: number, shortcuts: Shortcuts | undefined): Stretches {
    const { runtime, trips } = this;
    const isNested = runtime.samplings > this.samplingsBefore;
    for (let done = from; done < trips;) {
      const end = yield* this.endFrom(done);
      if (end - done > this.fewestToSample) {
        runtime.noteSampled(this.slot);
        yield* this.sampler(end, shortcuts).sample(done, cost, isNested, this.turn);
      } else if (done < end) {
        yield [done, end];
      }
      // This leaves the loop, unless a guess goes the other way now.
      if (end < trips) yield [end, end + 1];
      done = end + 1;
    }
  }

  /** The first iteration that is known to leave the loop, or the trip count. */
  private *endFrom(from: number): Stretches<number> {
    const { runtime, trips, traits } = this;
    if (!traits.escapes || traits.carriesValues || runtime.budget.isStrained) return trips;
    this.scout = new Scout(runtime, this.allowance);
    const end = yield* this.scout.findEnd(from, trips);
    this.scout = undefined;
    return end;
  }

  private get fewestToSample(): number {
    return this.traits.uniform ? 2 : 2 * MOST_WINDOWS;
  }

  private *glanced(from: number): Stretches {
    if (this.trips - from > 1) this.runtime.noteSampled(this.slot);
    yield* this.sampler().glance(from);
  }

  private shouldSample(done: number, cost: number): boolean {
    const left = this.trips - done;
    const { allowance } = this;
    // The same first iterations would tell nothing new in each run.
    const trial = allowance * (this.turn > 0 ? TRIAL_SHARE.later : TRIAL_SHARE.first);
    return this.spent > trial && left > this.fewestToSample && left * cost > allowance;
  }
}
