/** How one row (the culprit) made another (the victim) stall. */
export enum PairKind {
  /** The culprit evicted the line that the victim then missed. */
  l1dConflict,
  l1dCapacity,
  l1pConflict,
  l1pCapacity,
  l2Conflict,
  l2Capacity,
  /** The two shared an L1D bank in one cycle. */
  bank,
  /** The culprit closed the DRAM row that the victim needed. */
  dramRow,
  /** The two needed one L2 bank at once; C7000 only. */
  l2Bank,
}
