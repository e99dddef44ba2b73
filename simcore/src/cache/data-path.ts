import { Shape, shapeOf } from '../timing/banks';
import { Memory } from './address-map';
import { MissClass, type Miss } from './cache';
import type { Hierarchy } from './hierarchy';
import { PairKind } from './pair-table';
import { Counter } from './tally';

/** Loads and stores, from L1D outwards. Addresses are signed 32-bit integers. */
export class DataPath {
  /** While false, misses change the caches and are counted, but take no time. */
  isTimed = true;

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

  /** Counts stores that L1D does not hold. */
  countWriteMisses(row: number, address: number, memory: Memory, times: number): void {
    const { tally, map } = this.parts;
    if (map.isCacheable(address, memory)) tally.add(row, Counter.l1dWriteMisses, times);
    else if (memory === Memory.peripheral) tally.add(row, Counter.peripheralAccesses, times);
    else tally.add(row, Counter.uncachedWrites, times);
  }

  /** Gives such a store a write buffer entry of its own. */
  enqueue(row: number, address: number, size: number, memory: Memory): void {
    const { clock, writeBuffer, blame } = this.parts;
    const now = clock.now;
    if (memory > Memory.l2 && writeBuffer.emptyAt <= now) blame.forgive();
    const start = writeBuffer.startOf(address, now);
    const leavesAt = this.deliver(row, address, size, memory, start);
    const mergeable = memory === Memory.l2 || this.mergesOutside(address, memory);
    const resumesAt = writeBuffer.push(address, mergeable, start, leavesAt);
    if (resumesAt > now) this.stallStore(row, address, memory, resumesAt - now);
  }

  /** An access within one line that the L1D cache has missed. Returns whether L1D SRAM has it. */
  miss(row: number, address: number, size: number, isWrite: boolean): boolean {
    const { clock, l1d, map, writeBuffer } = this.parts;
    const memory = map.memoryAt(address);
    if (memory === Memory.l1d) return true;
    if (!this.isTimed) {
      if (isWrite) this.countWrites(row, address, size, memory, 1);
      else this.countRead(row, address, memory);
    } else if (isWrite) {
      l1d.passWrite(address);
      this.countWriteMisses(row, address, memory, 1);
      if (!writeBuffer.absorbs(address, clock.now)) this.enqueue(row, address, size, memory);
    } else if (map.isCacheable(address, memory)) {
      this.readMiss(row, address, memory);
    } else {
      this.uncachedRead(row, address, size, memory);
    }
    return false;
  }

  /** Untimed stores to one line. */
  countWrites(row: number, address: number, size: number, memory: Memory, times: number): void {
    const { l1d, levelTwo } = this.parts;
    l1d.passWrite(address);
    this.countWriteMisses(row, address, memory, times);
    if (levelTwo.caches(address, memory)) levelTwo.write(row, address, size, 0);
  }

  private readonly countRead = (row: number, address: number, memory: Memory): void => {
    const { tally, map, l1d, levelTwo } = this.parts;
    if (!map.isCacheable(address, memory)) {
      return tally.add(
        row,
        memory === Memory.peripheral ? Counter.peripheralAccesses : Counter.uncachedReads,
        1,
      );
    }
    const miss = l1d.fill(row, address, false);
    if (memory <= Memory.l2) {
      tally.add(row, Counter.l2Reads, 1);
      tally.add(row, Counter.servedByL2Sram, 1);
    } else if (!levelTwo.caches(address, memory)) {
      tally.add(row, servedCounter(memory), 1);
    } else if (levelTwo.readHits(row, address)) {
      tally.add(row, Counter.servedByL2Cache, 1);
    } else {
      tally.add(row, servedCounter(memory), 1);
      levelTwo.readMiss(row, address, 0, false);
    }
    if (miss.victimDirty) levelTwo.takeVictim(row, miss.victimLine, 0);
    this.countReadMiss(row, miss, 0);
  };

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

  /** A closure, so that V8 can fold the parts into its code where it is not inlined. */
  private readonly readMiss = (row: number, address: number, memory: Memory): void => {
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
  };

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

  /** Counters and pair kinds are in the order of the miss classes, which saves branches. */
  private countReadMiss(row: number, miss: Miss, cycles: number): void {
    const { tally } = this.parts;
    const { counts, weight } = tally;
    const stall = cycles * weight;
    const { missClass, thrashing } = miss;
    const start = tally.startOf(row);
    counts[start + Counter.l1dReadMisses] += weight;
    counts[start + Counter.l1dCompulsory + missClass] += weight;
    counts[start + Counter.l1dReadStalls] += stall;
    counts[start + Counter.compulsoryStalls + missClass] += stall;
    if (missClass === MissClass.compulsory) return;
    const isConflict = missClass - MissClass.capacity;
    counts[start + Counter.l1dCapacityThrashing + isConflict] += thrashing * weight;
    counts[start + Counter.thrashingStalls] += thrashing * stall;
    tally.addPair(row, miss.culprit, PairKind.l1dCapacity - isConflict, 1);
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
