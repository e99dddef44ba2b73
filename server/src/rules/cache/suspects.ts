import type { Pair } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import type { Device } from '#simcore/devices/device';
import type { Analysis, EntryRun, Measurement, Scope } from '../../analysis/analysis';
import {
  countsOfRow,
  cyclesOf,
  keptSum,
  noCounts,
  stallsOf,
  sumRows,
  type Counts,
} from '../../analysis/counts';
import { footprints, subjectOfRow, type Footprint } from '../../analysis/objects';
import { scopeToBlame } from './blame';
import type { Cause, Suspect } from './cause';

/** Avoidable stalls below either figure are not worth an engineer's attention. */
export const MIN_SHARE_OF_CYCLES = 0.05;
export const MIN_STALL_CYCLES = 200;
/** A scalar that a stream evicts now and then is a bystander, not a party to the conflict. */
const MIN_SHARE_OF_BLAME = 0.03;

/** Holds one row after another. */
const rowCounts = noCounts();

interface Search {
  analysis: Analysis;
  device: Device;
  cause: Cause;
  run: EntryRun;
}

interface Victim {
  row: number;
  stalls: number;
  /** The rows that made it stall, with their part of `stalls`. */
  culprits: { row: number; stalls: number }[];
}

/** The loops of one run in which a cause costs at least the fewest cycles that matter. */
export function suspectsIn(search: Search): Suspect[] {
  search.analysis.poll();
  const { first, steady } = search.run;
  const cold = suspectsOfPass(search, 'first', first);
  if (!steady || search.cause.firstPassOnly) return cold;
  const warm = suspectsOfPass(search, 'steady', steady);
  const reported = new Set(cold.filter(({ minor }) => !minor).map(({ loop }) => loop.key));
  return [...cold, ...warm.filter(({ loop }) => !reported.has(loop.key))];
}

function suspectsOfPass(search: Search, pass: Suspect['pass'], measured: Measurement): Suspect[] {
  const byLoop = new Map<string, { loop: Scope; victims: Victim[] }>();
  // The costliest comes first, as it gives a function's finding its place.
  for (const victim of victimsOf(search, measured).sort((a, b) => b.stalls - a.stalls)) {
    const loop = scopeToBlame(search.run, pass, victim.row, otherCode(search, victim));
    if (!loop) continue;
    const group = byLoop.get(loop.key) ?? { loop, victims: [] };
    group.victims.push(victim);
    byLoop.set(loop.key, group);
  }
  return [...byLoop.values()].flatMap(({ loop, victims }) => {
    const avoidable = total(victims);
    if (avoidable < MIN_STALL_CYCLES) return [];
    const cycles = cyclesOf(keptSum(measured, search.run.rowsOf.get(loop.key) ?? []));
    const minor = avoidable < MIN_SHARE_OF_CYCLES * cycles;
    const rows = victims.map(({ row }) => row);
    const counts = sumRows(measured, rows);
    const parties = partiesOf(search, victims, avoidable);
    return [{ ...search, pass, loop, counts, avoidable, cycles, minor, parties }];
  });
}

function victimsOf(search: Search, measured: Measurement): Victim[] {
  const { analysis, device, cause, run } = search;
  const pairsOf = new Map<number, Pair[]>();
  for (const pair of measured.pairs) {
    if (pair.kind !== cause.collision) continue;
    const pairs = pairsOf.get(pair.victim) ?? [];
    pairs.push(pair);
    pairsOf.set(pair.victim, pairs);
  }
  const victims: Victim[] = [];
  for (const row of troubledRows(run, measured)) {
    const counts = countsOfRow(measured, row, rowCounts);
    const stalls = cause.stalls(counts, { analysis, device, run, measured, row });
    if (stalls <= 0) continue;
    const pairs = pairsOf.get(row);
    const culprits = pairs ? culpritsAmong(search, pairs, stalls) : [];
    if (!pairs) victims.push({ row, stalls, culprits });
    else if (culprits.length > 0) victims.push({ row, stalls: total(culprits), culprits });
  }
  return victims;
}

function culpritsAmong(search: Search, pairs: Pair[], stalls: number): Victim['culprits'] {
  const collisions = pairs.reduce((sum, { count }) => sum + count, 0);
  return pairs
    .filter((pair) => !isAccidentOfAssumedAddress(search, pair))
    .map(({ culprit, count }) => ({ row: culprit, stalls: (stalls * count) / collisions }));
}

const troubled = new WeakMap<Measurement, number[]>();

/** The rows that stall, or whose write misses may make others stall. Most rows do neither. */
function troubledRows({ rows }: EntryRun, measured: Measurement): number[] {
  const isTroubled = (counts: Counts): boolean =>
    stallsOf(counts) > 0 || counts[Counter.l1dWriteMisses] > 0;
  const found =
    troubled.get(measured) ??
    [...rows.keys()].filter((row) => isTroubled(countsOfRow(measured, row, rowCounts)));
  troubled.set(measured, found);
  return found;
}

/** Where a made-up address meets another object, the collision is of our own making. */
function isAccidentOfAssumedAddress({ analysis, run }: Search, pair: Pair): boolean {
  const victim = subjectOfRow(analysis, run, pair.victim);
  const culprit = subjectOfRow(analysis, run, pair.culprit);
  return victim.key !== culprit.key && (victim.guessed || culprit.guessed);
}

/** Code is fetched once for each run of a loop, so its misses belong to the loop around both. */
function otherCode({ cause }: Search, { culprits }: Victim): number | undefined {
  if (cause.group !== 'code' || culprits.length === 0) return undefined;
  return culprits.reduce((a, b) => (b.stalls > a.stalls ? b : a)).row;
}

function partiesOf({ analysis, run }: Search, victims: Victim[], avoidable: number): Footprint[] {
  const [blame, charged] = [new Map<string, number>(), new Set<number>()];
  const charge = ({ row, stalls }: Pick<Victim, 'row' | 'stalls'>): void => {
    const { key } = subjectOfRow(analysis, run, row);
    blame.set(key, (blame.get(key) ?? 0) + stalls);
    charged.add(row);
  };
  for (const victim of victims) {
    charge(victim);
    victim.culprits.forEach(charge);
  }
  const least = Math.min(MIN_SHARE_OF_BLAME * avoidable, Math.max(...blame.values()));
  const rows = [...charged];
  return footprints(analysis, run, rows, 'with code')
    .filter(({ subject }) => (blame.get(subject.key) ?? 0) >= least)
    .sort((a, b) => a.low - b.low);
}

function total(parts: readonly { stalls: number }[]): number {
  return parts.reduce((sum, { stalls }) => sum + stalls, 0);
}
