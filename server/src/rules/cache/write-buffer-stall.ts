import { Counter } from '#simcore/cache/tally';
import { byteSize, counted } from '../../analysis/wording';
import type { Cause, Description, Suspect } from './cause';
import { namesOf } from './set-sharing';
import { strideOfStores, troubleOf, waitsCausedBy, type StoreTrouble } from './store-patterns';

export const writeBufferStall: Cause = {
  group: 'writes',
  stalls(counts, place) {
    if (counts[Counter.l1dWriteMisses] === 0 || counts[Counter.uncachedWrites] > 0) return 0;
    const trouble = troubleOf(place);
    if (trouble === undefined) return 0;
    if (trouble === 'read back') return waitsCausedBy(place);
    const bufferFull = counts[Counter.writeBufferStalls] - counts[Counter.drainStalls];
    return bufferFull - counts[Counter.l2ConflictStalls];
  },
  describe(suspect) {
    const { counts, parties, run, pass } = suspect;
    const measured = (pass === 'steady' && run.steady) || run.first;
    const troubles = parties
      .flatMap(({ rows }) => rows)
      .flatMap((row) => troubleOf({ ...suspect, measured, row }) ?? []);
    return {
      rule: 'write-buffer-stall',
      events: counted(counts[Counter.l1dWriteMisses], 'write miss', 'write misses'),
      ...wordingOf(troubles.includes('scattered') ? 'scattered' : troubles[0], suspect),
    };
  },
};

function wordingOf(
  trouble: StoreTrouble,
  { parties, run, device }: Suspect,
): Pick<Description, 'reason' | 'advice'> {
  const stores = `Stores to ${namesOf(parties)} miss L1D`;
  const entries = counted(device.writeBuffer.entries, 'entry', 'entries');
  const effect = device.c7x
    ? `more lines are being written than the victim cache's ${entries} can merge`
    : `they cannot merge and fill the write buffer's ${entries}`;
  switch (trouble) {
    case 'scattered': {
      const stride = strideOfStores(
        run,
        parties.flatMap(({ rows }) => rows),
      );
      const apart =
        stride > device.issue.widestStore ? `lie ${byteSize(stride)} apart` : 'are not consecutive';
      return {
        reason: `${stores} and ${apart}, so ${effect}.`,
        advice: 'Store to consecutive addresses, or read the buffer into L1D first.',
      };
    }
    case 'interleaved':
      return {
        reason: `${stores} and take turns, so ${effect}.`,
        advice: 'Fill one array at a time, or read the arrays into L1D first.',
      };
    case 'read back':
      return {
        reason: `${stores} and come faster than the write buffer's ${entries} drain. The data is read again, and misses then too.`,
        advice: 'Read the buffer into L1D first, so that the stores and the later reads hit.',
      };
  }
}
