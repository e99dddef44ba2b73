// What the events that a digest leaves out add up to, row by row.
import { Counter } from '../../codes/counter';
import { List } from '../list';
import { Collision, Count, Digest } from './digest';
import { rowCount } from './groups';

/** Reads, writes and the engine's three counters, then where the row's last collision is listed. */
const SUMS = 5;
const ROW_BYTES = (SUMS + 1) * 8;
const FIRST_ENGINE_SUM = 2;

const rows = changetype<List>(memory.data(offsetof<List>()));

export function clearSums(): void {
  rows.clear();
  memory.fill(rows.extend(rowCount() * ROW_BYTES), 0, rowCount() * ROW_BYTES);
}

export function addToSum(row: i32, counter: Counter, amount: f64): void {
  const sum =
    counter < FIRST_ENGINE_SUM ? counter : FIRST_ENGINE_SUM + counter - Counter.executeCycles;
  const at = rows.start + row * ROW_BYTES + sum * 8;
  store<f64>(at, load<f64>(at) + amount);
}

export function addCollision(digest: Digest, row: i32, otherRow: i32): void {
  const list = digest.collisions;
  const latest = rows.start + row * ROW_BYTES + SUMS * 8;
  const known = load<usize>(latest);
  if (known === 0 || collisionEndingAt(list, known).otherRow !== otherRow) {
    store<usize>(latest, findOrAppend(list, row, otherRow));
  }
  collisionEndingAt(list, load<usize>(latest)).times++;
}

export function copySumsTo(counts: List): void {
  for (let row = 0; row < rowCount(); row++) {
    for (let sum = 0; sum < SUMS; sum++) {
      const amount = load<f64>(rows.start + row * ROW_BYTES + sum * 8);
      if (amount === 0) continue;
      const count = counts.append<Count>();
      count.row = row;
      count.counter = sum < FIRST_ENGINE_SUM ? sum : Counter.executeCycles + sum - FIRST_ENGINE_SUM;
      count.amount = amount;
    }
  }
}

function findOrAppend(list: List, row: i32, otherRow: i32): usize {
  for (let end = list.bytes; end > 0; end -= offsetof<Collision>()) {
    const known = collisionEndingAt(list, end);
    if (known.row === row && known.otherRow === otherRow) return end;
  }
  const collision = list.append<Collision>();
  collision.row = row;
  collision.otherRow = otherRow;
  collision.times = 0;
  return list.bytes;
}

function collisionEndingAt(list: List, end: usize): Collision {
  return changetype<Collision>(list.start + end - offsetof<Collision>());
}
