import { Counter } from '#simcore/cache/tally';
import type { Device } from '#simcore/devices/device';
import type { Counts } from '../../../analysis/counts';
import { stallRangeOf } from '../../../analysis/stall-range';
import { count, counted, percent, roughly } from '../../../analysis/wording';
import { bullets, md, paragraphs, type Markdown } from '../../markdown';

/** A sentence for each kind of event, given how many there were. */
const EVENTS: [Counter, (events: number, counts: Counts) => string][] = [
  [
    Counter.victimHits,
    (hits) => `${counted(hits, 'conflict')} absorbed by the victim cache, at no cost.`,
  ],
  [
    Counter.unallocatedMisses,
    (misses) =>
      `${counted(misses, 'read')} met another miss to the same set, so the line was not allocated and misses again.`,
  ],
  [
    Counter.l1dWriteMisses,
    (misses, counts) =>
      `${counted(misses, 'write miss', 'write misses')}, of which ${count(counts[Counter.writeMerges])} ` +
      `(${percent(counts[Counter.writeMerges], misses)}) merged in the victim cache.`,
  ],
  [
    Counter.forcedDrains,
    (drains) =>
      `${counted(drains, 'load')} followed a store miss to the same line, which must reach L2 before the line is fetched.`,
  ],
  [
    Counter.streamAdvances,
    (advances, counts) =>
      `${counted(advances, 'stream advance')} took ${counted(counts[Counter.streamReads], 'read')} past L1D.`,
  ],
  [
    Counter.streamSnoops,
    (snoops) => `${counted(snoops, 'stream read')} snooped L1D, which held the line.`,
  ],
  [
    Counter.tlbRepeatMisses,
    (misses) => `${counted(misses, 'micro-TLB miss', 'micro-TLB misses')} on pages used before.`,
  ],
  [
    Counter.cacheOperationCycles,
    () => 'Writing a range back also invalidates it, so the next load from it misses.',
  ],
];

/** What only a C7000 adds to an estimate: its events, and its stalls as a range. */
export function c7xNotes(device: Device, counts: Counts): Markdown | undefined {
  const range = stallRangeOf(device, counts);
  if (!range) return undefined;
  const events = EVENTS.filter(([counter]) => counts[counter] >= 0.5);
  const geometry = device.c7x?.unconfirmedGeometry;
  return paragraphs(
    bullets(events.map(([counter, sentence]) => sentence(counts[counter], counts))),
    md`Stalls: **${roughly(range[0])} to ${roughly(range[1])} cycles**. Counts are modelled; TI publishes no miss penalties for this core.`,
    geometry && `Unconfirmed: ${geometry}.`,
  );
}
