import { Pace, type LoopTraits } from '../../engine/pace';
import type { Runtime } from '../../engine/runtime';
import type { Tracker } from '../tracker/tracker';

/** Ping and pong, twice each. */
const FEWEST_HAND_OVERS = 4;

/**
 * A sample that serves an estimate may be a single iteration, but old bytes need a second. So this
 * adds the iterations in which faults show, and tells the tracker of those that are left out.
 */
export class ObservedPace extends Pace {
  private readonly startedAt: number;
  private wasLive = true;
  private isOver = false;
  /** Iterations below this have been run without the sampler's knowledge. */
  private added = 0;

  constructor(
    private readonly tracker: Tracker,
    private readonly observed: Runtime,
    slot: number,
    private readonly count: number,
    private readonly loop: LoopTraits,
  ) {
    super(observed, slot, count, loop, undefined);
    this.startedAt = tracker.state.time;
  }

  override next(): boolean {
    if (this.isOver) return false;
    const reached = this.to;
    if (this.owesHandOver(reached)) {
      this.added = reached + 1;
      return this.runOne(reached);
    }
    const goesOn = this.advance();
    const hasSkipped = (goesOn ? this.from : this.count) > reached || !this.wasLive;
    if (this.hasControlled && hasSkipped) this.tracker.skipIterations(this.startedAt);
    this.wasLive = this.observed.rows.live;
    this.isOver = !goesOn;
    return goesOn || (this.owesLast(reached) && this.runOne(this.count - 1));
  }

  private get hasControlled(): boolean {
    return this.tracker.controlledAt > this.startedAt;
  }

  private get mayAdd(): boolean {
    return this.observed.rows.live && !this.observed.budget.isExhausted;
  }

  private owesHandOver(reached: number): boolean {
    const handsOver = this.hasControlled || this.tracker.state.waitedAt > this.startedAt;
    return handsOver && reached < Math.min(FEWEST_HAND_OVERS, this.count) && this.mayAdd;
  }

  /** An operation that is too short misses the end of a buffer. */
  private owesLast(reached: number): boolean {
    const { carriesValues, escapes } = this.loop;
    return reached < this.count && !carriesValues && !escapes && !this.hasControlled && this.mayAdd;
  }

  /** Iterations that leave nothing behind may run again, as they do when a loop's end is sought. */
  private advance(): boolean {
    while (super.next()) {
      if (!this.observed.rows.live && !this.loop.carriesValues) return true;
      this.from = Math.max(this.from, this.added);
      if (this.from < this.to) return true;
    }
    return false;
  }

  private runOne(iteration: number): true {
    [this.from, this.to] = [iteration, iteration + 1];
    this.observed.spend(this.loop.weight);
    return true;
  }
}
