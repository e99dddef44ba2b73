import { PortCell, type PortSetting } from '../../cache/codes/dram-contract';
import { areEqual } from '../../program/numbers';
import type { AddressMap } from '../device/address-map';
import { ORDERING_BLOCK_BYTES, type EmifSettings } from '../device/boards';
import { burstBytes, CLOSED, refreshShare } from '../device/protocol';
import { DMA_COMMAND_BYTES, DmaQueue } from '../dma/dma-queue';
import { addressMapOf, cpuCyclesPerClock, type DramSystem } from '../system';
import { OWN_ARRAYS, type PortArrays } from './arrays';
import { type Gaps, gapsOf } from './gaps';
import { InOrderBanks } from './in-order-banks';
import { PostedWrites } from './posted-writes';
import type { DramObserver } from './service';

/** Times are multiples of this fraction of a cycle, so sums are exact and shifts change nothing. */
const TIME_STEPS_PER_CYCLE = 1024;

/** Where an address will be after a jump. It must stay in its bank: move by `map.bankStride`s. */
export type AddressMove = (address: number, tag: number) => number;

/** All that decides the port's future, with times counted from the moment it was taken. */
export interface PortState {
  values: number[];
  /** Open rows, then posted writes; -1 for a closed bank. */
  addresses: number[];
  tags: number[];
}

/**
 * TI's EMIF as one in-order master sees it. Times are CPU cycles, and calls come in time order.
 *
 * Refresh is charged as its share of time, by slowing the DRAM clock, and requests are not aligned
 * to clock edges. So the port has no phase of its own, and a repeating loop makes it repeat.
 */
export class DramPort {
  readonly map: AddressMap;
  readonly dma: DmaQueue;
  /** When the controller took the last request: later than `now` if its FIFO was full. */
  acceptedAt = 0;

  private readonly gaps: Gaps;
  private readonly banks: InOrderBanks;
  private readonly writes: PostedWrites;
  private readonly emif: EmifSettings;
  private readonly interconnect: number;
  private readonly pageBytes: number;
  private readonly pagesPerByte: number;
  private readonly burstsPerByte: number;
  /** No command older than this holds back a new one. */
  private readonly horizon: number;
  private nextEntry = 0;
  private writesDoneAt = 0;
  /** Requests served in the present direction, counted no further than its batch size. */
  private batch = 0;
  /** Reads that have passed the oldest posted write. */
  private passes = 0;

  constructor(
    system: DramSystem,
    private readonly observer: DramObserver,
    { refresh = true, arrays = OWN_ARRAYS }: { refresh?: boolean; arrays?: PortArrays } = {},
  ) {
    const { device } = system;
    const available = refresh ? 1 - refreshShare(device.timing) : 1;
    const steps = Math.round((cpuCyclesPerClock(system) / available) * TIME_STEPS_PER_CYCLE);
    this.gaps = gapsOf(device, Math.max(steps, 1) / TIME_STEPS_PER_CYCLE);
    this.horizon = Math.max(...Object.values(this.gaps));
    this.map = addressMapOf(system);
    this.emif = system.emif;
    this.banks = new InOrderBanks(device, this.gaps, system.emif.queueDepth, arrays);
    this.writes = new PostedWrites(system.emif.queueDepth, arrays);
    this.interconnect = system.interconnectCycles;
    this.pageBytes = this.map.pageBytes;
    this.pagesPerByte = 1 / this.pageBytes;
    this.burstsPerByte = 1 / burstBytes(device);
    this.dma = new DmaQueue(this.cyclesPerByte * DMA_COMMAND_BYTES);
  }

  /** CPU cycles for which each further burst of a request holds the data bus, per byte. */
  get cyclesPerByte(): number {
    return this.gaps.columnInGroup * this.burstsPerByte;
  }

  /** Returns the cycle by which the last byte has reached the requester. */
  read(tag: number, address: number, bytes: number, now: number): number {
    const { banks } = this;
    const end = address + bytes;
    for (let start = address; ;) {
      const page = Math.floor(start * this.pagesPerByte);
      const pageEnd = (page + 1) * this.pageBytes;
      const bursts = this.burstsOf(start, end < pageEnd ? end : pageEnd);
      this.enter(now);
      if (this.writes.count > 0) this.serveWritesAhead(start);
      if (banks.freeAt < this.nextEntry) banks.freeAt = this.nextEntry;
      this.serve(tag, false, page, bursts);
      if (end <= pageEnd) return wholeCyclesAfter(now, banks.doneAt) + this.interconnect;
      start = pageEnd;
    }
  }

  /** Posts a write. Returns the cycle at which it was accepted: `now` unless the FIFO is backed up. */
  write(tag: number, address: number, bytes: number, now: number): number {
    const end = address + bytes;
    for (let start = address; start < end;) {
      const pageEnd = (Math.floor(start * this.pagesPerByte) + 1) * this.pageBytes;
      this.enter(now);
      this.writes.push(tag, start, this.burstsOf(start, Math.min(end, pageEnd)), this.nextEntry);
      start = pageEnd;
    }
    return wholeCyclesAfter(now, this.acceptedAt);
  }

  /** Serves every posted write, and returns the cycle by which all have reached the DRAM. */
  drain(now: number): number {
    while (this.writes.count > 0) this.serveWrite();
    return Math.max(now, wholeCyclesAfter(now, this.writesDoneAt));
  }

  state(now: number): PortState {
    const { banks, writes } = this;
    while (this.isWriteChosenBefore(now)) this.serveWrite();
    const ahead = (time: number): number => Math.max(time - now, 0);
    const recent = (time: number): number => Math.max(time - now, -this.horizon);
    const values = [this.nextEntry, this.writesDoneAt, banks.freeAt].map(ahead);
    values.push(this.batch, this.passes, banks.lastRank, Number(banks.lastWasWrite));
    if (this.dma.runningAt(now)) values.push(this.dma.transfers.length, this.dma.done);
    for (const time of banks.times) values.push(recent(time));
    for (let age = 0; age <= banks.ringMask; age++) {
      const slot = (banks.newest - age) & banks.ringMask;
      if (banks.lastColumns[slot] <= now - this.horizon) break;
      values.push(banks.firstColumns[slot] - now, banks.lastColumns[slot] - now);
    }
    const addresses = Array.from(banks.pages, (p) => (p === CLOSED ? CLOSED : p * this.pageBytes));
    const tags = Array.from(banks.holders);
    for (let position = 0; position < writes.count; position++) {
      const slot = writes.slot(position);
      values.push(ahead(writes.readyTimes[slot]), writes.bursts[slot]);
      addresses.push(writes.addresses[slot]);
      tags.push(writes.tags[slot]);
    }
    return { values, addresses, tags };
  }

  /** Moves the whole state `cycles` later, and its addresses by `move`. */
  jump(cycles: number, move: AddressMove): void {
    const { banks, writes } = this;
    for (const times of [banks.times, banks.firstColumns, banks.lastColumns, writes.readyTimes]) {
      for (let i = 0; i < times.length; i++) times[i] += cycles;
    }
    banks.freeAt += cycles;
    this.acceptedAt += cycles;
    this.dma.seenAt += cycles;
    this.nextEntry += cycles;
    this.writesDoneAt += cycles;
    banks.pages.forEach((page, bank) => {
      if (page === CLOSED) return;
      const moved = move(page * this.pageBytes, banks.holders[bank]);
      banks.pages[bank] = Math.floor(moved * this.pagesPerByte);
    });
    for (let position = 0; position < writes.count; position++) {
      const slot = writes.slot(position);
      writes.addresses[slot] = move(writes.addresses[slot], writes.tags[slot]);
    }
  }

  /** The constants that the fast machine's kernel needs to stand in for this port. */
  settings(): Record<Exclude<keyof typeof PortSetting, 'count'>, number> {
    const { banks, map } = this;
    return {
      ...this.gaps,
      ...this.emif,
      ...map,
      longestColumnGap: banks.longestColumnGap,
      orderingBlockBytes: ORDERING_BLOCK_BYTES,
      burstBytes: Math.round(1 / this.burstsPerByte),
      ringMask: banks.ringMask,
      writeMask: this.writes.mask,
    };
  }

  /** All of the state but the arrays and the DMA queue. */
  saveTo(cells: Float64Array): void {
    const { banks, writes } = this;
    cells[PortCell.acceptedAt] = this.acceptedAt;
    cells[PortCell.nextEntry] = this.nextEntry;
    cells[PortCell.writesDoneAt] = this.writesDoneAt;
    cells[PortCell.batch] = this.batch;
    cells[PortCell.passes] = this.passes;
    cells[PortCell.newest] = banks.newest;
    cells[PortCell.freeAt] = banks.freeAt;
    cells[PortCell.doneAt] = banks.doneAt;
    cells[PortCell.lastRank] = banks.lastRank;
    cells[PortCell.lastWasWrite] = Number(banks.lastWasWrite);
    cells[PortCell.writeCount] = writes.count;
    cells[PortCell.oldestWrite] = writes.oldest;
  }

  loadFrom(cells: Float64Array): void {
    const { banks, writes } = this;
    this.acceptedAt = cells[PortCell.acceptedAt];
    this.nextEntry = cells[PortCell.nextEntry];
    this.writesDoneAt = cells[PortCell.writesDoneAt];
    this.batch = cells[PortCell.batch] | 0;
    this.passes = cells[PortCell.passes] | 0;
    banks.newest = cells[PortCell.newest] | 0;
    banks.freeAt = cells[PortCell.freeAt];
    banks.doneAt = cells[PortCell.doneAt];
    banks.lastRank = cells[PortCell.lastRank] | 0;
    banks.lastWasWrite = cells[PortCell.lastWasWrite] !== 0;
    writes.count = cells[PortCell.writeCount] | 0;
    writes.oldest = cells[PortCell.oldestWrite] | 0;
  }

  private burstsOf(start: number, end: number): number {
    return Math.ceil(end * this.burstsPerByte) - Math.floor(start * this.burstsPerByte);
  }

  /** Waits for room in the command FIFO. The request can be considered at `nextEntry`. */
  private enter(now: number): void {
    const { banks, writes, gaps } = this;
    let time = now > this.nextEntry ? now : this.nextEntry;
    if (writes.count === this.emif.queueDepth) this.serveWrite();
    // A request leaves the FIFO with its last column command, and those go in order.
    const vacated = banks.lastColumn(this.emif.queueDepth - 1 - writes.count);
    if (vacated > time) time = vacated;
    this.acceptedAt = time;
    this.nextEntry = time + gaps.clock;
    while (this.isWriteChosenBefore(this.nextEntry)) this.serveWrite();
  }

  /** Whether the controller had to start the oldest write before it could see anything at `time`. */
  private isWriteChosenBefore(time: number): boolean {
    const { banks, writes } = this;
    return writes.count > 0 && banks.freeAt < time && writes.readyTimes[writes.slot(0)] < time;
  }

  /** Serves the posted writes that a read of `address` may not pass. */
  private serveWritesAhead(address: number): void {
    const { emif, writes } = this;
    for (let blocking = writes.blocking(address); blocking > 0; blocking--) this.serveWrite();
    while (writes.count > 0) {
      const writesTurn = this.banks.lastWasWrite
        ? this.batch < emif.writeBatch
        : this.batch >= emif.readBatch;
      if (!writesTurn && this.passes < emif.promoteAfter) break;
      this.serveWrite();
    }
    if (writes.count > 0 && emif.promoteAfter !== Infinity) this.passes++;
  }

  private serveWrite(): void {
    const { banks, writes } = this;
    const slot = writes.shift();
    const page = Math.floor(writes.addresses[slot] * this.pagesPerByte);
    if (banks.freeAt < writes.readyTimes[slot]) banks.freeAt = writes.readyTimes[slot];
    this.serve(writes.tags[slot], true, page, writes.bursts[slot]);
    this.writesDoneAt = banks.doneAt;
    this.passes = 0;
  }

  private serve(tag: number, isWrite: boolean, page: number, bursts: number): void {
    const { banks } = this;
    if (this.dma.transfers.length > 0) this.serveDma();
    const batchSize = isWrite ? this.emif.writeBatch : this.emif.readBatch;
    if (isWrite !== banks.lastWasWrite) this.batch = 1;
    else if (this.batch < batchSize && batchSize !== Infinity) this.batch++;
    banks.serve(tag, isWrite, this.map.bankOfPage(page), page, bursts);
    this.observer.served(banks.service);
  }

  /** Each master offers one command, so one of each DMA port is older than the core's. */
  private serveDma(): void {
    const { banks, dma } = this;
    const transfer = dma.runningAt(banks.freeAt);
    if (!transfer) return;
    const bursts = this.burstsOf(0, DMA_COMMAND_BYTES);
    for (const side of transfer.sides) {
      const page = Math.floor(dma.addressOf(side) * this.pagesPerByte);
      banks.serve(transfer.tag, side.isWrite, this.map.bankOfPage(page), page, bursts);
    }
  }
}

/** Counted from the request, since the core's clock has fractions that a warp does not keep. */
function wholeCyclesAfter(now: number, time: number): number {
  return now + Math.ceil(time - now);
}

/** Whether `later` is `earlier` with its addresses moved, so that the same stretch will follow. */
export function stateRepeats(earlier: PortState, later: PortState, move: AddressMove): boolean {
  const moved = earlier.addresses.map((address, i) =>
    address === CLOSED ? CLOSED : move(address, earlier.tags[i]),
  );
  return (
    areEqual(earlier.values, later.values) &&
    areEqual(earlier.tags, later.tags) &&
    areEqual(moved, later.addresses)
  );
}
