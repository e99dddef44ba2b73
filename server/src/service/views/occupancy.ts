import type { Row } from '#simcore/program/run';
import type { Grid } from './grids';

/** More units than the largest cache has lines add nothing to a picture but time. */
const MAX_UNITS = 2 ** 16;

/** How one access of a loop moves through memory. */
export interface Walk extends Pick<Row, 'low' | 'high' | 'stride'> {
  bytes: number;
  /** The iterations of one run of its loop. */
  trips: number;
}

/**
 * What the walks need at one moment, early in the loop. One in short steps needs only the line it
 * is in. One that steps over lines uses the rest of each on its next run, so it needs them all.
 */
export function slotsTogether(grid: Grid, walks: readonly Walk[]): number[] {
  const isCache = grid.holds === 'lines' || grid.holds === 'code';
  const units = walks.flatMap((walk) => {
    const { low, high, stride, trips } = walk;
    if (isCache && stride === undefined) return allUnits(grid, walk);
    const start = stride !== undefined && stride < 0 ? high : low;
    if (!isCache || stride === undefined || Math.abs(stride) <= grid.unitBytes) {
      return [Math.floor(start / grid.unitBytes)];
    }
    return steppedUnits(grid, start, stride, Math.min(trips, (high - low) / Math.abs(stride) + 1));
  });
  return bySlot(grid, units);
}

/** Every access passes through all the L1D banks in time, so these have only the one picture. */
export function slotsOverall(grid: Grid, walks: readonly Walk[]): number[] {
  if (grid.holds === 'accesses') return slotsTogether(grid, walks);
  const units = walks.flatMap((walk) => allUnits(grid, walk));
  return bySlot(grid, units);
}

function allUnits(grid: Grid, { low, high, stride = 0, bytes, trips }: Walk): number[] {
  const step = Math.abs(stride);
  const isOneSparseRun =
    step > grid.unitBytes && (high - low) % step === 0 && (high - low) / step < trips;
  if (isOneSparseRun) return steppedUnits(grid, low, step, (high - low) / step + 1);
  const first = Math.floor(low / grid.unitBytes);
  const last = Math.floor((high + bytes - 1) / grid.unitBytes);
  return steppedUnits(grid, low, grid.unitBytes, last - first + 1);
}

function steppedUnits({ unitBytes }: Grid, start: number, step: number, steps: number): number[] {
  const length = Math.min(Math.max(1, Math.floor(steps)), MAX_UNITS);
  return Array.from({ length }, (_, index) => Math.floor((start + index * step) / unitBytes));
}

function bySlot(grid: Grid, units: readonly number[]): number[] {
  const counts = new Array<number>(grid.slots).fill(0);
  for (const unit of new Set(units)) counts[grid.slotOf(unit)]++;
  return counts;
}
