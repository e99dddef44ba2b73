import { Counter } from '#simcore/cache/tally';
import type { EntryRun } from '../../analysis/analysis';
import { countsOfRow } from '../../analysis/counts';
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
  const { run } = suspect;
  const parties = suspect.parties.filter(({ rows }) =>
    rows.some((row) => missesEveryTime(run, row)),
  );
  if (parties.length === 0) return undefined;
  const { lineBytes } = shapeOf(suspect, 'l1d');
  const stride = Math.abs(
    strideOf(
      run,
      parties.flatMap(({ rows }) => rows),
    ) ?? 0,
  );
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

/** Otherwise the access would use its lines up, and it was a conflict that dropped them early. */
function missesEveryTime(run: EntryRun, row: number): boolean {
  const counts = countsOfRow(run.first, row);
  const unavoidable = counts[Counter.l1dCapacity] + counts[Counter.l1dCompulsory];
  return 2 * unavoidable > counts[Counter.l1dReads];
}
