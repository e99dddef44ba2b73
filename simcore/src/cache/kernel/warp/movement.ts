import { List } from '../list';

@unmanaged
class Range {
  origin: u32;
  length: u32;
  shift: i32;
}

/** Those of the loop whose warp is at work. */
const ranges = changetype<List>(memory.data(offsetof<List>()));

export function clearMovement(): void {
  ranges.clear();
}

export function addMovingRange(origin: u32, length: u32, shift: i32): void {
  const range = ranges.append<Range>();
  range.origin = origin;
  range.length = length;
  range.shift = shift;
}

/** Bytes per iteration. */
export function shiftAt(address: i32): i32 {
  for (let at = ranges.start, end = ranges.end; at < end; at += offsetof<Range>()) {
    const range = changetype<Range>(at);
    if (u32(address) - range.origin < range.length) return range.shift;
  }
  return 0;
}
