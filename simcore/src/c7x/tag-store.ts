import { NO_LINE } from '../cache/cache';
import type { CacheShape } from '../devices/cache-setup';

export type Replacement = 'fifo' | 'random';

export const NO_SLOT = -1;

/**
 * The tags of a set-associative store whose hits leave the order of replacement alone.
 * Random replacement is seeded, so that a run can be repeated.
 */
export class TagStore {
  /** What the last `insert` put out. */
  evicted = NO_LINE;
  evictedDirty = false;
  private readonly tags: Float64Array;
  private readonly dirty: Uint8Array;
  private readonly oldest: Uint8Array;
  private readonly setMask: number;
  private readonly ways: number;
  private seed = 1;

  constructor(
    { sets, ways }: Pick<CacheShape, 'sets' | 'ways'>,
    private readonly replacement: Replacement,
  ) {
    this.tags = new Float64Array(sets * ways).fill(NO_LINE);
    this.dirty = new Uint8Array(sets * ways);
    this.oldest = new Uint8Array(sets);
    this.setMask = sets - 1;
    this.ways = ways;
  }

  get capacity(): number {
    return this.tags.length;
  }

  slotOf(tag: number): number {
    return this.search(tag & this.setMask, tag);
  }

  insert(tag: number): void {
    const set = tag & this.setMask;
    const empty = this.search(set, NO_LINE);
    const slot = empty === NO_SLOT ? set * this.ways + this.nextVictim(set) : empty;
    this.evicted = this.tags[slot];
    this.evictedDirty = this.setDirty(slot, false);
    this.tags[slot] = tag;
  }

  /** Returns whether it was dirty before. */
  setDirty(slot: number, dirty: boolean): boolean {
    const wasDirty = this.dirty[slot] === 1;
    this.dirty[slot] = Number(dirty);
    return wasDirty;
  }

  remove(slot: number): void {
    this.tags[slot] = NO_LINE;
    this.dirty[slot] = 0;
  }

  held(): number[] {
    return [...this.tags].filter((tag) => tag !== NO_LINE);
  }

  private search(set: number, tag: number): number {
    for (let slot = set * this.ways, end = slot + this.ways; slot < end; slot++) {
      if (this.tags[slot] === tag) return slot;
    }
    return NO_SLOT;
  }

  private nextVictim(set: number): number {
    if (this.replacement === 'random') {
      this.seed = (Math.imul(this.seed, 1664525) + 1013904223) | 0;
      return Math.floor(((this.seed >>> 0) / 2 ** 32) * this.ways);
    }
    const way = this.oldest[set];
    this.oldest[set] = (way + 1) % this.ways;
    return way;
  }
}
