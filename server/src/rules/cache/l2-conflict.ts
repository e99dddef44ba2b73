import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import type { Cause } from './cause';
import { missEvents, whySetsAreShared } from './set-sharing';

export const l2Conflict: Cause = {
  group: 'data',
  collision: PairKind.l2Conflict,
  stalls: (counts) => counts[Counter.l2ConflictStalls],
  describe(suspect) {
    const { counts } = suspect;
    const misses = counts[Counter.l2ReadMisses] + counts[Counter.l2WriteMisses];
    const conflicts = counts[Counter.l2Conflict] + counts[Counter.l2WriteConflict];
    return {
      rule: 'l2-conflict',
      reason: whySetsAreShared(suspect, 'l2'),
      events: missEvents('L2 misses', misses, conflicts),
    };
  },
};
