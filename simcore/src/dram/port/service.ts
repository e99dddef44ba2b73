export const ROW_HIT = 0;
export const ROW_EMPTY = 1;
export const ROW_CONFLICT = 2;
export type RowOutcome = typeof ROW_HIT | typeof ROW_EMPTY | typeof ROW_CONFLICT;

export const NO_TAG = -1;

/** How one request fared. The port reuses this object, so an observer must not keep it. */
export interface DramService {
  /** The number that the requester passed in. */
  tag: number;
  isWrite: boolean;
  outcome: RowOutcome;
  /** Numbered through all ranks. */
  bank: number;
  /** Who last used the bank: on a conflict, the requester whose row had to close. Or `NO_TAG`. */
  holder: number;
  /** CPU cycles by which a conflict made this request later than a row hit would have been. */
  conflictCycles: number;
  /** CPU cycles that it waited for the data bus to change direction. */
  turnaroundCycles: number;
  /** Index into `constraints` of the rule that fixed its time. */
  limit: number;
}

export interface DramObserver {
  /** For a posted write this comes during a later call, when the controller gets round to it. */
  served(service: DramService): void;
}
