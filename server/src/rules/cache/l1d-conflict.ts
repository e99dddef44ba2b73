import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import type { Cause } from './cause';
import { conflictThrashing } from './l1d-thrashing';
import { missEvents, whySetsAreShared } from './set-sharing';

export const l1dConflict: Cause = {
  group: 'data',
  collision: PairKind.l1dConflict,
  // What the misses lose again in L2 is that cache's finding.
  stalls: (counts) => counts[Counter.conflictStalls] - counts[Counter.l2ConflictStalls],
  describe(suspect) {
    const { counts } = suspect;
    return (
      conflictThrashing(suspect) ?? {
        rule: 'l1d-conflict',
        reason: `${whySetsAreShared(suspect, 'l1d')} Lines are evicted before reuse, though all would fit.`,
        events: missEvents(
          'read misses',
          counts[Counter.l1dReadMisses],
          counts[Counter.l1dConflict],
        ),
      }
    );
  },
};
