import { Counter } from '#simcore/cache/tally';
import { keptSum, sumRows, type Counts } from '../../analysis/counts';
import { footprints } from '../../analysis/objects';
import { innermostLoop } from '../../analysis/scopes';
import { counted } from '../../analysis/wording';
import type { Description, Suspect } from '../cache/cause';
import { namesOf } from '../cache/set-sharing';
import { byCacheability } from './cacheability';

export const dramTurnarounds = byCacheability({
  group: 'writes',
  firstPassOnly: true,
  stalls(counts, { run, row }) {
    const stalls = counts[Counter.dramTurnaroundStalls];
    const loop = stalls > 0 ? innermostLoop(run.rows[row]) : undefined;
    return loop ? stalls * shareOfStores(keptSum(run.first, run.rowsOf.get(loop.key) ?? [])) : 0;
  },
  describe,
});

/** The program orders its own stores, but not the write-backs of the caches. */
function shareOfStores(counts: Readonly<Counts>): number {
  const writes = counts[Counter.dramWrites];
  const victims = counts[Counter.l2Writebacks] || counts[Counter.l1dWritebacks];
  const stores = counts[Counter.uncachedWrites] + counts[Counter.l1dWriteMisses];
  return writes > 0 ? Math.max(Math.min(writes - victims, stores), 0) / writes : 0;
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
