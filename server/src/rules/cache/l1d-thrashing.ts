import { Counter } from '#simcore/cache/tally';
import { strideOf } from '../../analysis/objects';
import { byteSize } from '../../analysis/wording';
import type { Description, Suspect } from './cause';
import { missEvents, namesOf, shapeOf, whySetsAreShared } from './set-sharing';

/**
 * Thrashing is not a class of miss but a trait of conflict and capacity misses: the line went before
 * it was used up. Where most of them have it, this rule speaks instead of theirs.
 */
export function conflictThrashing(suspect: Suspect): Description | undefined {
  const events = thrashingEvents(suspect, Counter.l1dConflict, Counter.l1dConflictThrashing);
  if (events === undefined) return undefined;
  return { rule: 'l1d-thrashing', reason: whySetsAreShared(suspect, 'l1d'), events };
}

export function capacityThrashing(suspect: Suspect): Description | undefined {
  const events = thrashingEvents(suspect, Counter.l1dCapacity, Counter.l1dCapacityThrashing);
  if (events === undefined) return undefined;
  const { run, parties } = suspect;
  const { lineBytes } = shapeOf(suspect, 'l1d');
  const stride = Math.abs(
    strideOf(
      run,
      parties.flatMap(({ rows }) => rows),
    ) ?? 0,
  );
  // A walk along its lines uses them up; it was another loop that dropped them early.
  if (stride > 0 && stride < lineBytes && isInOrder(suspect)) return undefined;
  const walk = stride >= lineBytes ? `in steps of ${byteSize(stride)}` : 'out of order';
  const subject = `${namesOf(parties)} ${parties.length === 1 ? 'is' : 'are'} read ${walk}`;
  const cache = `the ${byteSize(run.setup.l1d)} L1D`;
  return {
    rule: 'l1d-thrashing',
    reason: `${subject}, so ${cache} drops each line before the rest of it is used.`,
    events,
    advice: 'Interchange or block the loops, so that neighbouring elements are read together.',
  };
}

function thrashingEvents({ counts }: Suspect, all: Counter, early: Counter): string | undefined {
  if (2 * counts[early] < counts[all]) return undefined;
  return missEvents('read misses', counts[Counter.l1dReadMisses], counts[all]);
}

/** Whether the loop reads more than once for each miss, as a walk along the lines does. */
function isInOrder({ counts }: Suspect): boolean {
  return counts[Counter.l1dReads] >= 2 * counts[Counter.l1dCapacity];
}
