import type { CacheShape } from '../devices/cache-setup';
import { MissClass } from './codes/miss-class';

export { MissClass };

export const NO_LINE = -1;

/** What is known about a miss. */
export class Miss {
  missClass: MissClass = MissClass.compulsory;
  /** The row that evicted the line, unless the miss is compulsory. */
  culprit = 0;
  /** 1 if the access lies outside the stretch of the line that was used before its eviction. */
  thrashing = 0;
  victimLine = NO_LINE;
  victimDirty = false;
}

/**
 * The contents of a write-back LRU cache, beside those of a fully associative one of the same size
 * against which its misses are classed. Addresses are 32-bit integers of either sign.
 */
export interface Cache {
  readonly shape: CacheShape;
  readonly lineShift: number;
  /** A frozen cache serves hits and allocates nothing. */
  frozen: boolean;
  /** Uses the line if it is there. A write makes it dirty. */
  access(address: number, isWrite: boolean): boolean;
  /** Follows an `access` that missed, and allocates the line if the cache can. */
  fill(row: number, address: number, isWrite: boolean): Miss;
  /** Follows a write that missed and allocates nothing. */
  passWrite(address: number): void;
  holds(line: number): boolean;
  /** Leaves the LRU order alone. Returns whether a line that is there was dirty before. */
  setDirty(line: number, dirty: boolean): boolean;
  /** Drops a line on `row`'s account. */
  evict(row: number, line: number): void;
  /** Drops the lines below `end` and all memory of them, so that their next misses are compulsory. */
  invalidate(first: number, end: number): void;
  /** The first dirty line below `end`, or else `end`. */
  nextDirty(first: number, end: number): number;
  /** Empties the cache and all memory of its lines. */
  reset(shape: CacheShape): void;
  /** In ascending order. */
  dirtyLines(): number[];
}
