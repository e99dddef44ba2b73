// A line's history packs the row that evicted it, plus one, and the offsets of the first and last
// access of its stay. The cause of a miss packs that row, and two flags.
import { MissClass } from '../../codes/miss-class';

const OFFSET_BITS = 7;
const OFFSET_MASK = (1 << OFFSET_BITS) - 1;

const FLAG_BITS = 2;

const enum Cause {
  /** A fully associative cache would have hit. */
  isInShadow = 1,
  /** The access lies outside the stretch that was used before. */
  isOutsideStretch = 2,
}

export function historyOf(culprit: i32, firstOffset: i32, lastOffset: i32): i32 {
  return ((culprit + 1) << (2 * OFFSET_BITS)) | (firstOffset << OFFSET_BITS) | lastOffset;
}

/**
 * Without branches, since on irregular accesses none of them could be predicted.
 * @inline
 */
export function causeOf(history: i32, isInShadow: bool, offset: i32): i32 {
  const usedFrom = (history >> OFFSET_BITS) & OFFSET_MASK;
  const usedTo = history & OFFSET_MASK;
  const isOutside = (offset - usedFrom) * (offset - usedTo) > 0;
  const row = history >>> (2 * OFFSET_BITS);
  return (row << FLAG_BITS) + i32(isOutside) * Cause.isOutsideStretch + i32(isInShadow);
}

export function culpritOf(cause: i32): i32 {
  return (cause >> FLAG_BITS) - 1;
}

export function classOf(cause: i32): MissClass {
  return culpritOf(cause) < 0
    ? MissClass.compulsory
    : MissClass.capacity + (cause & Cause.isInShadow);
}

/** Means nothing for a compulsory miss. */
export function isThrashing(cause: i32): bool {
  return (cause & Cause.isOutsideStretch) !== 0;
}
