import { FastMachine } from '../cache/fast-machine';
import { Counter } from '../cache/tally';
import type { Repeat } from '../program/program';
import type { Runtime } from './runtime';
import { Sampler, WINDOWS } from './sampler';
import { Outline } from './shortcuts/outline';
import { Shortcuts } from './shortcuts/shortcuts';

/** What the engine knows about a counted loop before it runs. */
export interface LoopTraits {
  /** Steps per iteration, without those of inner loops and callees. */
  weight: number;
  leaf: boolean;
  uniform: boolean;
  carriesValues: boolean;
}

/** Yields the iterations to run next: from the first number up to the second. */
export type Stretches<Result = void> = Generator<[number, number], Result, void>;

/** The longest stretch without a look at the budget, in steps. */
const LONGEST_STRETCH = 250_000;
/** A loop with less work left than this, or fewer iterations, is not worth outlining. */
const FEWEST_STEPS_TO_PLAN = 10_000;
const FEWEST_TRIPS_TO_PLAN = 3;

/**
 * Decides which iterations of one run of a counted loop are simulated: all of them, all but those
 * that a shortcut accounts for, or, once the loop has used its allowance, weighted samples.
 */
export class Pace {
  from = 0;
  to = 0;
  private readonly stretches: Stretches;
  private readonly allowance: number;
  private readonly spentBefore: number;

  /** Without `loop`, there are no shortcuts. */
  constructor(
    private readonly runtime: Runtime,
    private readonly slot: number,
    private readonly trips: number,
    private readonly traits: LoopTraits,
    private readonly loop: Repeat | undefined,
  ) {
    this.allowance = runtime.budget.loopAllowance;
    this.spentBefore = runtime.budget.spent;
    if (runtime.tap) this.stretches = this.tapped();
    else this.stretches = runtime.rows.live ? this.simulated() : this.sampler().forValues(0, trips);
  }

  /** Moves `from` and `to` on. False when the loop is over. */
  next(): boolean {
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

  private get spent(): number {
    return this.runtime.budget.spent - this.spentBefore;
  }

  private get isRegular(): boolean {
    return this.loop !== undefined && this.runtime.regularity.holdsFor(this.loop);
  }

  private sampler(): Sampler {
    return new Sampler(this.runtime, this.trips, this.traits, this.allowance);
  }

  private *tapped(): Stretches {
    const { trips, runtime } = this;
    if (trips < 3 || !(runtime.tap instanceof Outline) || !this.isRegular) return yield [0, trips];
    runtime.tap.isComplete = false;
    yield [0, 1];
    yield [trips - 1, trips];
  }

  private *simulated(): Stretches {
    const { trips, runtime } = this;
    if (runtime.budget.isExhausted) return yield* this.glanced(0);
    const shortcuts = yield* this.begin();
    const grain = shortcuts?.grain ?? 1;
    let done = 1;
    // Of the latest stretch, since shortcuts cost most at first.
    let cost = this.spent;
    try {
      while (done < trips) {
        if (runtime.budget.isStrained && trips - done > 1) return yield* this.glanced(done);
        if (this.shouldSample(done, cost)) {
          runtime.noteSampled(this.slot);
          return yield* this.sampler().sample(done, Math.max(cost, this.spent / done));
        }
        const steps = Math.min(LONGEST_STRETCH, this.allowance / 8, 4 * this.spent + 1000);
        const [from, before] = [done, this.spent];
        done = Math.min(from + grain * Math.ceil(steps / cost / grain), trips);
        if (shortcuts) done = yield* shortcuts.advance(from, done);
        else yield [from, done];
        cost = (this.spent - before) / (done - from) || cost;
      }
      if (this.traits.uniform) runtime.noteCost(this.slot, trips, this.spent);
    } finally {
      shortcuts?.end();
    }
  }

  /** Runs the first iteration, and judges from it whether shortcuts are worth looking for. */
  private *begin(): Stretches<Shortcuts | undefined> {
    const { runtime, slot, trips } = this;
    const { machine, tally, guesser } = runtime;
    const mayPlan = machine instanceof FastMachine && trips >= FEWEST_TRIPS_TO_PLAN;
    if (!mayPlan || tally.weight === 0 || !this.isRegular) return void (yield [0, 1]);

    const total = (counter: Counter): number => tally.total(counter) / tally.weight;
    const accesses = (): number => total(Counter.l1dReads) + total(Counter.l1dWrites);
    const [accessesBefore, missesBefore] = [accesses(), total(Counter.l1dReadMisses)];
    const [varying, samplings] = [guesser.varying, runtime.samplings];
    yield [0, 1];
    const steps = this.spent;
    const isRepeatable = varying === guesser.varying && samplings === runtime.samplings;
    if (!isRepeatable || steps * trips < FEWEST_STEPS_TO_PLAN) return undefined;
    const misses = total(Counter.l1dReadMisses) - missesBefore;
    const effort = { steps, accesses: accesses() - accessesBefore, misses };
    return yield* Shortcuts.plan(runtime, machine, { slot, trips, effort });
  }

  private *glanced(from: number): Stretches {
    if (this.trips - from > 1) this.runtime.noteSampled(this.slot);
    yield* this.sampler().glance(from);
  }

  private shouldSample(done: number, cost: number): boolean {
    const left = this.trips - done;
    const fewest = this.traits.uniform ? 2 : 2 * WINDOWS;
    return this.spent > this.allowance / 2 && left > fewest && left * cost > this.allowance;
  }
}
