import { Counter } from '#simcore/cache/tally';
import type { Analysis, EntryRun, Scope } from '../../analysis/analysis';
import { countsOfRow, cyclesOf, stallsOf, sumRows, type Counts } from '../../analysis/counts';
import { sharesOf, type Share } from '../../analysis/estimates';
import { footprints, strideOf, subjectOfRow, type Footprint } from '../../analysis/objects';
import { innermostLoop } from '../../analysis/scopes';
import { placeOf } from '../places';
import { gridsOf, type Grid } from './grids';
import { slotsOverall, slotsTogether, type Walk } from './occupancy';
import type { CacheMap, MapKind, Occupant, Period } from './view-data';

/** As many as can be told apart by colour. */
const MAX_OCCUPANTS = 10;
const MAX_COLLISIONS = 6;
/** An unrolled body has hundreds of accesses to one array; the first few show its pattern. */
const MAX_WALKS = 32;

/** Whether an access reached the cache or the banks that a map shows. */
const REACHES: Record<MapKind, (counts: Counts) => boolean> = {
  'L1D sets': (counts) => counts[Counter.l1dReads] > counts[Counter.uncachedReads],
  'L1D banks': (counts) =>
    counts[Counter.l1dReads] + counts[Counter.l1dWrites] >
    counts[Counter.uncachedReads] + counts[Counter.uncachedWrites],
  'L1P sets': (counts) => counts[Counter.l1pReads] > 0,
  'L2 sets': (counts) =>
    counts[Counter.l2ReadMisses] + counts[Counter.l2WriteMisses] + counts[Counter.servedByL2Cache] >
    0,
  'DRAM banks': (counts) => counts[Counter.dramRequests] > 0,
};

/** The run of a loop that stalls most. */
export function worstShare({ runs }: Analysis, loop: Scope): Share | undefined {
  return worst(sharesOf(runs, loop));
}

export function cacheMapsOf(analysis: Analysis, loop: Scope): CacheMap[] {
  const share = worstShare(analysis, loop);
  if (!share || !analysis.target) return [];
  const core = coreOf(share);
  return gridsOf(analysis.target, share.run.setup)
    .map((grid) => mapOf(analysis, grid, share, core))
    .filter(({ occupants }) => occupants.length > 0);
}

/** The rows of the innermost loop that stalls most, under one chain of calls. */
interface Core {
  rows: Set<number>;
  trips: number;
}

function coreOf({ run, rows }: Share): Core {
  const groups = new Map<string, number[]>();
  for (const row of rows) {
    const key = `${innermostLoop(run.rows[row])?.key} ${run.record.rows[row].context}`;
    const group = groups.get(key) ?? [];
    group.push(row);
    groups.set(key, group);
  }
  const own = worst([...groups.values()].map((group) => ({ run, rows: group })))?.rows ?? [];
  const header = sumRows(
    run.first,
    own.filter((row) => run.rows[row].site.kind === 'loop'),
  );
  const trips = header[Counter.iterations] / Math.max(1, header[Counter.runs]);
  return { rows: new Set(own), trips: Math.max(1, Math.round(trips)) };
}

function worst(shares: readonly Share[]): Share | undefined {
  const ranked = shares.map((share) => ({ share, counts: sumRows(share.run.first, share.rows) }));
  ranked.sort(
    (a, b) => stallsOf(b.counts) - stallsOf(a.counts) || cyclesOf(b.counts) - cyclesOf(a.counts),
  );
  return ranked.at(0)?.share;
}

function mapOf(analysis: Analysis, grid: Grid, { run, rows }: Share, core: Core): CacheMap {
  const { kind, slots, capacity, unitBytes, holds } = grid;
  const isCode = (row: number): boolean => run.record.rows[row].object === undefined;
  const reaching = rows.filter(
    (row) => isCode(row) === (holds === 'code') && REACHES[kind](countsOfRow(run.first, row)),
  );
  const stallsIn = ({ rows: own }: Footprint): number => stallsOf(sumRows(run.first, own));
  const occupants = footprints(analysis, run, reaching, 'with code')
    .filter(({ low }) => grid.covers(low))
    .sort((a, b) => stallsIn(b) - stallsIn(a))
    .slice(0, MAX_OCCUPANTS)
    .sort((a, b) => a.low - b.low)
    .map((footprint): Occupant => {
      const { subject, low, end } = footprint;
      const { name, span, symbol } = subject;
      // The extent of the stack, or of a buffer at a fixed address, is not the array's.
      const { address, size } = symbol === undefined ? { address: low, size: end - low } : subject;
      const walks = (own: number[]): Walk[] =>
        holds === 'code' ? [walkOfCode(footprint)] : walksOf(run, own, core);
      return {
        name,
        address,
        size,
        place: span && placeOf(analysis, span),
        together: slotsTogether(grid, walks(footprint.rows.filter((row) => core.rows.has(row)))),
        overall: slotsOverall(grid, walks(footprint.rows)),
      };
    });
  const collisions = collisionsOf(analysis, grid, { run, rows });
  const telling = tellingPeriod(grid, occupants, collisions.length > 0);
  return { kind, slots, capacity, unitBytes, occupants, collisions, telling };
}

function walkOfCode({ low, end }: Footprint): Walk {
  return { low, high: low, bytes: end - low, trips: 1 };
}

function walksOf(run: EntryRun, rows: readonly number[], core: Core): Walk[] {
  return rows.slice(0, MAX_WALKS).map((row) => {
    const { low, high } = run.record.rows[row];
    const stride = strideOf(run, [row]);
    const trips = core.rows.has(row) ? core.trips : 1;
    return { low, high, stride, trips, bytes: run.rows[row].site.size ?? 1 };
  });
}

/** What collides though no moment overfills a slot is evicted between one use and the next. */
function tellingPeriod(grid: Grid, occupants: readonly Occupant[], collides: boolean): Period {
  if (grid.holds === 'accesses' || !collides) return 'together';
  const overfills = Array.from({ length: grid.slots }).some(
    (_, slot) =>
      occupants.reduce((lines, { together }) => lines + together[slot], 0) > grid.capacity,
  );
  return overfills ? 'together' : 'overall';
}

function collisionsOf(
  analysis: Analysis,
  grid: Grid,
  { run, rows }: Share,
): CacheMap['collisions'] {
  const inside = new Set(rows);
  const found = new Map<string, CacheMap['collisions'][number]>();
  for (const { kind, victim, culprit, count } of run.first.pairs) {
    if (kind !== grid.collision || !inside.has(victim)) continue;
    const [first, second] = [victim, culprit]
      .map((row) => subjectOfRow(analysis, run, row).name)
      .sort();
    const key = JSON.stringify([first, second]);
    found.set(key, { first, second, count: (found.get(key)?.count ?? 0) + count });
  }
  return [...found.values()]
    .map((collision) => ({ ...collision, count: Math.round(collision.count) }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_COLLISIONS);
}
