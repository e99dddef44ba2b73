import { someStatement, isLoop } from '#simcore/program/statements';
import type { Entry } from '../access/model';
import type { SymbolId } from '../c/model';

/** Setting a machine up and compiling an entry take about as long as this many steps. */
const STEPS_TO_START = 25_000;
/** Some 50 ms. Less is not worth telling the user the same thing twice. */
const NOTICEABLE_STEPS = 500_000;
/** From here on, a draft takes much less than the whole run. */
const LONG_STEPS = 300_000;

/** Foretells from earlier runs whether simulations will take long enough for a user to notice. */
export class Workload {
  private readonly lastSteps = new Map<SymbolId, number>();
  private expected = 0;

  get hasLearnt(): boolean {
    return this.lastSteps.size > 0;
  }

  get isNoticeable(): boolean {
    return this.expected >= NOTICEABLE_STEPS;
  }

  get isLong(): boolean {
    return this.expected >= LONG_STEPS;
  }

  reset(): void {
    this.expected = 0;
  }

  /** Counts an entry that is about to be simulated. */
  expect(entry: Entry, budget: number): void {
    this.expectSteps(this.stepsOf(entry, budget));
  }

  isLongAlone(entry: Entry, budget: number): boolean {
    return this.stepsOf(entry, budget) >= LONG_STEPS;
  }

  /** Counts a run that is about to be repeated in another form, as the coherence check does. */
  expectSteps(steps: number): void {
    this.expected += STEPS_TO_START + steps;
  }

  /** Forgets the entries that are gone. */
  learn(runs: readonly { entry: Entry; record: { steps: number } }[]): void {
    this.lastSteps.clear();
    for (const { entry, record } of runs.toReversed())
      this.lastSteps.set(entry.function, record.steps);
  }

  /** Loops that never ran may use the whole budget. */
  private stepsOf({ function: id, program }: Entry, budget: number): number {
    const hasLoops = (): boolean =>
      program.functions.some(({ body }) => someStatement(body, isLoop));
    return this.lastSteps.get(id) ?? (hasLoops() ? budget : 0);
  }
}
