import { Counter } from '#simcore/cache/tally';
import { hasMar, MAR_BYTES } from '#simcore/devices/cache-setup';
import type { Device } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import type { EntryRun } from '../../analysis/analysis';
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
    const [effect, advice] = device.c7x
      ? ['each access waits for it', 'Map the range with a cacheable attribute (MAIR7).']
      : [
          `each access ${trip}`,
          hasMar(device, low)
            ? `Enable caching for the range (${registerOf(device, low)}), or move it ${refuge}.`
            : `This device cannot cache that range; move it ${refuge}.`,
        ];
    return {
      rule: 'uncached-access',
      reason: `${subject} at ${hexAddress(low)}, which is not cacheable, so ${effect}.`,
      events: counted(accesses, 'uncached access', 'uncached accesses'),
      advice,
      doubt: doubtOf(
        run,
        parties.flatMap(({ rows }) => rows),
      ),
      sharedCause: memory,
    };
  },
};

/** Registers of external devices and flags shared with other masters must not be cached. */
function isMeantToBeUncached({ device, run, row }: RowInRun): boolean {
  const { object, low, high } = run.record.rows[row];
  if (object === undefined) return false;
  const { kind } = run.record.objects[object];
  const isSmall = high - low < device.l2.lineBytes;
  const isVolatile = run.rows[row].site.volatile === true;
  return kind === 'assumed' || (kind === 'fixed' ? isSmall || isVolatile : isSmall && isVolatile);
}

function doubtOf(run: EntryRun, rows: number[]): string | undefined {
  if (run.setup.uncertain) return 'Code that was not analysed may enable caching.';
  return rows.every((row) => run.rows[row].site.volatile)
    ? 'It is volatile, so it may be shared on purpose; caching it would take write-backs and invalidates.'
    : undefined;
}

/** The C621x and C671x number the few that they have from 0; later cores number them by address. */
function registerOf(device: Device, address: number): string {
  if (device.family !== 'c621x') return `MAR${Math.floor(address / MAR_BYTES)}`;
  const below = device.marRanges.map(({ origin, length }) =>
    Math.min(Math.max(address - origin, 0), length),
  );
  return `MAR${Math.floor(below.reduce((sum, bytes) => sum + bytes) / MAR_BYTES)}`;
}
