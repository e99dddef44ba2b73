import { Counter, Row } from './codes/counter';
import { listPairs, PairTable, type Pair, type PairCounts, type PairKind } from './pair-table';

export { Counter };

export const COUNTERS_PER_ROW: number = Row.counters;

/** A cache line remembers the row that evicted it in 18 bits. */
export const MAX_ROWS = 2 ** 18 - 2;

const FIRST_ROWS = 32;
/** Then room is made for all rows at once: untouched pages cost nothing, but discarded copies do. */
const MOST_DOUBLED_ROWS = 8192;
/** A program with more sites than this is likely to need more rows than those. */
const MANY_SITES = 4 * MOST_DOUBLED_ROWS;

/** A tally's contents at one moment, or the difference between two moments. */
export interface TallySnapshot {
  readonly counts: Float64Array;
  readonly pairCounts: Float64Array;
}

/** The one place where a simulation's results go. */
export class Tally {
  /** Indexed by `row * COUNTERS_PER_ROW + counter`. `addRow` may replace the array. */
  protected counts: Float64Array = new Float64Array(0);
  rowCount = 0;
  /** How many times an event counts: other than once within a sample. */
  weight = 1;
  private readonly pairTable = new PairTable();

  /** Before the first row. */
  expectSites(sites: number): void {
    if (sites > MANY_SITES) this.counts = this.resized(MAX_ROWS * COUNTERS_PER_ROW);
  }

  addRow(): number {
    if (this.rowCount === MAX_ROWS) {
      throw new RangeError(`A simulation can tell apart at most ${MAX_ROWS} accesses.`);
    }
    if (this.rowCount * COUNTERS_PER_ROW === this.counts.length) {
      const doubled = Math.max(2 * this.rowCount, FIRST_ROWS);
      const rows = this.rowCount > MOST_DOUBLED_ROWS ? MAX_ROWS : doubled;
      this.counts = this.resized(rows * COUNTERS_PER_ROW);
    }
    return this.rowCount++;
  }

  setWeight(weight: number): void {
    this.weight = weight;
  }

  add(row: number, counter: Counter, amount: number): void {
    this.counts[row * Row.counters + counter] += amount * this.weight;
  }

  get(row: number, counter: Counter): number {
    this.settle();
    return this.counts[row * COUNTERS_PER_ROW + counter];
  }

  /** Summed over all rows. */
  total(counter: Counter): number {
    this.settle();
    let sum = 0;
    for (let row = 0; row < this.rowCount; row++) sum += this.counts[row * Row.counters + counter];
    return sum;
  }

  addPair(victim: number, culprit: number, kind: PairKind, amount: number): void {
    this.pairTable.add(victim, culprit, kind, amount * this.weight);
  }

  /** The pairs counted so far, or those in a snapshot or difference of this tally. */
  pairs(within?: TallySnapshot): Pair[] {
    this.settle();
    const { keys, counts } = this.pairCounts();
    return listPairs(keys, within?.pairCounts ?? counts);
  }

  snapshot(): TallySnapshot {
    const { counts, pairCounts } = this.view();
    return { counts: counts.slice(), pairCounts: pairCounts.slice() };
  }

  /** As `snapshot`, without a copy: it holds only until the next event. */
  view(): TallySnapshot {
    this.settle();
    const counts = this.counts.subarray(0, this.rowCount * COUNTERS_PER_ROW);
    return { counts, pairCounts: this.pairCounts().counts };
  }

  /** Adds `factor` more times what has been counted since the snapshot. */
  addScaled(since: TallySnapshot, factor: number): void {
    this.addDifference(difference(this.snapshot(), since), factor);
  }

  addDifference(change: TallySnapshot, factor: number): void {
    addInto(this.counts, change.counts, factor);
    addInto(this.pairCounts().counts, change.pairCounts, factor);
  }

  /** Called before counts are read, for a machine that has yet to add some. */
  protected settle(): void {}

  protected pairCounts(): PairCounts {
    return this.pairTable;
  }

  protected resized(length: number): Float64Array {
    const counts = new Float64Array(length);
    counts.set(this.counts);
    return counts;
  }
}

export function difference(later: TallySnapshot, earlier: TallySnapshot): TallySnapshot {
  const change = { counts: later.counts.slice(), pairCounts: later.pairCounts.slice() };
  addInto(change.counts, earlier.counts, -1);
  addInto(change.pairCounts, earlier.pairCounts, -1);
  return change;
}

/** Over all rows. */
export function sumOf({ counts }: TallySnapshot, counter: Counter): number {
  let sum = 0;
  for (let at: number = counter; at < counts.length; at += Row.counters) sum += counts[at];
  return sum;
}

function addInto(target: Float64Array, source: Float64Array, factor: number): void {
  for (let index = 0; index < source.length; index++) target[index] += source[index] * factor;
}
