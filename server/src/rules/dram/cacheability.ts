import { Counter } from '#simcore/cache/tally';
import { memoryAt } from '#simcore/devices/memory-map';
import { keptSum } from '../../analysis/counts';
import { innermostLoop } from '../../analysis/scopes';
import type { Cause, RowInRun } from '../cache/cause';

/** A cache would change every request to uncached memory, so there `uncached-access` stands for a cause. */
export function byCacheability(cause: Cause): [cached: Cause, uncached: Cause] {
  const stallsWhere =
    (uncached: boolean): Cause['stalls'] =>
    (counts, place) => {
      const stalls = cause.stalls(counts, place);
      return stalls > 0 && isInUncachedLoop(place) === uncached ? stalls : 0;
    };
  const describe: Cause['describe'] = (suspect) => ({
    ...cause.describe(suspect),
    sharedCause: memoryAt(suspect.device, suspect.parties[0].low)?.region.name,
  });
  return [
    { ...cause, stalls: stallsWhere(false) },
    { ...cause, group: 'uncached', stalls: stallsWhere(true), describe },
  ];
}

function isInUncachedLoop({ run, row }: RowInRun): boolean {
  const rows = run.rowsOf.get(innermostLoop(run.rows[row])?.key ?? '') ?? [];
  const counts = keptSum(run.first, rows);
  return counts[Counter.uncachedReads] + counts[Counter.uncachedWrites] > 0;
}
