import { Shape, shapeOf } from '../timing/banks';
import { Memory } from './address-map';
import { MissClass, type Miss } from './cache';
import type { Hierarchy } from './hierarchy';
import { PairKind } from './pair-table';
import { Counter } from './tally';

/** Loads and stores, from L1D outwards. Addresses are signed 32-bit integers. */
export class DataPath {
  constructor(private readonly parts: Hierarchy) {}

  access(row: number, address: number, size: number, gap: number, isWrite: boolean): void {
    const { clock, tally, l1d, banks } = this.parts;
    clock.now += gap;
    tally.add(row, isWrite ? Counter.l1dWrites : Counter.l1dReads, 1);
    const { lineBytes } = l1d.shape;
    let allHit = true;
    for (let done = 0; done < size;) {
      const piece = (address + done) | 0;
      const bytes = Math.min(size - done, lineBytes - (piece & (lineBytes - 1)));
      if (!l1d.access(piece, isWrite) && !this.miss(row, piece, bytes, isWrite)) allHit = false;
      done += bytes;
    }
    banks.issue(row, address, allHit ? shapeOf(size, isWrite) : Shape.none, gap);
  }

  /** An access within one line that the L1D cache has missed. Returns whether L1D SRAM has it. */
  private miss(row: number, address: number, size: number, isWrite: boolean): boolean {
    const { map } = this.parts;
    const memory = map.memoryAt(address);
    if (memory === Memory.l1d) return true;
    if (isWrite) this.writeMiss(row, address, size, memory);
    else if (map.isCacheable(address, memory)) this.readMiss(row, address, memory);
    else this.uncachedRead(row, address, size, memory);
    return false;
  }

  private writeMiss(row: number, address: number, size: number, memory: Memory): void {
    const { clock, tally, map, l1d, writeBuffer, blame } = this.parts;
    const { now } = clock;
    l1d.passWrite(address);
    if (map.isCacheable(address, memory)) tally.add(row, Counter.l1dWriteMisses, 1);
    else if (memory === Memory.peripheral) tally.add(row, Counter.peripheralAccesses, 1);
    else tally.add(row, Counter.uncachedWrites, 1);
    if (writeBuffer.absorbs(address, now)) return;

    if (memory > Memory.l2 && writeBuffer.emptyAt <= now) blame.forgive();
    const start = writeBuffer.startOf(address, now);
    const leavesAt = this.deliver(row, address, size, memory, start);
    const mergeable = memory === Memory.l2 || this.mergesOutside(address, memory);
    const resumesAt = writeBuffer.push(address, mergeable, start, leavesAt);
    if (resumesAt > now) this.stallStore(row, address, memory, resumesAt - now);
  }

  private mergesOutside(address: number, memory: Memory): boolean {
    const { device, map } = this.parts;
    return device.writeBuffer.mergesOutsideL2Sram && map.isCacheable(address, memory);
  }

  private stallStore(row: number, address: number, memory: Memory, stall: number): void {
    const { clock, tally, map, blame } = this.parts;
    clock.now += stall;
    tally.add(row, Counter.writeBufferStalls, stall);
    if (memory > Memory.msmc && !map.isCacheable(address, memory))
      tally.add(row, Counter.uncachedStalls, stall);
    blame.charge(row, stall);
  }

  /** Returns when a write buffer entry that starts at `start` has left. */
  private deliver(row: number, at: number, size: number, memory: Memory, start: number): number {
    const { device, tally, map, levelTwo, backing } = this.parts;
    const { timing } = device;
    if (memory === Memory.peripheral) return start + timing.peripheralAccess;
    if (memory <= Memory.l2) {
      tally.add(row, Counter.l2Writes, 1);
      return start + timing.drainToSram;
    }
    if (levelTwo.caches(at, memory)) {
      return levelTwo.write(row, at, size, start) + timing.drainToCache;
    }
    const cost = map.isCacheable(at, memory) ? timing.drainToCache : timing.uncachedStore;
    return backing.write(row, at, size, start) + cost;
  }

  private readMiss(row: number, address: number, memory: Memory): void {
    const { clock, tally, l1d, banks, pipeline, levelTwo } = this.parts;
    const miss = l1d.fill(row, address, false);
    const drained = this.waitForWrites(row);
    const missedAt = clock.now;
    const victimWait = pipeline.victimWait(address, miss.victimDirty, missedAt);
    if (victimWait > 0) {
      clock.now += victimWait;
      tally.add(row, Counter.victimStalls, victimWait);
    }
    if (banks.lastShape !== Shape.none) pipeline.noteHit(banks.lastAddress);
    pipeline.begin(address, clock.now, drained || victimWait > 0);

    if (memory <= Memory.l2) {
      clock.now += pipeline.stallOnHit(false);
      tally.add(row, Counter.l2Reads, 1);
      tally.add(row, Counter.servedByL2Sram, 1);
    } else {
      this.readFromOutside(row, address, memory);
    }
    if (miss.victimDirty) clock.now = levelTwo.takeVictim(row, miss.victimLine, clock.now);
    pipeline.end(clock.now, miss.victimDirty);
    this.countReadMiss(row, miss, clock.now - missedAt);
  }

  private readFromOutside(row: number, address: number, memory: Memory): void {
    const { device, clock, tally, l1d, pipeline, levelTwo, backing, blame } = this.parts;
    const issuedAt = device.policy.overlapsBeyondL2 ? pipeline.issuedAt : clock.now;
    const viaL2Cache = levelTwo.caches(address, memory);
    clock.now += pipeline.stallOnHit(viaL2Cache);
    if (viaL2Cache && levelTwo.readHits(row, address)) {
      tally.add(row, Counter.servedByL2Cache, 1);
      return;
    }
    tally.add(row, servedCounter(memory), 1);
    const arrival = viaL2Cache
      ? levelTwo.readMiss(row, address, issuedAt, false)
      : backing.readLine(row, address, l1d.shape.lineBytes, issuedAt, false);
    const wait = arrival + pipeline.singleStall(viaL2Cache) - clock.now;
    if (wait > 0) {
      clock.now += wait;
      blame.charge(row, wait);
    }
    blame.forgive();
  }

  private countReadMiss(row: number, { missClass, thrashing, culprit }: Miss, stall: number): void {
    const { tally } = this.parts;
    tally.add(row, Counter.l1dReadMisses, 1);
    tally.add(row, Counter.l1dCompulsory + missClass, 1);
    tally.add(row, Counter.l1dReadStalls, stall);
    tally.add(row, Counter.compulsoryStalls + missClass, stall);
    if (missClass === MissClass.compulsory) return;
    const isConflict = missClass === MissClass.conflict;
    tally.addPair(row, culprit, isConflict ? PairKind.l1dConflict : PairKind.l1dCapacity, 1);
    if (thrashing === 0) return;
    tally.add(row, isConflict ? Counter.l1dConflictThrashing : Counter.l1dCapacityThrashing, 1);
    tally.add(row, Counter.thrashingStalls, stall);
  }

  /** A round trip for just the bytes wanted, with nothing else in flight. */
  private uncachedRead(row: number, address: number, size: number, memory: Memory): void {
    const { device, clock, tally, backing, blame } = this.parts;
    const enteredAt = clock.now;
    this.waitForWrites(row);
    const issuedAt = clock.now;
    if (memory === Memory.peripheral) {
      clock.now += device.timing.peripheralAccess;
      tally.add(row, Counter.peripheralAccesses, 1);
    } else {
      const arrival = backing.read(row, address, size, issuedAt);
      clock.now = arrival + device.timing.uncachedLoad;
      tally.add(row, Counter.uncachedReads, 1);
      tally.add(row, Counter.uncachedStalls, clock.now - enteredAt);
      blame.charge(row, arrival - issuedAt);
      blame.forgive();
    }
    tally.add(row, Counter.l1dReadStalls, clock.now - issuedAt);
  }

  /** A read that leaves L1D may not pass a write. Returns whether it had to wait. */
  private waitForWrites(row: number): boolean {
    const { clock, tally, writeBuffer, blame } = this.parts;
    const wait = writeBuffer.emptyAt - clock.now;
    if (wait <= 0) return false;
    clock.now += wait;
    tally.add(row, Counter.writeBufferStalls, wait);
    tally.add(row, Counter.drainStalls, wait);
    blame.charge(row, wait);
    return true;
  }
}

function servedCounter(memory: Memory): Counter {
  if (memory === Memory.external) return Counter.servedByExternal;
  return memory === Memory.shared ? Counter.servedBySharedRam : Counter.servedByMsmc;
}
