import type { Statement, Touch, TripClues, Value } from '#simcore/program/program';
import type { Induction } from '../loops/induction';
import type { SymbolicPass } from '../loops/symbolic';
import type { LoopSchedule } from '../model';

/**
 * Decides when one function's accesses are issued and how many cycles its code takes. It may move,
 * merge and drop `touch` statements and add `stream`, `idle` and `count` ones, and must leave
 * every other statement as it is.
 */
export interface Scheduler {
  /**
   * A run of statements with no innermost loop among them, and the number of jumps, calls and
   * returns that follow it. Its cycles are charged to `site`.
   */
  straight(run: Statement[], site: number, branches: number): Statement[];
  innerLoop(loop: InnerLoop): ScheduledLoop;
  /** What it made of each innermost loop, by site. */
  readonly schedules: ReadonlyMap<number, LoopSchedule>;
  /** By the site of an access, the passes that one iteration of its stream covers. */
  readonly unrolled?: ReadonlyMap<number, number>;
}

/** A loop with no loop, call or library work inside it. */
export interface InnerLoop {
  site: number;
  /** The statements before its test and those after it. */
  lists: Statement[][];
  /** Present if the number of passes is known when the loop starts. */
  trips?: Value;
  isEndless?: boolean;
  /** In source order. */
  accesses: InnerAccess[];
  inductions: ReadonlyMap<number, Induction>;
  pass: SymbolicPass;
  /** From MUST_ITERATE. */
  clues: TripClues;
}

export interface InnerAccess {
  touch: Touch;
  /** In terms of the variables at the start of a pass; for an affine access, its first address. */
  address: Value;
  /** Bytes per pass, if the access is affine. */
  stride?: Value;
  conditional: boolean;
}

export interface ScheduledLoop {
  /** Runs once before the loop, while the variables still have their first values. */
  prolog: Statement[];
  lists: Statement[][];
  epilog: Statement[];
  /** The statements before the test, as they run one last time when it fails. */
  lastTest: Statement[];
}
