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
}

export interface Pair {
  victim: number;
  culprit: number;
  kind: PairKind;
  count: number;
}

const KIND_BITS = 4;

/** Counts by (victim, culprit, kind). An entry keeps its index, so snapshots line up. */
export class PairTable {
  counts: Float64Array = new Float64Array(32);
  size = 0;
  private readonly victims: number[] = [];
  private readonly keys: number[] = [];
  /** Open addressing, at most half full; holds an entry's index plus one. */
  private buckets = new Int32Array(64);

  add(victim: number, culprit: number, kind: PairKind, amount: number): void {
    const key = (culprit << KIND_BITS) | kind;
    const bucket = this.bucketOf(victim, key);
    const known = this.buckets[bucket] - 1;
    const entry = known >= 0 ? known : this.append(bucket, victim, key);
    this.counts[entry] += amount;
  }

  list(counts: Float64Array = this.counts): Pair[] {
    return this.keys
      .map((key, entry) => ({
        victim: this.victims[entry],
        culprit: key >> KIND_BITS,
        kind: key & ((1 << KIND_BITS) - 1),
        count: counts[entry] ?? 0,
      }))
      .filter((pair) => pair.count !== 0);
  }

  private bucketOf(victim: number, key: number): number {
    const mask = this.buckets.length - 1;
    let bucket = (Math.imul(Math.imul(victim, 40503) + key, 0x61c88647) >>> 10) & mask;
    for (;;) {
      const entry = this.buckets[bucket] - 1;
      if (entry < 0 || (this.keys[entry] === key && this.victims[entry] === victim)) return bucket;
      bucket = (bucket + 1) & mask;
    }
  }

  private append(bucket: number, victim: number, key: number): number {
    this.victims.push(victim);
    this.keys.push(key);
    this.buckets[bucket] = ++this.size;
    if (this.size === this.counts.length) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const counts = new Float64Array(this.size * 2);
    counts.set(this.counts);
    this.counts = counts;
    this.buckets = new Int32Array(counts.length * 2);
    this.keys.forEach((key, entry) => {
      this.buckets[this.bucketOf(this.victims[entry], key)] = entry + 1;
    });
  }
}
