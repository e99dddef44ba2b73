// What the kernel and its host both know. Both compilers read this folder, so it holds only numbers.

/** The device, as the host writes it into the kernel's table of doubles. A flag is 0 or 1. */
export enum Setting {
  /** These eight are in the order of the overlaps of a miss. */
  l2SramSingle,
  l2SramParallel,
  l2SramConsecutive,
  l2SramAfterPair,
  l2CacheSingle,
  l2CacheParallel,
  l2CacheConsecutive,
  l2CacheAfterPair,
  bankConflict,
  l2BankBusy,
  drainToSram,
  drainToCache,
  victimDrain,
  msmcLatency,
  msmcAliasLatency,
  sharedRamLatency,
  prefetchHit,
  uncachedLoad,
  uncachedStore,
  peripheralAccess,
  interconnect,

  inclusive,
  marGatesL1p,
  overlapsWithinSet,
  overlapsBeyondL2,
  readsPassVictims,
  l2WaitsForVictims,

  bankCount,
  bankBytes,
  /** 0 where the banks span all of L1D. */
  bankBlockBytes,
  banksAlwaysConflict,
  banksConflictInWordOnly,
  l2BankCount,
  l2BankBytes,
  writeBufferEntries,
  /** 0 where writes do not merge. */
  mergeBytes,
  mergesOutsideL2Sram,
  /** 0 without a prefetcher. */
  prefetchStreams,
  prefetchCandidates,
  prefetchSlotBytes,

  count,
}

export const enum Level {
  l1d,
  l1p,
  l2,
}

/** The parts of a machine whose state a warp compares. The first three are the levels. */
export const enum Part {
  l1d,
  l1p,
  l2,
  core,
  prefetchers,
}

/**
 * The host queues events in slots of four 32-bit cells. An access is one slot: its row, address,
 * shape and gap. Any other event begins with one of these in place of a row.
 */
export const enum EventKind {
  /** Then a spare cell, and the cycles as a double. */
  idle = -1,
  /** Then row, address and bytes; and in a second slot the density as a double. */
  fetch = -2,
  /** Then iterations and a count of accesses, each of which follows with its stride and room for more. */
  stream = -3,
  /** Then row and counter; and in a second slot the amount as a double. Only in a recording. */
  count = -4,
}

export const enum Queue {
  slotBytes = 16,
  /** Few enough to stay in the host processor's first cache. */
  slots = 1024,
  slotsPerStreamAccess = 3,
  mostStreamAccesses = 340,
}

/** A pair's key is the culprit above the kind. */
export const enum PairKey {
  kindBits = 4,
  kindMask = 15,
}
