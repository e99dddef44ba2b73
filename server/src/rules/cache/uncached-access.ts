import { Counter } from '#simcore/cache/tally';
import { MAR_SHIFT } from '#simcore/devices/cache-setup';
import { memoryAt } from '#simcore/devices/memory-map';
import { counted, hexAddress } from '../../analysis/wording';
import type { Cause, RowInRun } from './cause';
import { namesOf } from './set-sharing';

export const uncachedAccess: Cause = {
  group: 'uncached',
  stalls: (counts, place) =>
    counts[Counter.uncachedStalls] > 0 && !isMeantToBeUncached(place)
      ? counts[Counter.uncachedStalls]
      : 0,
  describe({ counts, parties, run, device }) {
    const { low } = parties[0];
    const region = memoryAt(device, low)?.region;
    const memory = region?.name ?? 'external memory';
    const [trip, refuge] =
      region?.kind === 'shared' ? ['leaves the core', 'to L2 SRAM'] : ['goes off chip', 'on chip'];
    const subject = `${namesOf(parties)} ${parties.length === 1 ? 'lies' : 'lie'} in ${memory}`;
    const accesses =
      counts[Counter.uncachedReads] +
      counts[Counter.uncachedWrites] +
      counts[Counter.uncachedFetches];
    const register = `MAR${Math.floor(low / 2 ** MAR_SHIFT)}`;
    const [effect, advice] = device.c7x
      ? ['each access waits for it', 'Map the range with a cacheable attribute (MAIR7).']
      : [
          `each access ${trip}`,
          `Enable caching for the range (${register} on most devices), or move it ${refuge}.`,
        ];
    return {
      rule: 'uncached-access',
      reason: `${subject} at ${hexAddress(low)}, which is not cacheable, so ${effect}.`,
      events: counted(accesses, 'uncached access', 'uncached accesses'),
      advice,
      doubt: run.setup.uncertain ? 'Code that was not analysed may enable caching.' : undefined,
      sharedCause: memory,
    };
  },
};

/** Registers of external devices and flags shared with other masters must not be cached. */
function isMeantToBeUncached({ device, run, row }: RowInRun): boolean {
  const { object, low, high } = run.record.rows[row];
  if (object === undefined) return false;
  const { kind } = run.record.objects[object];
  const isRegister = kind === 'fixed' && high - low < device.l2.lineBytes;
  return run.rows[row].site.volatile === true || isRegister || kind === 'assumed';
}
