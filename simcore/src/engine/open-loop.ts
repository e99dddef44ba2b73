import type { Loop } from '../program/program';
import { ASSUMED_LENGTH } from './guesser';
import type { Runtime } from './runtime';

/** No DSP loop without a counter runs this long by design; one that does is taken to hang. */
const MAX_PASSES = 2 ** 27;
const MAX_STEPS = 2 ** 32;
/** A loop with no trip count cannot be sampled, so it may take this many allowances. */
const ALLOWANCES = 4;
/** Loops that halve or double a length are this short however heavy their passes. */
const SHORT_LOOP_PASSES = 32;

/** Follows one run of a loop whose trip count is not known beforehand, and sees that it ends. */
export class OpenLoop {
  /** Set by a guessed branch that would otherwise have ended the loop. */
  prolonged = false;
  private passes = 0;
  private lastPass = NaN;
  private readonly spentBefore: number;
  private readonly pointersBefore: number;

  constructor(
    private readonly runtime: Runtime,
    private readonly slot: number,
    private readonly loop: Loop,
    private readonly weight: number,
  ) {
    this.spentBefore = runtime.budget.spent;
    this.pointersBefore = runtime.guesser.pointers;
  }

  /** Whether the test's value will need `guess` to be called first. */
  needsGuess(test: number): boolean {
    return (Number.isNaN(test) || this.prolonged) && Number.isNaN(this.lastPass);
  }

  /** `walks` are as for `Guesser.trips`, at the current pass. A loop that walks nothing polls. */
  guess(walks: number[]): void {
    const { clues, test } = this.loop;
    const trips = this.runtime.guesser.trips(
      this.slot,
      clues,
      walks,
      walks.length ? ASSUMED_LENGTH : 1,
    );
    // Where the body comes before the test, its first pass is over by now.
    const bodyFirst = test !== undefined && this.loop.after.length === 0;
    const over = bodyFirst || (this.prolonged && walks.length === 0) ? 1 : 0;
    this.lastPass = this.passes + trips - over;
  }

  /** Whether to go on, given the test's value. */
  continues(test: number): boolean {
    const { runtime, loop } = this;
    const passes = this.passes++;
    if (test === 0 && !(loop.atLeastOnce && passes === 0)) return false;
    if (Number.isNaN(test) || this.prolonged) {
      // Guessed passes are work too, and the loops around them must be sampled for it.
      if (passes > 0) runtime.spend(this.weight);
      return passes < this.lastPass;
    }
    if (passes === 0) return true;
    if (loop.course === 'endless') return runtime.endPass(this.slot);
    if (loop.course === 'waiting') {
      runtime.guesser.note(this.slot, 'endless');
      return false;
    }
    runtime.spend(this.weight);
    if (!this.isPastLimit(passes)) return true;
    runtime.guesser.note(this.slot, 'limit', passes);
    return false;
  }

  private isPastLimit(passes: number): boolean {
    const { budget, guesser } = this.runtime;
    // A chain of assumed pointers never comes to a null.
    if (passes >= ASSUMED_LENGTH && guesser.pointers - this.pointersBefore >= passes) return true;
    const spent = budget.spent - this.spentBefore;
    const allowed = Math.min(budget.loopAllowance * ALLOWANCES, MAX_STEPS);
    const fewest = budget.isExhausted ? 1 : SHORT_LOOP_PASSES;
    return passes > fewest && (passes >= MAX_PASSES || spent > allowed || budget.isStrained);
  }
}
