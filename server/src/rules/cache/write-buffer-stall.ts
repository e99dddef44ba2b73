import { Counter } from '#simcore/cache/tally';
import type { Counts } from '../../analysis/counts';
import { strideOf } from '../../analysis/objects';
import { byteSize, counted } from '../../analysis/wording';
import type { Cause, RowInRun } from './cause';
import { namesOf } from './set-sharing';

export const writeBufferStall: Cause = {
  group: 'writes',
  stalls(counts, place) {
    if (counts[Counter.uncachedWrites] > 0 || !isScattered(counts, place)) return 0;
    const bufferFull = counts[Counter.writeBufferStalls] - counts[Counter.drainStalls];
    return bufferFull - counts[Counter.l2ConflictStalls];
  },
  describe({ counts, parties, run, device }) {
    const stride = Math.abs(
      strideOf(
        run,
        parties.flatMap(({ rows }) => rows),
      ) ?? 0,
    );
    const apart =
      stride > device.issue.widestStore ? `lie ${byteSize(stride)} apart` : 'are not consecutive';
    const entries = counted(device.writeBuffer.entries, 'entry', 'entries');
    const effect = device.c7x
      ? `more lines are being written than the victim cache's ${entries} can merge`
      : `they cannot merge and fill the write buffer's ${entries}`;
    return {
      rule: 'write-buffer-stall',
      reason: `Stores to ${namesOf(parties)} miss L1D and ${apart}, so ${effect}.`,
      events: counted(counts[Counter.l1dWriteMisses], 'write miss', 'write misses'),
      advice: 'Store to consecutive addresses, or read the buffer into L1D first.',
    };
  },
};

/** Stores that merge already leave as fast as the memory takes them: nothing there is avoidable. */
function isScattered(counts: Counts, { device, run, row }: RowInRun): boolean {
  const misses = counts[Counter.l1dWriteMisses];
  if (misses === 0 || device.writeBuffer.entries === 0) return false;
  const stride = Math.abs(strideOf(run, [row]) ?? 0);
  return stride > device.issue.widestStore;
}
