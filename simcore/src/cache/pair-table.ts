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

export interface Pair {
  victim: number;
  culprit: number;
  kind: PairKind;
  count: number;
}

/** A key is the culprit above the kind. */
const enum Key {
  kindBits = 4,
  kindMask = 15,
}

const enum Bucket {
  /** The entry's index plus one; 0 in an empty bucket. */
  entry,
  victim,
  key,
  cells = 4,
}

/** Counts by (victim, culprit, kind). An entry keeps its index, so snapshots line up. */
export class PairTable {
  counts: Float64Array = new Float64Array(32);
  private readonly entries: { victim: number; key: number }[] = [];
  /** Open addressing, at most half full. */
  private buckets = new Int32Array(64 * Bucket.cells);
  private mask = 63 * Bucket.cells;

  get size(): number {
    return this.entries.length;
  }

  add(victim: number, culprit: number, kind: PairKind, amount: number): void {
    const key = (culprit << Key.kindBits) | kind;
    const known = this.buckets[this.bucketOf(victim, key) + Bucket.entry];
    const entry = known > 0 ? known - 1 : this.append(victim, key);
    this.counts[entry] += amount;
  }

  list(counts: Float64Array = this.counts): Pair[] {
    return this.entries
      .map(({ victim, key }, entry) => ({
        victim,
        culprit: key >> Key.kindBits,
        kind: key & Key.kindMask,
        count: counts[entry] ?? 0,
      }))
      .filter((pair) => pair.count !== 0);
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
    const entry = this.entries.push({ victim, key }) - 1;
    this.place(entry);
    if (this.size === this.counts.length) this.grow();
    return entry;
  }

  private place(entry: number): void {
    const { victim, key } = this.entries[entry];
    this.buckets.set([entry + 1, victim, key], this.bucketOf(victim, key));
  }

  private grow(): void {
    const counts = new Float64Array(this.size * 2);
    counts.set(this.counts);
    this.counts = counts;
    this.buckets = new Int32Array(this.buckets.length * 2);
    this.mask = this.buckets.length - Bucket.cells;
    for (let entry = 0; entry < this.size; entry++) this.place(entry);
  }
}
