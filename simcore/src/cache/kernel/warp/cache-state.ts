import { Cache, Frame, FRAME_BYTES } from '../caches/cache';
import { historyOf } from '../caches/history';
import { wayAt } from '../caches/recency';
import { NO_LINE } from '../caches/shadow';
import { allocate, release } from '../heap';
import { visitLine, visitValue } from './visitor';

/**
 * Begins at the set last used and goes through each set by age, so that the walk is the same
 * whichever ways the lines are in and however far the sets have rotated.
 */
export function visitCache(cache: Cache): void {
  const first = cache.shadow.newestLine;
  let setsMoved = 0;
  for (let distance = 0; distance < cache.sets; distance++) {
    const set = (first + distance) & cache.setMask;
    for (let age = 0; age < cache.ways; age++) {
      const frame = cache.frameAt(set, wayAt(cache.orderOf(set), age));
      if (frame.line === NO_LINE) continue;
      visitFrame(cache, frame);
      setsMoved = (frame.line - set) & cache.setMask;
    }
  }
  visitValue(NO_LINE);
  cache.shadow.visit(cache.table, cache.lineShift);
  // Lines that have been moved have all gone the same number of sets on.
  if (setsMoved === 0) return;
  rotate(cache.frames, cache.sets, setsMoved, cache.ways * FRAME_BYTES);
  rotate(cache.orders, cache.sets, setsMoved, 4);
}

function visitFrame(cache: Cache, frame: Frame): void {
  visitValue(historyOf(0, frame.firstOffset, frame.lastOffset) * 2 + i32(frame.dirty));
  const line = visitLine(frame.line, cache.lineShift);
  if (line === frame.line) return;
  frame.line = line;
  frame.record = cache.table.recordOf(line);
}

function rotate(array: usize, length: i32, by: i32, elementBytes: i32): void {
  const wrappedBytes = by * elementBytes;
  const restBytes = (length - by) * elementBytes;
  const wrapped = allocate(wrappedBytes);
  memory.copy(wrapped, array + restBytes, wrappedBytes);
  memory.copy(array + wrappedBytes, array, restBytes);
  memory.copy(array, wrapped, wrappedBytes);
  release(wrapped, wrappedBytes);
}
