import { Memory } from '../cache/address-map';
import { MissClass, NO_LINE, type Miss } from '../cache/cache';
import { PairKind } from '../cache/pair-table';
import { Counter } from '../cache/tally';
import { cacheShape } from '../devices/cache-setup';
import { Shape, shapeOf } from '../timing/banks';
import { Found } from './level-one';
import { lineOf, MissHistory } from './miss-history';
import type { Frame } from './page-map';
import type { Parts } from './parts';
import { PendingMisses } from './pending-misses';
import { PipelinedBanks } from './pipelined-banks';
import { ShadowedCache } from './shadowed-cache';
import { MicroTlb } from './translation';
import { WritePort } from './write-port';

/** Loads and stores, from the micro-TLB and L1D outwards. */
export class DataPath {
  /** Counts the accesses that did more than hit or merge. */
  events = 0;
  readonly cache: ShadowedCache;
  readonly history: MissHistory;
  readonly port: WritePort;
  readonly banks: PipelinedBanks;
  readonly pending: PendingMisses;
  readonly lineBytes: number;
  readonly tlb: MicroTlb;
  private lastFillAt = -Infinity;

  constructor(
    private readonly parts: Parts,
    cacheBytes: number,
    /** Translations outlive a change of the cache's size. */
    tlb?: MicroTlb,
  ) {
    const { device, traits, clock, tally, mainTlb } = parts;
    const { lineBytes, sets } = cacheShape(device, 'l1d', cacheBytes);
    const victimEntries = device.writeBuffer.entries;
    this.lineBytes = lineBytes;
    this.history = new MissHistory(sets + victimEntries);
    this.port = new WritePort(parts, this.history);
    this.cache = new ShadowedCache({ lineBytes, sets, victimEntries }, this.port);
    this.banks = new PipelinedBanks(device, clock, tally);
    const loadCycles = device.issue.loadDelaySlots + 1;
    this.pending = new PendingMisses(loadCycles, traits.timing.outstandingMisses);
    this.tlb = tlb ?? new MicroTlb(traits.tlb.data, traits, mainTlb, tally);
  }

  access(row: number, address: number, size: number, gap: number, isWrite: boolean): void {
    this.advance(gap);
    this.parts.tally.add(row, isWrite ? Counter.l1dWrites : Counter.l1dReads, 1);
    let usesBanks = true;
    for (let at = address, end = address + size; at < end;) {
      const bytes = Math.min(end - at, this.lineBytes - (at & (this.lineBytes - 1)));
      if (!this.withinLine(row, at, bytes, isWrite)) usesBanks = false;
      at += bytes;
    }
    this.banks.issue(row, address | 0, usesBanks ? shapeOf(size, isWrite) : Shape.none, gap);
  }

  advance(cycles: number): void {
    if (cycles === 0) return;
    this.parts.clock.now += cycles;
    this.pending.cycle += cycles;
    this.cache.l1d.busyLine = NO_LINE;
  }

  /**
   * Stands for `times` accesses that are known to hit or merge, the last of them at `address`.
   * Returns whether they use L1D's banks.
   */
  again(row: number, address: number, bytes: number, isWrite: boolean, times: number): boolean {
    const frame = this.parts.pages.frameAt(address);
    if (frame.memory === Memory.l1d) return true;
    const line = lineOf(address + frame.offset, this.lineBytes);
    const offset = address & (this.lineBytes - 1);
    const { l1d } = this.cache;
    const found = isWrite ? l1d.store(line, offset, bytes) : l1d.load(line, offset);
    this.countFound(row, found, times);
    return found <= Found.victim;
  }

  /** Returns whether L1D's banks served it. */
  private withinLine(row: number, address: number, bytes: number, isWrite: boolean): boolean {
    const frame = this.parts.pages.frameAt(address);
    const translation = this.tlb.translate(row, frame);
    if (translation > 0) this.stallForTlb(row, translation);
    if (frame.memory === Memory.l1d) return true;
    const physical = address + frame.offset;
    this.port.row = row;
    if (!frame.cacheable) {
      this.events++;
      if (isWrite) this.port.writeUncached(frame, physical, bytes);
      else this.readUncached(row, frame, physical, bytes);
      return false;
    }
    const line = lineOf(physical, this.lineBytes);
    const offset = address & (this.lineBytes - 1);
    return isWrite
      ? this.store(row, frame, line, offset, bytes)
      : this.load(row, frame, line, offset);
  }

  private load(row: number, frame: Frame, line: number, offset: number): boolean {
    const found = this.cache.l1d.load(line, offset);
    if (found <= Found.victim) {
      this.countFound(row, found, 1);
      this.history.use(line, true);
      this.pending.waitFor(line);
      return true;
    }
    this.events++;
    if (found === Found.writeEntry) {
      this.parts.tally.add(row, Counter.forcedDrains, 1);
      this.port.awaitWrites();
      this.pending.clear();
    }
    this.readMiss(row, frame, line, offset);
    return false;
  }

  private store(row: number, frame: Frame, line: number, offset: number, bytes: number): boolean {
    const { l1d } = this.cache;
    this.port.entering = frame;
    const found = l1d.store(line, offset, bytes);
    l1d.busyLine = line;
    this.countFound(row, found, 1);
    this.history.use(line, false);
    if (found === Found.nothing) this.events++;
    else this.pending.waitFor(line);
    return found <= Found.victim;
  }

  private countFound(row: number, found: Found, times: number): void {
    const { tally } = this.parts;
    if (found === Found.victim) tally.add(row, Counter.victimHits, times);
    if (found === Found.writeEntry) tally.add(row, Counter.writeMerges, times);
    if (found >= Found.writeEntry) tally.add(row, Counter.l1dWriteMisses, times);
  }

  private readMiss(row: number, frame: Frame, line: number, offset: number): void {
    const { device, clock, tally, blame, outer } = this.parts;
    const { pending, history, lineBytes } = this;
    const { l1d } = this.cache;
    const set = l1d.setOf(line);
    const allocates = !pending.isSetBusy(set);
    const miss = history.classify(line, offset);
    history.use(line, true);

    const leftAt = clock.now - pending.headStart(set);
    const arrival = outer.read(row, frame, line * lineBytes, lineBytes, leftAt);
    // Lines come over the bus one after another, as fast as a victim goes the other way.
    this.lastFillAt = Math.max(arrival, this.lastFillAt + device.timing.victimDrain);
    const stall = Math.max(this.lastFillAt - clock.now, 0);
    clock.now += stall;
    blame.charge(row, stall);
    blame.forgive();
    pending.add(line, set, stall);
    tally.add(row, outer.served, 1);
    tally.add(row, Counter.overlappedCycles, Math.max(arrival - leftAt - stall, 0));
    this.countMiss(row, miss, stall);

    this.port.entering = frame;
    if (allocates) l1d.fill(row, line, offset);
    else tally.add(row, Counter.unallocatedMisses, 1);
  }

  private countMiss(row: number, { missClass, thrashing, culprit }: Miss, stall: number): void {
    const { tally } = this.parts;
    tally.add(row, Counter.l1dReadMisses, 1);
    tally.add(row, Counter.l1dCompulsory + missClass, 1);
    tally.add(row, Counter.l1dReadStalls, stall);
    tally.add(row, Counter.compulsoryStalls + missClass, stall);
    if (missClass === MissClass.compulsory) return;
    const isConflict = missClass === MissClass.conflict;
    tally.add(row, Counter.l1dCapacityThrashing + Number(isConflict), thrashing);
    tally.add(row, Counter.thrashingStalls, thrashing * stall);
    tally.addPair(row, culprit, isConflict ? PairKind.l1dConflict : PairKind.l1dCapacity, 1);
  }

  private readUncached(row: number, frame: Frame, address: number, bytes: number): void {
    const { device, clock, tally, blame, outer } = this.parts;
    const isRegister = frame.memory === Memory.peripheral;
    const stall = isRegister
      ? device.timing.peripheralAccess
      : outer.read(row, frame, address, bytes, clock.now) - clock.now;
    clock.now += stall;
    blame.charge(row, stall);
    blame.forgive();
    this.pending.clear();
    tally.add(row, isRegister ? Counter.peripheralAccesses : Counter.uncachedReads, 1);
    tally.add(row, Counter.l1dReadStalls, stall);
    if (!isRegister) tally.add(row, Counter.uncachedStalls, stall);
  }

  private stallForTlb(row: number, stall: number): void {
    const { clock, tally } = this.parts;
    this.events++;
    clock.now += stall;
    tally.add(row, Counter.l1dReadStalls, stall);
    tally.add(row, Counter.tlbStalls, stall);
    if (this.tlb.missedAgain) tally.add(row, Counter.tlbRepeatStalls, stall);
  }
}
