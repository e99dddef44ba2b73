import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import { byteSize } from '../../analysis/wording';
import type { Cause } from './cause';
import { missEvents, namesOf } from './set-sharing';

export const l1pConflict: Cause = {
  group: 'code',
  collision: PairKind.l1pConflict,
  stalls: (counts) => counts[Counter.l1pConflictStalls],
  describe({ counts, parties, run }) {
    const subject = parties.length === 1 ? `Parts of ${namesOf(parties)}` : namesOf(parties);
    const cache = `the direct-mapped ${byteSize(run.setup.l1p)} L1P`;
    return {
      rule: 'l1p-conflict',
      reason: `${subject} map to the same lines of ${cache}, and evict each other in every pass.`,
      events: missEvents(
        'fetch misses',
        counts[Counter.l1pReadMisses],
        counts[Counter.l1pConflict],
      ),
      advice: 'Place code that runs together next to each other.',
    };
  },
};
