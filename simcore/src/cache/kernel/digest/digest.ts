import { Counter } from '../../codes/counter';
import { create, release } from '../heap';
import { List } from '../list';

export const enum Action {
  access,
  /** A run of stores to one line that L1D does not hold. */
  stores,
  /** Tells the banks of a left-out access just before the next step. */
  remember,
  /** `offset` is the address, `shape` the bytes and `detail` the density. */
  fetch,
}

@unmanaged
export class Step {
  /** Those before it. */
  cycles: f64;
  /** The fewest cycles between two stores of a run. */
  detail: f64;
  action: Action;
  row: i32;
  group: i32;
  offset: i32;
  shape: i32;
  gap: i32;
  /** Where a run of stores begins in `storeTimes`, in bytes. */
  firstTime: usize;
  stride: i32;
  times: i32;
  spare: i32;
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

@unmanaged
export class Line {
  group: i32;
  /** Of its last use. */
  offset: i32;
  role: Role;
}

@unmanaged
export class Count {
  amount: f64;
  row: i32;
  counter: Counter;
}

@unmanaged
export class Collision {
  row: i32;
  otherRow: i32;
  times: i32;
}

/** A step within a run of stores, and a line's check and refresh, cost this much of an access. */
const STORE_COST = 0.1;
const LINE_COST = 0.5;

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
@unmanaged
export class Digest {
  /** After the last step. */
  finalCycles: f64;
  steps: List;
  /** For each store of each run, the cycles since the run's first. */
  storeTimes: List;
  /** In the order of their last use. */
  lines: List;
  counts: List;
  collisions: List;
}

export function createDigest(): Digest {
  const digest = create<Digest>();
  digest.steps = create<List>();
  digest.storeTimes = create<List>();
  digest.lines = create<List>();
  digest.counts = create<List>();
  digest.collisions = create<List>();
  return digest;
}

export function releaseDigest(digest: Digest): void {
  releaseList(digest.steps);
  releaseList(digest.storeTimes);
  releaseList(digest.lines);
  releaseList(digest.counts);
  releaseList(digest.collisions);
  release(changetype<usize>(digest), offsetof<Digest>());
}

/** Roughly the work of one replay, in simulated accesses. */
export function costOfDigest(digest: Digest): f64 {
  return (
    f64(digest.steps.bytes / offsetof<Step>()) +
    f64(digest.storeTimes.bytes / 8) * STORE_COST +
    f64(digest.lines.bytes / offsetof<Line>()) * LINE_COST
  );
}

function releaseList(list: List): void {
  list.release();
  release(changetype<usize>(list), offsetof<List>());
}
