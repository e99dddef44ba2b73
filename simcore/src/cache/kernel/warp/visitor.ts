// One walk over all that decides a part's future serves both to record its state and to move it,
// so a part stores back what `visitLine` and `visitAddress` return.
import { List } from '../list';
import { shiftAt } from './movement';

/**
 * What is cached, and what affects only cycles. Addresses are recorded where the loop's end would
 * take them, so two states that differ by the loop's movement alone give equal lists.
 */
export const contents = changetype<List>(memory.data(offsetof<List>()));
export const timings = changetype<List>(memory.data(offsetof<List>()));
let linesStayingPut = 0;
let isMoving = false;
let iterations = 0;

export function beginRecord(iterationsLeft: i32): void {
  contents.clear();
  timings.clear();
  linesStayingPut = 0;
  isMoving = false;
  iterations = iterationsLeft;
}

export function beginMove(by: i32): void {
  isMoving = true;
  iterations = by;
}

export function recordedLinesAllMove(): bool {
  return linesStayingPut === 0;
}

export function visitValue(value: i32): void {
  if (!isMoving) contents.push<i32>(value);
}

/** Times are counted from now. */
export function visitTiming(value: f64): void {
  // The sum makes -0 into 0.
  if (!isMoving) timings.push<f64>(value + 0);
}

export function visitLine(line: i32, lineShift: i32): i32 {
  return visit(line << lineShift, contents) >>> lineShift;
}

/** For an address that affects only cycles. */
export function visitAddress(address: i32): i32 {
  return visit(address, timings);
}

function visit(address: i32, list: List): i32 {
  const shift = shiftAt(address);
  const moved = address + iterations * shift;
  if (isMoving) return moved;
  const at = list.extend(8);
  store<i32>(at, moved);
  store<i32>(at, shift, 4);
  if (shift === 0) linesStayingPut++;
  return address;
}
