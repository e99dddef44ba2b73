import { Counter, type Tally } from '../cache/tally';
import type { StreamLoop } from '../program/machine';
import { Shape, shapeOf } from '../timing/banks';
import type { DataPath } from './data-path';

/** Fewer iterations than this are quicker made one by one. */
const SHORTEST_STEP = 3;

/** Of the accesses being stepped. */
const shapes: number[] = [];

/**
 * Follows an iteration of an affine loop in which every access hit or merged. The next ones that
 * stay within the same lines change no order in any cache, so they are only counted.
 * Returns how many that were.
 */
export function stepWithinLines(
  data: DataPath,
  tally: Tally,
  loop: StreamLoop,
  done: number,
): number {
  const times = iterationsWithinLines(loop, done, data.lineBytes);
  if (times < SHORTEST_STEP) return 0;
  const { count, rows, addresses, strides, sizes, writes, gaps } = loop;
  let hasPairs = false;
  for (let k = 0; k < count; k++) {
    const isWrite = writes[k] === 1;
    const last = addresses[k] + (done + times - 1) * strides[k];
    if (isWrite) markWritten(data, loop, k, done, times - 1);
    const usesBanks = data.again(rows[k], last, sizes[k], isWrite, times);
    shapes[k] = usesBanks ? shapeOf(sizes[k], isWrite) : Shape.none;
    hasPairs ||= gaps[k] === 0;
    tally.add(rows[k], isWrite ? Counter.l1dWrites : Counter.l1dReads, times);
    data.advance(gaps[k] * times);
  }
  const from = hasPairs ? done : done + times - 1;
  for (let iteration = from; iteration < done + times; iteration++) {
    for (let k = 0; k < count; k++) {
      data.banks.issue(rows[k], (addresses[k] + iteration * strides[k]) | 0, shapes[k], gaps[k]);
    }
  }
  return times;
}

/** The loop's last iteration is always made in full, so that it leaves the last cycle as it was. */
function iterationsWithinLines(loop: StreamLoop, done: number, lineBytes: number): number {
  let times = loop.iterations - done - 1;
  for (let k = 0; k < loop.count; k++) {
    const stride = loop.strides[k];
    const offset = (loop.addresses[k] + (done - 1) * stride) & (lineBytes - 1);
    const above = lineBytes - offset - loop.sizes[k];
    if (above < 0) return 0;
    if (stride === 0) continue;
    times = Math.min(times, Math.floor((stride > 0 ? above : offset) / Math.abs(stride)));
  }
  return times;
}

function markWritten(
  data: DataPath,
  { rows, addresses, strides, sizes }: StreamLoop,
  k: number,
  from: number,
  times: number,
): void {
  const [first, stride, size] = [addresses[k] + from * strides[k], strides[k], sizes[k]];
  if (Math.abs(stride) <= size) {
    const travel = (times - 1) * stride;
    data.again(rows[k], first + Math.min(travel, 0), Math.abs(travel) + size, true, 0);
    return;
  }
  for (let step = 0; step < times; step++)
    data.again(rows[k], first + step * stride, size, true, 0);
}
