import { Counter } from '#simcore/cache/tally';
import type { Device } from '#simcore/devices/device';
import type { Analysis, Scope } from '../../analysis/analysis';
import { sumRows, type Counts } from '../../analysis/counts';
import type { Share } from '../../analysis/estimates';
import type { Rerun } from '../rerun';
import { worstShare } from './cache-map';
import type { MissCurve, MissPoint } from './view-data';

/** L1D is tried at these multiples of its largest size, to show how far the loop is from fitting. */
const L1D_FACTORS = [1 / 8, 1 / 4, 1 / 2, 1, 2, 4];

type Level = 'l1d' | 'l2';

/** Each point is a run of the loop's worst entry with a cache of that size. */
export function missCurvesOf(analysis: Analysis, loop: Scope, rerun: Rerun): MissCurve[] {
  const share = worstShare(analysis, loop);
  const device = analysis.target?.device;
  if (!share || !device) return [];
  const curves = levelsUsed(share).map((level): MissCurve => {
    const sizes = sizesToTry(device, level);
    const variant = { ...device, [level]: { ...device[level], sizes } };
    const points = sizes.map((bytes): MissPoint => {
      const isInUse = bytes === share.run.setup[level];
      const run = isInUse ? share.run : rerun(share.run, variant, { [level]: bytes });
      const other = device[level].sizes.includes(bytes) ? 'available' : 'not on this device';
      const counts = sumRows(run.first, run.rowsOf.get(loop.key) ?? []);
      return { bytes, status: isInUse ? 'in use' : other, ...missesOf(counts, level) };
    });
    return { level: level === 'l1d' ? 'L1D' : 'L2', points };
  });
  return curves.filter(({ points }) => points.length > 1 && points.some(hasMisses));
}

function levelsUsed({ run, rows }: Share): Level[] {
  const counts = sumRows(run.first, rows);
  const beyondL2 = counts[Counter.servedByExternal] + counts[Counter.servedByL2Cache];
  if (counts[Counter.l1dReadMisses] === 0) return [];
  return beyondL2 > 0 ? ['l1d', 'l2'] : ['l1d'];
}

function sizesToTry(device: Device, level: Level): number[] {
  const { sizes, fixedSets } = device[level];
  const offered = sizes.filter((bytes) => bytes > 0);
  const canScale = level === 'l1d' && !device.c7x && !fixedSets && offered.length > 0;
  const scaled = canScale ? L1D_FACTORS.map((factor) => factor * Math.max(...offered)) : [];
  return [...new Set([...offered, ...scaled])].sort((a, b) => a - b);
}

function missesOf(counts: Counts, level: Level): Omit<MissPoint, 'bytes' | 'status'> {
  return {
    compulsory: Math.round(counts[Counter[`${level}Compulsory`]]),
    capacity: Math.round(counts[Counter[`${level}Capacity`]]),
    conflict: Math.round(counts[Counter[`${level}Conflict`]]),
  };
}

function hasMisses({ compulsory, capacity, conflict }: MissPoint): boolean {
  return compulsory + capacity + conflict > 0;
}
