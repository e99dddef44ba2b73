import type { CacheShape } from '../devices/cache-setup';
import { MissClass, Miss, type Cache } from './cache';

interface Resident {
  line: number;
  dirty: boolean;
  firstOffset: number;
  lastOffset: number;
}

interface Eviction {
  culprit: number;
  usedFrom: number;
  usedTo: number;
}

/** The slow and obvious cache, against which the fast one is tested. */
export class PlainCache implements Cache {
  readonly lineShift: number;
  frozen = false;
  /** Each from least to most recently used. */
  private sets: Resident[][] = [];
  private readonly fullyAssociative = new Set<number>();
  private readonly evictions = new Map<number, Eviction>();

  constructor(
    public shape: CacheShape,
    private readonly allocatesOnWrite: boolean,
  ) {
    this.lineShift = Math.log2(shape.lineBytes);
    this.reset(shape);
  }

  access(address: number, isWrite: boolean): boolean {
    const line = address >>> this.lineShift;
    const resident = this.remove(line);
    if (!resident) return false;
    this.setOf(line).push(resident);
    resident.dirty ||= isWrite;
    resident.lastOffset = this.offsetOf(address);
    this.useFullyAssociative(line, !isWrite || this.allocatesOnWrite);
    return true;
  }

  fill(row: number, address: number, isWrite: boolean): Miss {
    const line = address >>> this.lineShift;
    const offset = this.offsetOf(address);
    const miss = new Miss();
    const eviction = this.evictions.get(line);
    if (eviction) {
      miss.missClass = this.fullyAssociative.has(line) ? MissClass.conflict : MissClass.capacity;
      miss.culprit = eviction.culprit;
      miss.thrashing = offset < eviction.usedFrom || offset > eviction.usedTo ? 1 : 0;
    }
    this.useFullyAssociative(line, true);
    if (this.frozen || this.shape.ways === 0) return miss;

    const set = this.setOf(line);
    if (set.length === this.shape.ways) {
      miss.victimLine = set[0].line;
      miss.victimDirty = set[0].dirty;
      this.evict(row, set[0].line);
    }
    set.push({ line, dirty: isWrite, firstOffset: offset, lastOffset: offset });
    return miss;
  }

  passWrite(address: number): void {
    this.useFullyAssociative(address >>> this.lineShift, false);
  }

  holds(line: number): boolean {
    return this.find(line) !== undefined;
  }

  setDirty(line: number, dirty: boolean): boolean {
    const resident = this.find(line);
    if (!resident) return false;
    const wasDirty = resident.dirty;
    resident.dirty = dirty;
    return wasDirty;
  }

  evict(row: number, line: number): void {
    const resident = this.remove(line);
    if (!resident) return;
    const offsets = [resident.firstOffset, resident.lastOffset];
    const eviction = { culprit: row, usedFrom: Math.min(...offsets), usedTo: Math.max(...offsets) };
    this.evictions.set(line, eviction);
  }

  invalidate(first: number, end: number): void {
    for (let line = first; line < end; line++) {
      this.remove(line);
      this.fullyAssociative.delete(line);
      this.evictions.delete(line);
    }
  }

  nextDirty(first: number, end: number): number {
    let line = first;
    while (line < end && !this.find(line)?.dirty) line++;
    return line;
  }

  reset(shape: CacheShape): void {
    this.shape = shape;
    this.sets = Array.from({ length: shape.sets }, () => []);
    this.fullyAssociative.clear();
    this.evictions.clear();
  }

  dirtyLines(): number[] {
    const dirty = this.sets.flat().filter((resident) => resident.dirty);
    return dirty.map((resident) => resident.line).sort((a, b) => a - b);
  }

  private useFullyAssociative(line: number, allocate: boolean): void {
    const lines = this.fullyAssociative;
    if (lines.delete(line) || (allocate && !this.frozen)) lines.add(line);
    if (lines.size > this.shape.sets * this.shape.ways) {
      const [leastRecent] = lines;
      lines.delete(leastRecent);
    }
  }

  private setOf(line: number): Resident[] {
    return this.sets[line % this.shape.sets];
  }

  private offsetOf(address: number): number {
    return (address >>> 0) % this.shape.lineBytes;
  }

  private find(line: number): Resident | undefined {
    return this.setOf(line).find((resident) => resident.line === line);
  }

  private remove(line: number): Resident | undefined {
    const set = this.setOf(line);
    const index = set.findIndex((resident) => resident.line === line);
    return index < 0 ? undefined : set.splice(index, 1)[0];
  }
}
