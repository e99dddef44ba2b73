/** Steps between two looks at whether the run is still wanted: about ten milliseconds. */
const POLL_STEPS = 500_000;
/** One loop may take this part of the budget before it is sampled. */
const LOOP_SHARE = 1 / 4;
/** However much is spent already, a loop keeps this part of its share, to fill the caches. */
const LEAST_SHARE = 1 / 32;
/** Work that cannot be sampled, such as recursion, is cut at this many budgets. */
const OVERRUN = 32;

/** Measures work in steps of about one simulated access, so that results do not depend on time. */
export class Budget {
  spent = 0;
  private nextPoll = POLL_STEPS;

  constructor(
    readonly total: number,
    private readonly poll: () => void,
  ) {}

  spend(steps: number): void {
    this.spent += steps;
    if (this.spent < this.nextPoll) return;
    this.nextPoll = this.spent + POLL_STEPS;
    this.poll();
  }

  /** What a loop that starts now may spend. It shrinks, since many heavy loops may follow. */
  get loopAllowance(): number {
    const share = 1 / (1 + Math.floor(this.spent / this.total / 2));
    return this.total * LOOP_SHARE * Math.max(share, LEAST_SHARE);
  }

  get isExhausted(): boolean {
    return this.spent > this.total * OVERRUN;
  }
}
