import { Counter } from '#simcore/cache/tally';
import type { Device } from '#simcore/devices/device';
import { stallsOf, type Counts } from './counts';

/**
 * The stall cycles of a C7000, for which TI publishes no latencies: from shorter ones that overlap
 * as modelled, to longer ones that do not overlap at all. Bank conflicts may not stall at all.
 */
export function stallRangeOf({ c7x }: Device, counts: Counts): [number, number] | undefined {
  if (!c7x) return undefined;
  const { latencySpread } = c7x.timing;
  const bank = counts[Counter.bankStalls];
  const waits = stallsOf(counts) - bank;
  return [
    Math.floor(waits / latencySpread),
    Math.ceil((waits + counts[Counter.overlappedCycles]) * latencySpread + bank),
  ];
}
