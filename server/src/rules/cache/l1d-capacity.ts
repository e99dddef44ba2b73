import { Counter } from '#simcore/cache/tally';
import { byteSize } from '../../analysis/wording';
import type { Cause } from './cause';
import { capacityThrashing } from './l1d-thrashing';
import { missEvents, namesOf } from './set-sharing';

export const l1dCapacity: Cause = {
  group: 'data',
  firstPassOnly: true,
  stalls: (counts) => counts[Counter.capacityStalls] - counts[Counter.l2ConflictStalls],
  describe(suspect) {
    const { counts, parties, run } = suspect;
    const bytes = parties.reduce((sum, { low, end }) => sum + end - low, 0);
    const subject = `${namesOf(parties)} (${byteSize(bytes)}) ${parties.length === 1 ? 'is' : 'are'}`;
    const cache = `the ${byteSize(run.setup.l1d)} L1D`;
    return (
      capacityThrashing(suspect) ?? {
        rule: 'l1d-capacity',
        reason: `${subject} read again after more data than ${cache} holds.`,
        events: missEvents(
          'read misses',
          counts[Counter.l1dReadMisses],
          counts[Counter.l1dCapacity],
        ),
        advice: 'Work in blocks that fit, and finish each before the next.',
      }
    );
  },
};
