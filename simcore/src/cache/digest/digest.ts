import type { Counter } from '../tally';

/**
 * What a stretch of a regular loop does to the machine, without the accesses that are sure to hit.
 *
 * While no L1D set has to hold more of the stretch's lines than it has ways, a line that has been
 * read stays. Only its first read can miss, and only its last use decides its place in the LRU
 * order. The accesses between add up to cycles, counts and bank stalls that are the same wherever
 * the stretch's arrays have moved by whole lines.
 *
 * Addresses are offsets from the base of a *group* of accesses that move together.
 */
export interface Digest {
  steps: Int32Array;
  /** For each step, the cycles before it, and the fewest between two stores of a run. */
  cycles: Float64Array;
  /** For each store of each run, the cycles since the run's first. */
  storeTimes: Float64Array;
  /** In the order of their last use. */
  lines: Int32Array;
  counts: { row: number; counter: Counter; amount: number }[];
  collisions: { row: number; otherRow: number; times: number }[];
  /** Roughly the work of one replay, in simulated accesses. */
  cost: number;
}

export const enum Action {
  read,
  write,
  /** A run of stores to one line that L1D does not hold. */
  stores,
  /** Tells the banks of a left-out access just before the next step. `size` holds its shape. */
  remember,
  /** `offset` is the address, and the second of the step's cycles the density. */
  fetch,
}

/** The cells of a step. */
export const enum Step {
  action,
  row,
  group,
  offset,
  size,
  gap,
  /** Where a run of stores begins in `storeTimes`. */
  firstTime,
  stride,
  times,
  cells,
}

/** The cells of a line. */
export const enum Line {
  group,
  /** Of its last use. */
  offset,
  role,
  cells,
}

export const enum Role {
  read,
  /** Read, and written after that. */
  dirtied,
  /** Only written, and taken not to be in L1D. */
  absent,
  /** Only written, by stores that are each simulated. */
  unsure,
}
