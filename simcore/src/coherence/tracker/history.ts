/** A stretch of time in which a copy was not invalidated, or a write not written back. */
export interface Lapse {
  from: number;
  to: number;
  /** The read of the old copy, or the write that was held. */
  row: number;
  /** The access that brought the copy in. */
  loader: number;
  mask: number;
  /** False before the first operation on these bytes, which may be part of the start-up. */
  isSteady: boolean;
}

/** Twice the passes that a run makes of an endless loop. */
const MAX_EVENTS = 16;

/** When a granule was used, at most once between two waits. */
export class History {
  readonly versions: number[] = [];
  /** Reads that got the bytes from memory. */
  readonly readings: number[] = [];
  readonly oldCopies: Lapse[] = [];
  readonly heldWrites: Lapse[] = [];
  /** The time from which events were no longer kept. */
  fullAt = Infinity;

  note(times: number[], time: number, waitedAt: number): void {
    if (times.length > 0 && times[times.length - 1] > waitedAt) return;
    if (times.length < MAX_EVENTS) times.push(time);
    else this.fullAt = Math.min(this.fullAt, time);
  }

  lapse(lapses: Lapse[], lapse: Lapse, waitedAt: number): void {
    const last = lapses.at(-1);
    if (last && last.from === lapse.from && last.row === lapse.row && last.to > waitedAt)
      last.mask |= lapse.mask;
    else if (lapses.length < MAX_EVENTS) lapses.push(lapse);
  }
}

/** How many of the sorted times lie after `from` and up to `to`. */
export function countBetween(times: readonly number[], from: number, to: number): number {
  return countUpTo(times, to) - countUpTo(times, from);
}

export function countUpTo(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}
