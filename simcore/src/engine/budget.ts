/** Steps between two looks at whether the run is still wanted: about ten milliseconds. */
const POLL_STEPS = 200_000;
/** One loop may take this part of the budget before it is sampled. */
const LOOP_SHARE = 1 / 4;
/** However much is spent already, a loop keeps this part of its share, to fill the caches. */
const LEAST_SHARE = 1 / 16;
/** Samples are made finer only until this many budgets are spent. */
const SPARED = 1.25;
/** Past these many budgets, a counted loop runs two iterations, then one, and then the run ends. */
const STRAIN = 2;
const EXHAUSTION = 3;
const END = 6;

/** Measures work in steps of about one simulated access, so that results do not depend on time. */
export class Budget {
  spent = 0;
  /** While a loop is sampled, what each loop within it may spend: it has planned for that. */
  granted: number | undefined = undefined;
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
    const share = 1 / 2 ** Math.floor((2 * this.spent) / this.total);
    return this.granted ?? this.total * LOOP_SHARE * Math.max(share, LEAST_SHARE);
  }

  /** What a finer sample may take and still leave the code that follows its due. */
  get spare(): number {
    return Math.max(this.total * SPARED - this.spent, 0);
  }

  get isStrained(): boolean {
    return this.spent > this.total * STRAIN;
  }

  /** Work that cannot be sampled, such as recursion, is cut from here on. */
  get isExhausted(): boolean {
    return this.spent > this.total * EXHAUSTION;
  }

  get isOver(): boolean {
    return this.spent > this.total * END;
  }
}
