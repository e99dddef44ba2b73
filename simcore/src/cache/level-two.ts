import type { Device } from '../devices/device';
import { Memory, type AddressMap } from './address-map';
import type { Backing } from './backing';
import type { Blame } from './blame';
import { MissClass, NO_LINE, type Cache, type Miss } from './cache';
import { PairKind } from './pair-table';
import { Counter, type Tally } from './tally';

export interface LevelTwoParts {
  policy: Device['policy'];
  l1d: Cache;
  l2: Cache;
  map: AddressMap;
  backing: Backing;
  blame: Blame;
  tally: Tally;
}

/** The L2 cache, which code and data share, and the way past it. */
export class LevelTwo {
  private readonly policy: Device['policy'];
  private readonly l1d: Cache;
  private readonly l2: Cache;
  private readonly map: AddressMap;
  private readonly backing: Backing;
  private readonly blame: Blame;
  private readonly tally: Tally;

  constructor(parts: LevelTwoParts) {
    this.policy = parts.policy;
    this.l1d = parts.l1d;
    this.l2 = parts.l2;
    this.map = parts.map;
    this.backing = parts.backing;
    this.blame = parts.blame;
    this.tally = parts.tally;
  }

  caches(address: number, memory: Memory): boolean {
    return this.l2.shape.ways > 0 && this.map.isCacheableInL2(address, memory);
  }

  /** A read of memory that L2 `caches`. Returns whether it hit; if not, `readMiss` must follow. */
  readHits(row: number, address: number): boolean {
    this.tally.add(row, Counter.l2Reads, 1);
    return this.l2.access(address, false);
  }

  /** Returns when the line arrives. */
  readMiss(row: number, address: number, now: number, isCode: boolean): number {
    const miss = this.l2.fill(row, address, false);
    this.tally.add(row, Counter.l2ReadMisses, 1);
    this.tally.add(row, Counter.l2Compulsory + miss.missClass, 1);
    return this.fetchLine(row, address, miss, now, isCode);
  }

  /** A write to memory that L2 `caches`. Returns when L2 can take it. */
  write(row: number, address: number, size: number, now: number): number {
    const { l2, tally } = this;
    tally.add(row, Counter.l2Writes, 1);
    if (l2.access(address, true)) return now;
    tally.add(row, Counter.l2WriteMisses, 1);
    const miss = l2.fill(row, address, true);
    if (l2.frozen) return this.backing.write(row, address, size, now);
    if (miss.missClass === MissClass.conflict) tally.add(row, Counter.l2WriteConflict, 1);
    return this.fetchLine(row, address, miss, now, false);
  }

  /**
   * Takes a dirty L1D line, which neither allocates nor refreshes a line of L2 (SPRUGW0C 4.3.8.3).
   * Returns when it is accepted.
   */
  takeVictim(row: number, l1dLine: number, now: number): number {
    const { l1d, l2, tally } = this;
    const address = l1dLine << l1d.lineShift;
    const memory = this.map.memoryAt(address);
    const l2Line = address >>> l2.lineShift;
    tally.add(row, Counter.l1dWritebacks, 1);
    if (memory === Memory.l2 || l2.holds(l2Line)) {
      tally.add(row, Counter.l2Writes, 1);
      l2.setDirty(l2Line, true);
      return now;
    }
    return this.backing.write(row, address, l1d.shape.lineBytes, now);
  }

  /** Returns when it is accepted. */
  writeBack(row: number, line: number, now: number): number {
    this.tally.add(row, Counter.l2Writebacks, 1);
    return this.backing.write(row, line << this.l2.lineShift, this.l2.shape.lineBytes, now);
  }

  private fetchLine(row: number, at: number, miss: Miss, now: number, isCode: boolean): number {
    const arrival = this.replace(row, at, miss, now, isCode);
    if (miss.missClass === MissClass.compulsory) return arrival;
    const isConflict = miss.missClass === MissClass.conflict;
    const kind = isConflict ? PairKind.l2Conflict : PairKind.l2Capacity;
    this.tally.addPair(row, miss.culprit, kind, 1);
    if (isConflict) this.blame.l2Conflict += arrival - now;
    return arrival;
  }

  /** Returns when the new line has come and the old one, if dirty, is on its way. */
  private replace(row: number, at: number, miss: Miss, now: number, isCode: boolean): number {
    const { backing, policy } = this;
    const { victimLine } = miss;
    const { lineBytes } = this.l2.shape;
    const dirtyAbove =
      policy.inclusive && victimLine !== NO_LINE && this.evictFromL1d(row, victimLine);
    if (!miss.victimDirty && !dirtyAbove) return backing.readLine(row, at, lineBytes, now, isCode);
    if (!policy.l2WaitsForVictims) {
      return this.writeBack(row, victimLine, backing.readLine(row, at, lineBytes, now, isCode));
    }
    const postedAt = this.writeBack(row, victimLine, now);
    const goneAt = backing.acknowledge(victimLine << this.l2.lineShift, postedAt);
    return backing.readLine(row, at, lineBytes, goneAt, isCode);
  }

  /** Returns whether any of the L1D lines within an L2 line was dirty. */
  private evictFromL1d(row: number, l2Line: number): boolean {
    const { l1d } = this;
    const partBits = this.l2.lineShift - l1d.lineShift;
    let dirty = false;
    for (let line = l2Line << partBits; line < (l2Line + 1) << partBits; line++) {
      if (l1d.setDirty(line, false)) dirty = true;
      l1d.evict(row, line);
    }
    return dirty;
  }
}
