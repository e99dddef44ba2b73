// How the host's DRAM port lends its state to the kernel.

/** The port's arrays, which lie in the kernel's memory. */
export const enum PortArray {
  pages,
  holders,
  times,
  firstColumns,
  lastColumns,
  groupRecords,
  rankRecords,
  writeAddresses,
  writeReadyTimes,
  writeBursts,
  writeTags,
}

/** The rest of its state, in a table of doubles. */
export const enum PortCell {
  acceptedAt,
  nextEntry,
  writesDoneAt,
  batch,
  passes,
  newest,
  freeAt,
  doneAt,
  lastRank,
  lastWasWrite,
  writeCount,
  oldestWrite,
  count,
}

/** Each bank, group and rank has one record in `times`: when it last saw each command. */
export const enum Seen {
  activate,
  read,
  write,
  /** Ranks only: their last four activates, oldest first. */
  window,
}

export const enum RecordLength {
  bank = 3,
  rank = 7,
}

/** The first of `constraints`, by index, which is how hot code passes one around. */
export enum Limit {
  CL,
  tCCD,
  tRCD,
  tRP,
  tRAS,
  tRC,
  tRTP,
  tWR,
  tWTR,
  tRTW,
  tRRD,
  tFAW,
  tRTRS,
}

/** The port's `Gaps`, then its other constants, in a table of doubles. */
export enum PortSetting {
  clock,
  activateCommand,
  prechargeCommand,
  columnCommand,
  activateToColumn,
  activateToPrecharge,
  activateInBank,
  activateInGroup,
  activateInRank,
  activateWindow,
  prechargeToActivate,
  readToPrecharge,
  writeToPrecharge,
  columnInGroup,
  columnInRank,
  writeToReadInGroup,
  writeToReadInRank,
  readToWrite,
  rankSwitch,
  rankSwitchToWrite,
  rankSwitchToRead,
  readData,
  writeData,

  longestColumnGap,
  queueDepth,
  readBatch,
  writeBatch,
  promoteAfter,
  orderingBlockBytes,
  pageBytes,
  burstBytes,
  ringMask,
  writeMask,
  bankBits,
  lowBankBits,
  highBankShift,
  highBankMask,
  rankShift,
  rankMask,

  count,
}
