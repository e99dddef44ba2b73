import { Counter, Row } from '../codes/counter';
import { allocateZeroed, release } from './heap';

let counts: usize = 0;
let countsBytes: usize = 0;
/** How many times an event counts. */
export let weight: f64 = 1;

export function setWeight(times: f64): void {
  weight = times;
}

/** Returns where the counters are now. */
export function resizeCounts(length: i32): usize {
  const resized = allocateZeroed(length * 8);
  memory.copy(resized, counts, countsBytes);
  release(counts, countsBytes);
  countsBytes = length * 8;
  return (counts = resized);
}

/** @inline */
export function count(row: i32, counter: Counter): void {
  add(row, counter, 1);
}

/** @inline */
export function add(row: i32, counter: Counter, amount: f64): void {
  const at = counts + (row * Row.counters + counter) * 8;
  store<f64>(at, load<f64>(at) + amount * weight);
}
