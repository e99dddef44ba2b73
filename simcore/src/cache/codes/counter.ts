/** A row's columns. The three miss classes split the read misses of their level. */
export enum Counter {
  l1dReads,
  l1dWrites,
  l1dReadMisses,
  l1dWriteMisses,
  l1dCompulsory,
  l1dCapacity,
  l1dConflict,
  /** Of the capacity and conflict misses, those on a line evicted before it was used up. */
  l1dCapacityThrashing,
  l1dConflictThrashing,

  l1pReads,
  l1pWrites,
  l1pReadMisses,
  l1pWriteMisses,
  l1pCompulsory,
  l1pCapacity,
  l1pConflict,

  l2Reads,
  l2Writes,
  l2ReadMisses,
  l2WriteMisses,
  l2Compulsory,
  l2Capacity,
  l2Conflict,
  /** Write misses that a fully associative L2 would have hit. */
  l2WriteConflict,

  /** These four sum to all stalls. Every other `…Stalls` counter is a part of them. */
  l1dReadStalls,
  writeBufferStalls,
  bankStalls,
  l1pStalls,

  /** With the stalls of uncached reads, these three sum to `l1dReadStalls`. */
  compulsoryStalls,
  capacityStalls,
  conflictStalls,
  /** The part of `capacityStalls` and `conflictStalls` spent on thrashing misses. */
  thrashingStalls,
  /** The part of `writeBufferStalls` in which a read waited for the buffer to empty. */
  drainStalls,
  /** The part of `l1dReadStalls` spent waiting for a dirty victim to leave. */
  victimStalls,
  l1pCapacityStalls,
  l1pConflictStalls,
  /** What L2 conflict misses cost beyond a hit. */
  l2ConflictStalls,

  /** Accesses to memory that could be cached and is not. They are neither hits nor misses. */
  uncachedReads,
  uncachedWrites,
  uncachedFetches,
  uncachedStalls,
  /** Accesses outside every memory of the device. */
  peripheralAccesses,

  /** Where L1D read misses were served. */
  servedByL2Sram,
  servedByL2Cache,
  servedByMsmc,
  servedBySharedRam,
  servedByExternal,
  prefetchHits,
  l1dWritebacks,
  l2Writebacks,

  dramRequests,
  dramRowHits,
  dramRowConflicts,
  dramWrites,
  /** By how much the row's requests were delayed, whether or not the core waited for them. */
  dramConflictCycles,
  dramTurnaroundCycles,
  /** How much of such delays, its own or another row's, the row waited for. */
  dramConflictStalls,
  dramTurnaroundStalls,

  /** C7000 only. */
  victimHits,
  writeMerges,
  forcedDrains,
  unallocatedMisses,
  overlappedCycles,
  tlbMisses,
  tlbStalls,
  tlbRepeatMisses,
  tlbRepeatStalls,
  streamAdvances,
  streamReads,
  streamStalls,
  streamBankStalls,
  streamSnoops,

  /** Spent in write-back and invalidate operations; no part of the stalls. */
  cacheOperationCycles,
  /** These three are added by the engine. */
  executeCycles,
  runs,
  iterations,

  /** The first of one counter for each DRAM constraint: the requests whose time it fixed. */
  dramLimits,
}

/** Leaves room for 16 DRAM constraints. An enum, so that hot code gets it as a literal. */
export const enum Row {
  counters = 96,
}
