import { Counter, COUNTERS_PER_ROW } from '#simcore/cache/tally';

/** Indexed by `Counter`. */
export type Counts = Float64Array;

export function noCounts(): Counts {
  return new Float64Array(COUNTERS_PER_ROW);
}

/** The counters of all rows, without the zeros that are nine in ten of them. */
export interface CountTable {
  /** Where each row begins in the other two, and where the last ends. */
  starts: Uint32Array;
  counters: Uint8Array;
  counts: Float64Array;
}

/** From counters laid out as in a tally. */
export function countTableOf(tallied: Float64Array): CountTable {
  let size = 0;
  for (let at = 0; at < tallied.length; at++) if (tallied[at] !== 0) size++;
  const starts = new Uint32Array(tallied.length / COUNTERS_PER_ROW + 1);
  const [counters, counts] = [new Uint8Array(size), new Float64Array(size)];
  for (let row = 0, next = 0; row + 1 < starts.length; starts[++row] = next) {
    for (let counter = 0; counter < COUNTERS_PER_ROW; counter++) {
      const count = tallied[row * COUNTERS_PER_ROW + counter];
      if (count === 0) continue;
      counters[next] = counter;
      counts[next++] = count;
    }
  }
  return { starts, counters, counts };
}

/** Overwrites `into`, which saves making an array for each of many rows. */
export function countsOfRow(table: CountTable, row: number, into = noCounts()): Counts {
  addRow(into.fill(0), table, row);
  return into;
}

export function countOfRow(table: CountTable, row: number, counter: Counter): number {
  const { starts, counters, counts } = table;
  const wanted: number = counter;
  for (let at = starts[row]; at < starts[row + 1]; at++)
    if (counters[at] === wanted) return counts[at];
  return 0;
}

function addRow(total: Counts, { starts, counters, counts }: CountTable, row: number): void {
  if (row + 1 >= starts.length) return;
  for (let at = starts[row]; at < starts[row + 1]; at++) total[counters[at]] += counts[at];
}

export function addCounts(total: Counts, part: Counts): void {
  for (let counter = 0; counter < COUNTERS_PER_ROW; counter++) total[counter] += part[counter];
}

export function sumRows(table: CountTable, rows: Iterable<number>): Counts {
  const total = noCounts();
  for (const row of rows) addRow(total, table, row);
  return total;
}

/** Fewer rows are added up again, which spares a large project the sums of its many small loops. */
const FEWEST_ROWS_KEPT = 16;

const sumsOfRows = new WeakMap<readonly number[], { table: object; total: Counts }>();

/** As `sumRows`, for a loop's rows when each of them asks in turn. The result is shared. */
export function keptSum(table: CountTable, rows: readonly number[]): Readonly<Counts> {
  const kept = sumsOfRows.get(rows);
  if (kept?.table === table) return kept.total;
  const total = sumRows(table, rows);
  if (rows.length >= FEWEST_ROWS_KEPT) sumsOfRows.set(rows, { table, total });
  return total;
}

export function stallsOf(counts: Readonly<Counts>): number {
  return (
    counts[Counter.l1dReadStalls] +
    counts[Counter.writeBufferStalls] +
    counts[Counter.bankStalls] +
    counts[Counter.l1pStalls]
  );
}

export function cyclesOf(counts: Readonly<Counts>): number {
  return counts[Counter.executeCycles] + counts[Counter.cacheOperationCycles] + stallsOf(counts);
}
