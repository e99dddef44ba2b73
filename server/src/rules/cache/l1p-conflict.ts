import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import { byteSize } from '../../analysis/wording';
import { nounOf } from './blame';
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

/** No order of the functions helps here, but the same rule speaks: code evicts code. */
export const l1pCapacity: Cause = {
  group: 'code',
  collision: PairKind.l1pCapacity,
  stalls: (counts) => counts[Counter.l1pCapacityStalls],
  describe({ counts, parties, run, loop }) {
    const cache = `the ${byteSize(run.setup.l1p)} L1P`;
    return {
      rule: 'l1p-conflict',
      reason: `The code of this ${nounOf(loop)}, in ${namesOf(parties)}, is larger than ${cache}, and evicts itself in every pass.`,
      events: missEvents(
        'fetch misses',
        counts[Counter.l1pReadMisses],
        counts[Counter.l1pCapacity],
      ),
      advice:
        loop.site.kind === 'loop'
          ? 'Split the loop, so that the code of each part fits.'
          : 'Work on a block of samples in each call, so that each fetch serves many.',
    };
  },
};
