import { Counter } from '#simcore/cache/tally';
import { memoryAt } from '#simcore/devices/memory-map';
import { burstBytes, burstClocks } from '#simcore/dram/device/protocol';
import { interferenceBounds, type TaskBound, type TaskProfile } from '#simcore/dram/interference';
import { periodCycles } from '#simcore/dram/settings';
import { addressMapOf, cpuCyclesPerClock } from '#simcore/dram/system';
import type { Analysis, EntryRun, Measurement, Target } from '../analysis';
import { countsOfRow, cyclesOf, sumRows, type Counts } from '../counts';
import { footprints, type Footprint } from '../objects';
import type { CoreRun } from './core-runs';

/** The worst that the other cores can do to one core's task. */
export interface Slowdown extends CoreRun {
  profile: TaskProfile;
  bound: TaskBound;
  /** The data and code that it has in DRAM. */
  inDram: Footprint[];
}

/** Empty unless two cores or more use the DRAM. Each profile is named by its core's number. */
export function slowdownsOf(analysis: Analysis): Slowdown[] {
  const { target, coreRuns = [] } = analysis;
  if (!target) return [];
  const tasks = coreRuns
    .map((coreRun) => ({ ...coreRun, ...profileOf(analysis, target, coreRun) }))
    .filter(({ profile }) => profile.requests >= 1);
  if (tasks.length < 2) return [];
  const bounds = interferenceBounds(
    target.dram,
    tasks.map(({ profile }) => profile),
  );
  return tasks.map((task, index) => ({ ...task, bound: bounds[index] }));
}

function profileOf(
  analysis: Analysis,
  target: Target,
  { core, run, peer }: CoreRun,
): Pick<Slowdown, 'profile' | 'inDram'> {
  const { device, dram } = target;
  const pass = passOf(run);
  const counts = sumRows(pass, run.rows.keys());
  const rows = [...run.rows.keys()].filter(
    (row) => countsOfRow(pass, row)[Counter.dramRequests] > 0,
  );
  const inDram = footprints(peer ?? analysis, run, rows, 'with code').filter(
    ({ low }) => memoryAt(device, low)?.region.kind === 'external',
  );
  const map = addressMapOf(dram);
  // Requests of a call that is not itself in DRAM are those of a DMA transfer, in any bank.
  const placed = new Set(inDram.flatMap((footprint) => footprint.rows));
  const movesBlocks = rows.some((row) => !placed.has(row) && run.rows[row].site.kind === 'call');
  const banks = movesBlocks
    ? map.banksOf(0, map.bankStride)
    : inDram.flatMap(({ low, end }) => map.banksOf(low, end - low));
  const bursts = burstsOf(counts, target, run);
  const period = (peer?.project.settings.periods ?? analysis.project.settings.periods)?.[core];
  const profile = {
    name: String(core),
    cycles: Math.max(cyclesOf(counts), bursts * burstClocks(dram.device) * cpuCyclesPerClock(dram)),
    requests: counts[Counter.dramRequests],
    bursts,
    writes: counts[Counter.dramWrites],
    activates: counts[Counter.dramRequests] - counts[Counter.dramRowHits],
    banks: [...new Set(banks)],
    period: period === undefined ? undefined : periodCycles(period, dram.cpuMHz),
  };
  return { profile, inDram };
}

/** The first pass of an endless loop includes the start-up. Any other task is worst from cold caches. */
function passOf({ first, steady, record }: EntryRun): Measurement {
  return steady && record.guesses.some(({ kind }) => kind === 'endless') ? steady : first;
}

/** An uncached access is one burst; any other request is taken to be a whole line. */
function burstsOf(counts: Counts, { device, dram }: Target, { setup }: EntryRun): number {
  const requests = counts[Counter.dramRequests];
  const uncached = counts[Counter.uncachedReads] + counts[Counter.uncachedWrites];
  const lines = Math.max(requests - uncached, 0);
  const { lineBytes } = setup.l2 > 0 ? device.l2 : device.l1d;
  return requests + lines * (Math.ceil(lineBytes / burstBytes(dram.device)) - 1);
}
