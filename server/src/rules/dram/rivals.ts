import { PairKind, type Pair } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import { cacheShape } from '#simcore/devices/cache-setup';
import type { AddressMap } from '#simcore/dram/device/address-map';
import { addressMapOf, cpuCyclesPerClock, type DramSystem } from '#simcore/dram/system';
import type { Row } from '#simcore/program/run';
import { evenlySpread } from '#simcore/program/numbers';
import type { EntryRun, Target } from '../../analysis/analysis';
import { countsOfRow, sumRows } from '../../analysis/counts';
import { innermostLoop } from '../../analysis/scopes';

/** Moments at which two walks are compared. */
const SAMPLES = 64;
/** Any two walks meet in one bank now and then. Their places are at fault from this many times that. */
const MIN_EXCESS_OVER_CHANCE = 1.5;
/** A victim in the bank of the line that evicts it closes that row, which must then reopen. */
const CONFLICTS_PER_VICTIM = 2;
/** A pitch that crowds banks is whole pages, give or take some padding. A gather's first step is not. */
const MAX_PADDING_BYTES = 256;

const known = new WeakMap<EntryRun, Map<string, number>>();

/**
 * The share of a loop's row conflicts that another layout would remove, by the loop's key. It leaves
 * out what no layout cures: moving on to the next row, scattered accesses and L2 victims.
 */
export function curableShares(run: EntryRun, target: Target): Map<string, number> {
  const shares = known.get(run) ?? measure(run, target);
  known.set(run, shares);
  return shares;
}

/** Whether two accesses, or one with itself, meet in a bank because of where their data lies. */
export function meetByPlacement(
  { record: { rows } }: EntryRun,
  { victim, culprit }: Pair,
  dram: DramSystem,
): boolean {
  const map = addressMapOf(dram);
  return victim === culprit
    ? isCrowded(rows[victim], map)
    : areRivals(rows[victim], rows[culprit], map);
}

/** Whether each step of a walk lands in fewer banks than it could. */
export function isCrowded({ stride = 0, low, high }: Row, map: AddressMap): boolean {
  const step = Math.abs(stride);
  const padding = Math.abs(step - Math.round(step / map.pageBytes) * map.pageBytes);
  if (step <= map.pageBytes || padding > MAX_PADDING_BYTES) return false;
  const steps = Math.min(Math.floor((high - low) / step) + 1, map.bankStride / map.pageBytes);
  const banks = Array.from({ length: steps }, (_, k) => bankAt(map, low + k * step));
  return new Set(banks).size <= steps / 2;
}

function measure(run: EntryRun, { device, dram }: Target): Map<string, number> {
  const map = addressMapOf(dram);
  const { rows } = run.record;
  const conflicts = new Map<string, { all: number; curable: number }>();
  for (const { kind, victim, culprit, count } of run.first.pairs) {
    const loop = kind === PairKind.dramRow ? innermostLoop(run.rows[victim]) : undefined;
    if (!loop) continue;
    const total = conflicts.get(loop.key) ?? { all: 0, curable: 0 };
    total.all += count;
    if (victim === culprit) total.curable += count * gainOfPadding(run, victim, dram, map);
    else if (innermostLoop(run.rows[culprit]) && areRivals(rows[victim], rows[culprit], map)) {
      total.curable += count;
    }
    conflicts.set(loop.key, total);
  }
  // A victim lies whole cache ways from the line that evicts it.
  const { sets, lineBytes } = cacheShape(device, 'l2', run.setup.l2);
  const perVictim = (sets * lineBytes) % map.bankStride === 0 ? CONFLICTS_PER_VICTIM : 0;
  const shares = [...conflicts].map(([key, { all, curable }]) => {
    const victims = sumRows(run.first, run.rowsOf.get(key) ?? [])[Counter.l2Writebacks];
    const demanded = Math.max(all - perVictim * victims, 0);
    return [key, all > 0 ? Math.min(curable, demanded) / all : 0] as const;
  });
  return new Map(shares);
}

/** Whether two walks that would each keep a row open are in different rows of one bank too often. */
function areRivals(a: Row, b: Row, map: AddressMap): boolean {
  const staysInRow = ({ object, stride = 0 }: Row): boolean =>
    object !== undefined && Math.abs(stride) < map.pageBytes;
  if (!staysInRow(a) || !staysInRow(b)) return false;
  let meetings = 0;
  for (let sample = 1; sample <= SAMPLES; sample++) {
    const progress = evenlySpread(sample);
    const one = addressAt(a, progress);
    const other = addressAt(b, progress);
    const isOtherRow = Math.abs(one - other) >= map.pageBytes;
    if (isOtherRow && bankAt(map, one) === bankAt(map, other)) meetings++;
  }
  const chance = map.pageBytes / map.bankStride;
  return meetings / SAMPLES >= Math.min(MIN_EXCESS_OVER_CHANCE * chance, 1);
}

/**
 * Padding gives each step of a short walk a bank whose row stays open. A longer walk still opens a
 * row at each step, and saves only the wait for the bank that it has just used.
 */
function gainOfPadding(run: EntryRun, row: number, dram: DramSystem, map: AddressMap): number {
  const walk = run.record.rows[row];
  if (walk.object === undefined || !isCrowded(walk, map)) return 0;
  const steps = (walk.high - walk.low) / Math.abs(walk.stride ?? 1);
  if (steps <= map.bankStride / map.pageBytes) return 1;
  const counts = countsOfRow(run.first, row);
  const { tRP, tRCD } = dram.device.timing;
  const opening = (tRP + tRCD) * cpuCyclesPerClock(dram) * counts[Counter.dramRowConflicts];
  return Math.max(1 - opening / Math.max(counts[Counter.dramConflictCycles], 1), 0);
}

function addressAt({ low, high, stride = 0 }: Row, progress: number): number {
  return low + (high - low) * (stride < 0 ? 1 - progress : progress);
}

function bankAt(map: AddressMap, address: number): number {
  return map.bankOfPage(Math.floor(address / map.pageBytes));
}
