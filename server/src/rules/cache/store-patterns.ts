import { Counter } from '#simcore/cache/tally';
import { memoryAt } from '#simcore/devices/memory-map';
import type { RunRecord } from '#simcore/program/run';
import type { EntryRun } from '../../analysis/analysis';
import { countOfRow, keptSum, sumRows } from '../../analysis/counts';
import { strideOf } from '../../analysis/objects';
import { innermostLoop } from '../../analysis/scopes';
import { groupBy } from '../../linker/placement/piece';
import type { RowInRun } from './cause';

/** Why stores that fill the write buffer need not. */
export type StoreTrouble = 'scattered' | 'interleaved' | 'read back';

/** Another stream breaks up a row's merging if it misses at least this share as often. */
const MIN_SHARE_OF_MISSES = 0.5;

/** Undefined for stores that already leave as fast as they can. */
export function troubleOf(place: RowInRun): StoreTrouble | undefined {
  const { device } = place;
  const misses = writeMisses(place, place.row);
  if (misses <= device.writeBuffer.entries || device.writeBuffer.entries === 0) return undefined;
  const beside = rowsBeside(place);
  if (leavesGaps(place, beside)) return 'scattered';
  if (device.c7x || onlyInitialises(place, beside)) return undefined;
  if (isInterleaved(place, beside)) return 'interleaved';
  return isReadBack(place) ? 'read back' : undefined;
}

export function strideOfStores(run: EntryRun, rows: readonly number[]): number {
  return Math.abs(strideOf(run, rows) ?? 0);
}

/** The row's part of its loop's waits for the write buffer, those of read misses included. */
export function waitsCausedBy(place: RowInRun): number {
  const counts = keptSum(place.measured, rowsBeside(place));
  const share = writeMisses(place, place.row) / counts[Counter.l1dWriteMisses];
  return share * counts[Counter.writeBufferStalls];
}

/** By all the rows of a loop, since each of its stores asks. */
const ownAccesses = new WeakMap<number[], number[]>();

/** The accesses of the same pass of the row's loop, itself included. */
function rowsBeside({ run, row }: RowInRun): number[] {
  const loop = innermostLoop(run.rows[row]);
  const rows = (loop && run.rowsOf.get(loop.key)) ?? [row];
  const isOwnAccess = (other: number): boolean =>
    run.record.rows[other].object !== undefined &&
    innermostLoop(run.rows[other])?.key === loop?.key;
  const own = ownAccesses.get(rows) ?? rows.filter(isOwnAccess);
  ownAccesses.set(rows, own);
  return own;
}

/** Stores to the members of an array of structures are consecutive, though each has a long stride. */
function leavesGaps(place: RowInRun, beside: number[]): boolean {
  const { run, row, device } = place;
  const stride = strideOfStores(run, [row]);
  if (stride <= device.issue.widestStore) return false;
  const { low } = run.record.rows[row];
  const offsets = beside
    .filter((other) => writeMisses(place, other) > 0 && strideOfStores(run, [other]) === stride)
    .map((other) => run.record.rows[other].low - low)
    .filter((offset) => Math.abs(offset) < stride)
    .sort((a, b) => a - b);
  return [...offsets.slice(1), offsets[0] + stride].some(
    (next, index) => next - offsets[index] > device.issue.widestStore,
  );
}

/** A loop that runs once and reads next to nothing is start-up code, and not worth tuning. */
function onlyInitialises({ run, row, measured, device }: RowInRun, beside: number[]): boolean {
  const { low, high, stride = 0 } = run.record.rows[row];
  const lines = (high - low) / device.l1d.lineBytes;
  const writes = countOfRow(measured, row, Counter.l1dWrites);
  const sweeps = (writes * Math.min(Math.abs(stride), device.issue.widestStore)) / (high - low);
  const runsOnce = measured === run.first && sweeps < 2;
  return runsOnce && keptSum(measured, beside)[Counter.l1dReads] < lines;
}

/** A store merges only with the one just before it, and only on its way to L2 SRAM. */
function isInterleaved(place: RowInRun, beside: number[]): boolean {
  const { run, row, device } = place;
  const { low, high } = run.record.rows[row];
  const { mergeBytes } = device.writeBuffer;
  if (mergeBytes === null || memoryAt(device, low)?.region.kind !== 'l2') return false;
  const misses = writeMisses(place, row);
  const step = Math.abs(run.record.rows[row].stride ?? 0);
  const isStream = (other: number): boolean =>
    Math.abs(run.record.rows[other].low - low) >= high - low &&
    writeMisses(place, other) >= MIN_SHARE_OF_MISSES * misses;
  const storeBytes = Math.min(step, device.issue.widestStore);
  return high > low && step > 0 && storeBytes < mergeBytes && beside.some(isStream);
}

/** A stage of a chain, whose output the next must fetch anyway (SPRUGY8 3.4.7). */
function isReadBack(place: RowInRun): boolean {
  const { run, row, measured, device } = place;
  const { object, low, high } = run.record.rows[row];
  const lines = (high - low) / device.l1d.lineBytes;
  const leavesRoomForInput = 2 * (high - low) <= run.setup.l1d;
  if (!leavesRoomForInput) return false;
  // Shorter waits are for the last store alone, and no backlog.
  if (waitsCausedBy(place) <= lines * device.writeBuffer.entries) return false;
  // Rows are numbered as they first occur.
  const { rows } = run.record;
  const readers = (rowsByObject(run.record).get(object) ?? []).filter(
    (other) => other > row && rows[other].low <= high && rows[other].high >= low,
  );
  return 2 * sumRows(measured, readers)[Counter.l1dCompulsory] > lines;
}

const objectRows = new WeakMap<RunRecord, Map<number | undefined, number[]>>();

function rowsByObject(record: RunRecord): Map<number | undefined, number[]> {
  const known = objectRows.get(record);
  if (known) return known;
  const byObject = groupBy(record.rows.keys(), (row) => record.rows[row].object);
  objectRows.set(record, byObject);
  return byObject;
}

function writeMisses({ measured }: RowInRun, row: number): number {
  return countOfRow(measured, row, Counter.l1dWriteMisses);
}
