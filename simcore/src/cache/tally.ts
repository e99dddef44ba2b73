import { PairTable, type Pair, type PairKind } from './pair-table';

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
const enum Row {
  counters = 96,
}

export const COUNTERS_PER_ROW: number = Row.counters;

/** A cache line remembers the row that evicted it in 18 bits. */
export const MAX_ROWS = 2 ** 18 - 2;

/** A tally's contents at one moment, or the difference between two moments. */
export interface TallySnapshot {
  readonly counts: Float64Array;
  readonly pairCounts: Float64Array;
}

/** The one place where a simulation's results go. */
export class Tally {
  /** Indexed by `row * COUNTERS_PER_ROW + counter`. `addRow` may replace the array. */
  counts: Float64Array = new Float64Array(32 * COUNTERS_PER_ROW);
  rowCount = 0;
  /** How many times an event counts: other than once within a sample. */
  weight = 1;
  private readonly pairTable = new PairTable();

  addRow(): number {
    if (this.rowCount === MAX_ROWS) {
      throw new RangeError(`A simulation can tell apart at most ${MAX_ROWS} accesses.`);
    }
    if (this.rowCount * COUNTERS_PER_ROW === this.counts.length) {
      const grown = new Float64Array(this.counts.length * 2);
      grown.set(this.counts);
      this.counts = grown;
    }
    return this.rowCount++;
  }

  add(row: number, counter: Counter, amount: number): void {
    this.counts[row * Row.counters + counter] += amount * this.weight;
  }

  /** Where a row begins in `counts`, for code that adds to several counters at once. */
  startOf(row: number): number {
    return row * Row.counters;
  }

  get(row: number, counter: Counter): number {
    return this.counts[row * COUNTERS_PER_ROW + counter];
  }

  /** Summed over all rows. */
  total(counter: Counter): number {
    let sum = 0;
    for (let row = 0; row < this.rowCount; row++) sum += this.get(row, counter);
    return sum;
  }

  addPair(victim: number, culprit: number, kind: PairKind, amount: number): void {
    this.pairTable.add(victim, culprit, kind, amount * this.weight);
  }

  /** The pairs counted so far, or those in a snapshot or difference of this tally. */
  pairs(within?: TallySnapshot): Pair[] {
    return this.pairTable.list(within?.pairCounts);
  }

  snapshot(): TallySnapshot {
    return {
      counts: this.counts.slice(0, this.rowCount * COUNTERS_PER_ROW),
      pairCounts: this.pairTable.counts.slice(0, this.pairTable.size),
    };
  }

  /** Adds `factor` more times what has been counted since the snapshot. */
  addScaled(since: TallySnapshot, factor: number): void {
    this.addDifference(difference(this.snapshot(), since), factor);
  }

  addDifference(change: TallySnapshot, factor: number): void {
    addInto(this.counts, change.counts, factor);
    addInto(this.pairTable.counts, change.pairCounts, factor);
  }
}

export function difference(later: TallySnapshot, earlier: TallySnapshot): TallySnapshot {
  const change = { counts: later.counts.slice(), pairCounts: later.pairCounts.slice() };
  addInto(change.counts, earlier.counts, -1);
  addInto(change.pairCounts, earlier.pairCounts, -1);
  return change;
}

/** Over all rows. */
export function sumOf({ counts }: TallySnapshot, counter: Counter): number {
  let sum = 0;
  for (let at: number = counter; at < counts.length; at += Row.counters) sum += counts[at];
  return sum;
}

function addInto(target: Float64Array, source: Float64Array, factor: number): void {
  for (let index = 0; index < source.length; index++) target[index] += source[index] * factor;
}
