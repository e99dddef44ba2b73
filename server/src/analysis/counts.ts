import { Counter, COUNTERS_PER_ROW } from '#simcore/cache/tally';

/** Indexed by `Counter`. */
export type Counts = Float64Array;

export function noCounts(): Counts {
  return new Float64Array(COUNTERS_PER_ROW);
}

/** A view, not a copy. */
export function countsOfRow(table: { counts: Float64Array }, row: number): Counts {
  const start = row * COUNTERS_PER_ROW;
  if (start >= table.counts.length) return noCounts();
  return table.counts.subarray(start, start + COUNTERS_PER_ROW);
}

export function addCounts(total: Counts, part: Counts): void {
  for (let counter = 0; counter < COUNTERS_PER_ROW; counter++) total[counter] += part[counter];
}

export function sumRows(table: { counts: Float64Array }, rows: Iterable<number>): Counts {
  const total = noCounts();
  const { counts } = table;
  for (const row of rows) {
    const start = row * COUNTERS_PER_ROW;
    if (start >= counts.length) continue;
    for (let counter = 0; counter < COUNTERS_PER_ROW; counter++)
      total[counter] += counts[start + counter];
  }
  return total;
}

const sumsOfRows = new WeakMap<readonly number[], { table: object; total: Counts }>();

/** As `sumRows`, for a loop's rows when each of them asks in turn. The result is shared. */
export function keptSum(
  table: { counts: Float64Array },
  rows: readonly number[],
): Readonly<Counts> {
  const kept = sumsOfRows.get(rows);
  if (kept?.table === table) return kept.total;
  const total = sumRows(table, rows);
  sumsOfRows.set(rows, { table, total });
  return total;
}

export function stallsOf(counts: Counts): number {
  return (
    counts[Counter.l1dReadStalls] +
    counts[Counter.writeBufferStalls] +
    counts[Counter.bankStalls] +
    counts[Counter.l1pStalls]
  );
}

export function cyclesOf(counts: Counts): number {
  return counts[Counter.executeCycles] + counts[Counter.cacheOperationCycles] + stallsOf(counts);
}
