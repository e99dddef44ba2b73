import { Counter } from '#simcore/cache/tally';
import { memoryAt } from '#simcore/devices/memory-map';
import { sumRows, type Counts } from '../../analysis/counts';
import { footprints } from '../../analysis/objects';
import { innermostLoop } from '../../analysis/scopes';
import { counted } from '../../analysis/wording';
import type { Cause, Description, RowInRun, Suspect } from '../cache/cause';
import { namesOf } from '../cache/set-sharing';

/** On uncached memory the bus turns for want of a cache, so `uncached-access` stands for it. */
export const dramTurnarounds: Cause[] = [
  {
    group: 'uncached',
    firstPassOnly: true,
    stalls: turnaroundStalls(true),
    describe: (suspect) => ({ ...describe(suspect), sharedCause: memoryOf(suspect) }),
  },
  { group: 'writes', firstPassOnly: true, stalls: turnaroundStalls(false), describe },
];

function turnaroundStalls(isUncached: boolean): Cause['stalls'] {
  return (counts: Counts, { run, row }: RowInRun) => {
    const stalls = counts[Counter.dramTurnaroundStalls];
    const loop = stalls > 0 ? innermostLoop(run.rows[row]) : undefined;
    if (!loop) return 0;
    const inLoop = sumRows(run.first, run.rowsOf.get(loop.key) ?? []);
    const hasUncached = inLoop[Counter.uncachedReads] + inLoop[Counter.uncachedWrites] > 0;
    return hasUncached === isUncached ? stalls * shareOfStores(inLoop) : 0;
  };
}

/** The program orders its own stores, but not the write-backs of the caches. */
function shareOfStores(counts: Counts): number {
  const writes = counts[Counter.dramWrites];
  const victims = counts[Counter.l2Writebacks] || counts[Counter.l1dWritebacks];
  const stores = counts[Counter.uncachedWrites] + counts[Counter.l1dWriteMisses];
  return writes > 0 ? Math.max(Math.min(writes - victims, stores), 0) / writes : 0;
}

function memoryOf({ device, parties }: Suspect): string | undefined {
  return memoryAt(device, parties[0].low)?.region.name;
}

function describe({ analysis, run, loop }: Suspect): Description {
  const rows = run.rowsOf.get(loop.key) ?? [];
  const inDram = footprints(analysis, run, rows).filter(
    (party) => sumRows(run.first, party.rows)[Counter.dramRequests] > 0,
  );
  const counts = sumRows(run.first, rows);
  const writes = counts[Counter.dramWrites];
  const reads = counts[Counter.dramRequests] - writes;
  return {
    rule: 'dram-turnaround',
    reason: `Reads and writes of ${namesOf(inDram)} reach the DRAM in turn, and its bus idles whenever it changes direction.`,
    events: `${counted(reads, 'read')} between ${counted(writes, 'write')}`,
    advice: 'Read a block on chip before writing any of it back, or let L2 cache the range.',
    doubt: run.setup.uncertain ? 'Code that was not analysed may enable caching.' : undefined,
  };
}
