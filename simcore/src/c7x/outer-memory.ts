import { AddressMap, Memory } from '../cache/address-map';
import { Backing } from '../cache/backing';
import type { Blame } from '../cache/blame';
import { MissClass, NO_LINE } from '../cache/cache';
import type { MachineOptions } from '../cache/hierarchy';
import { PairKind } from '../cache/pair-table';
import { Counter, type Tally } from '../cache/tally';
import { cacheShape, resetSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { dramSystem } from '../dram/system';
import { lineOf, MissHistory } from './miss-history';
import type { Frame } from './page-map';
import { NO_SLOT, TagStore } from './tag-store';

/** The DRAM model sees 2 GB from here; DDR above 4 GB wraps into it, which keeps banks and rows. */
const DDR_WINDOW = 0x80000000;

/** L2 and all beyond it. Addresses are physical, and each method returns when it is done. */
export class OuterMemory {
  /** Which memory served the last read. */
  served: Counter = Counter.servedByL2Sram;
  private tags: TagStore;
  private history: MissHistory;
  private readonly backing: Backing;
  private readonly lineBytes: number;
  private lastRequestAt = 0;

  constructor(
    private readonly device: Device,
    cacheBytes: number,
    private readonly tally: Tally,
    private readonly blame: Blame,
    { dram = dramSystem(device.board), onDramRequest }: MachineOptions,
  ) {
    const map = new AddressMap(device, resetSetup(device));
    this.backing = new Backing({ device, map, tally, blame, dram, onDramRequest });
    this.lineBytes = device.l2.lineBytes;
    this.tags = new TagStore(cacheShape(device, 'l2', cacheBytes), 'random');
    this.history = new MissHistory(this.tags.capacity);
  }

  get cacheBytes(): number {
    return this.tags.capacity * this.lineBytes;
  }

  /** L2 caches neither its own SRAM nor that of MSMC. */
  caches({ memory, cacheable }: Pick<Frame, 'memory' | 'cacheable'>): boolean {
    return cacheable && memory > Memory.msmc && this.tags.capacity > 0;
  }

  read(row: number, frame: Frame, address: number, bytes: number, at: number): number {
    const { timing } = this.device;
    if (frame.memory <= Memory.l2) {
      this.served = Counter.servedByL2Sram;
      this.tally.add(row, Counter.l2Reads, 1);
      return at + timing.l2SramSingle;
    }
    this.served = frame.memory === Memory.msmc ? Counter.servedByMsmc : Counter.servedByExternal;
    if (frame.memory === Memory.msmc) return at + timing.l2SramSingle + timing.msmcLatency;
    if (!this.caches(frame)) return this.readDram(row, address, bytes, at) + timing.l2SramSingle;
    this.tally.add(row, Counter.l2Reads, 1);
    const line = lineOf(address, this.lineBytes);
    if (this.tags.slotOf(line) === NO_SLOT) {
      return this.allocate(row, line, at, 'read') + timing.l2CacheSingle;
    }
    this.served = Counter.servedByL2Cache;
    this.history.use(line, true);
    return at + timing.l2CacheSingle;
  }

  /** Stores that missed L1D. They allocate in L2, which fetches the line unless they fill it. */
  write(row: number, frame: Frame, address: number, bytes: number, at: number): number {
    if (!this.caches(frame)) return this.writePast(row, frame.memory, address, bytes, at);
    const line = lineOf(address, this.lineBytes);
    this.tally.add(row, Counter.l2Writes, 1);
    let doneAt = at;
    if (this.tags.slotOf(line) !== NO_SLOT) this.history.use(line, true);
    else doneAt = this.allocate(row, line, at, bytes < this.lineBytes ? 'merge' : 'overwrite');
    this.tags.setDirty(this.tags.slotOf(line), true);
    return doneAt;
  }

  /** A dirty L1D line never allocates (SPRUIQ3 4.7.5). */
  takeVictim(row: number, frame: Frame, address: number, bytes: number, at: number): number {
    const slot = this.tags.slotOf(lineOf(address, this.lineBytes));
    if (slot === NO_SLOT) return this.writePast(row, frame.memory, address, bytes, at);
    this.tally.add(row, Counter.l2Writes, 1);
    this.tags.setDirty(slot, true);
    return at;
  }

  heldLines(): number[] {
    return this.tags.held();
  }

  maintain(row: number, line: number, writesBack: boolean, invalidates: boolean, at: number): void {
    const slot = this.tags.slotOf(line);
    if (slot !== NO_SLOT && this.tags.setDirty(slot, false) && writesBack) {
      this.writeBack(row, line, at);
    }
    if (!invalidates) return;
    if (slot !== NO_SLOT) this.tags.remove(slot);
    this.history.forget(line);
  }

  hasSize(bytes: number): boolean {
    const { sets, ways } = cacheShape(this.device, 'l2', bytes);
    return sets * ways === this.tags.capacity;
  }

  resize(bytes: number): void {
    this.tags = new TagStore(cacheShape(this.device, 'l2', bytes), 'random');
    this.history = new MissHistory(this.tags.capacity);
  }

  drain(at: number): number {
    return at + this.backing.port.drain(this.inOrder(at)) - this.lastRequestAt;
  }

  private allocate(
    row: number,
    line: number,
    at: number,
    purpose: 'read' | 'merge' | 'overwrite',
  ): number {
    const { tags, history, tally, lineBytes } = this;
    const { missClass, culprit } = history.classify(line, 0);
    const isConflict = missClass === MissClass.conflict;
    tally.add(row, purpose === 'read' ? Counter.l2ReadMisses : Counter.l2WriteMisses, 1);
    if (purpose === 'read') tally.add(row, Counter.l2Compulsory + missClass, 1);
    else if (isConflict) tally.add(row, Counter.l2WriteConflict, 1);
    if (missClass !== MissClass.compulsory) {
      tally.addPair(row, culprit, isConflict ? PairKind.l2Conflict : PairKind.l2Capacity, 1);
    }
    history.use(line, true);
    tags.insert(line);
    if (tags.evicted !== NO_LINE) history.evicted(tags.evicted, row);

    const arrival =
      purpose === 'overwrite' ? at : this.readDram(row, line * lineBytes, lineBytes, at);
    if (isConflict) this.blame.l2Conflict += arrival - at;
    return tags.evictedDirty ? Math.max(arrival, this.writeBack(row, tags.evicted, at)) : arrival;
  }

  private writeBack(row: number, line: number, at: number): number {
    this.tally.add(row, Counter.l2Writebacks, 1);
    return this.writePast(row, Memory.external, line * this.lineBytes, this.lineBytes, at);
  }

  private writePast(row: number, memory: Memory, to: number, bytes: number, at: number): number {
    if (memory <= Memory.l2) this.tally.add(row, Counter.l2Writes, 1);
    if (memory !== Memory.external) return at;
    const requestAt = this.inOrder(at);
    return at + this.backing.write(row, inWindow(to), bytes, requestAt) - requestAt;
  }

  private readDram(row: number, address: number, bytes: number, at: number): number {
    const requestAt = this.inOrder(at);
    return at + this.backing.read(row, inWindow(address), bytes, requestAt) - requestAt;
  }

  /** The DRAM port needs requests in time order, so one made ahead keeps only its latency. */
  private inOrder(at: number): number {
    return (this.lastRequestAt = Math.max(this.lastRequestAt, at));
  }
}

function inWindow(address: number): number {
  return (DDR_WINDOW + (address % DDR_WINDOW)) | 0;
}
