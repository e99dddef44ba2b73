import { PairKey } from './codes/kernel-contract';
import { PairKind } from './codes/pair-kind';

export { PairKind };

export interface Pair {
  victim: number;
  culprit: number;
  kind: PairKind;
  count: number;
}

/** Counts by (victim, culprit, kind). An entry keeps its index, so snapshots line up. */
export interface PairCounts {
  /** One for each entry, valid until the next is added. */
  readonly counts: Float64Array;
  /** The victim and the key of each entry in turn. */
  readonly keys: ArrayLike<number>;
}

/** Those entries that have a count. */
export function listPairs(keys: ArrayLike<number>, counts: Float64Array): Pair[] {
  const pairs: Pair[] = [];
  counts.forEach((count, entry) => {
    const [victim, key] = [keys[2 * entry], keys[2 * entry + 1]];
    if (count === 0) return;
    pairs.push({ victim, culprit: key >> PairKey.kindBits, kind: key & PairKey.kindMask, count });
  });
  return pairs;
}

const enum Bucket {
  /** The entry's index plus one; 0 in an empty bucket. */
  entry,
  victim,
  key,
  cells = 4,
}

export class PairTable implements PairCounts {
  readonly keys: number[] = [];
  private amounts = new Float64Array(32);
  /** Open addressing, at most half full. */
  private buckets = new Int32Array(64 * Bucket.cells);
  private mask = 63 * Bucket.cells;

  get counts(): Float64Array {
    return this.amounts.subarray(0, this.keys.length / 2);
  }

  add(victim: number, culprit: number, kind: PairKind, amount: number): void {
    const key = (culprit << PairKey.kindBits) | kind;
    const known = this.buckets[this.bucketOf(victim, key) + Bucket.entry];
    const entry = known > 0 ? known - 1 : this.append(victim, key);
    this.amounts[entry] += amount;
  }

  /** The bucket that has the pair, or the empty one in which it belongs. */
  private bucketOf(victim: number, key: number): number {
    const { buckets, mask } = this;
    let bucket = ((Math.imul(victim, 0x61c88647) + Math.imul(key, 0x2c1b3c6d)) >> 14) & mask;
    while (buckets[bucket + Bucket.key] !== key || buckets[bucket + Bucket.victim] !== victim) {
      if (buckets[bucket + Bucket.entry] === 0) break;
      bucket = (bucket + Bucket.cells) & mask;
    }
    return bucket;
  }

  private append(victim: number, key: number): number {
    const entry = this.keys.push(victim, key) / 2 - 1;
    this.place(entry);
    if (entry + 1 === this.amounts.length) this.grow();
    return entry;
  }

  private place(entry: number): void {
    const [victim, key] = [this.keys[2 * entry], this.keys[2 * entry + 1]];
    this.buckets.set([entry + 1, victim, key], this.bucketOf(victim, key));
  }

  private grow(): void {
    const { amounts } = this;
    this.amounts = new Float64Array(2 * amounts.length);
    this.amounts.set(amounts);
    this.buckets = new Int32Array(this.buckets.length * 2);
    this.mask = this.buckets.length - Bucket.cells;
    for (let entry = 0; entry < amounts.length; entry++) this.place(entry);
  }
}
