import * as z from 'zod';

const cycles = (description: string): z.ZodNumber => z.number().min(0).describe(description);

/** Every timing of the model, in core cycles unless its description says otherwise. */
export const timingSchema = z.strictObject({
  l2SramSingle: cycles('Stall of a lone L1D read miss to L2 SRAM'),
  l2SramParallel: cycles('Stall added by a second such miss in the same cycle'),
  l2SramConsecutive: cycles('Stall of such a miss in the cycle after another'),
  l2SramAfterPair: cycles('Stall of such a miss in the cycle after two others'),
  l2CacheSingle: cycles('Stall of a lone L1D read miss that hits L2 cache'),
  l2CacheParallel: cycles('Stall added by a second such miss in the same cycle'),
  l2CacheConsecutive: cycles('Stall of such a miss in the cycle after another'),
  l2CacheAfterPair: cycles('Stall of such a miss in the cycle after two others'),
  bankConflict: cycles('Stall of two accesses to one L1D bank in one cycle'),
  l2BankBusy: cycles('Time until an L2 bank takes its next access'),
  drainToSram: cycles('Time for one write buffer entry to reach L2 SRAM'),
  drainToCache: cycles('Time for one write buffer entry to reach L2 cache or leave the core'),
  victimDrain: cycles('Time for a dirty L1D line to leave the victim buffer'),
  l1pSramSingle: cycles('Stall of a lone L1P miss to L2 SRAM'),
  l1pCacheSingle: cycles('Stall of a lone L1P miss that hits L2 cache'),
  msmcLatency: cycles('What a read from MSMC adds to a miss'),
  msmcAliasLatency: cycles('What an MPAX alias adds to a read from MSMC'),
  sharedRamLatency: cycles("What a read from shared RAM or another core's L2 adds to a miss"),
  prefetchHit: cycles('What a line waiting in the prefetch buffer adds to a miss'),
  uncachedLoad: cycles("Stall of an uncached load, less the memory's own latency"),
  uncachedStore: cycles('Time for an uncached store to leave the core'),
  peripheralAccess: cycles('Time to read or write a peripheral register'),
  cacheOperationStart: cycles('Fixed cost of a write-back or invalidate'),
  cacheOperationLine: cycles('Cost of a write-back or invalidate for each line it looks at'),
});

export type Timing = z.infer<typeof timingSchema>;
export type TimingName = keyof Timing;
export const timingNameSchema = timingSchema.keyof();
