import { Memory } from '../cache/address-map';
import { Blame } from '../cache/blame';
import type { MachineOptions } from '../cache/hierarchy';
import { Counter, type Tally } from '../cache/tally';
import { supportedSize, type CacheSetup } from '../devices/cache-setup';
import type { AddressRange, Device } from '../devices/device';
import type { CacheChange, CacheOperation, Machine, StreamLoop } from '../program/machine';
import { Clock } from '../timing/clock';
import { DataPath } from './data-path';
import { FetchPath } from './fetch-path';
import { stepWithinLines } from './loop-stepper';
import { lineOf } from './miss-history';
import { OuterMemory } from './outer-memory';
import { PageMap } from './page-map';
import type { Parts } from './parts';
import type { C7xTraits } from './schema';
import type { Snoop } from './shadowed-cache';
import { StreamPort } from './stream-port';
import { MainTlb } from './translation';

export interface C7xOptions extends MachineOptions {
  /** `reference` makes every access of an affine loop. */
  engine?: 'compiled' | 'reference';
}

const SNOOPS: Record<CacheOperation['action'], Snoop> = {
  writeback: 'read',
  invalidate: 'discard',
  'writeback-invalidate': 'invalidate',
};
const STREAMING_ENGINES = 2;
/** No operation is followed further than this; a longer one is the program's mistake. */
const MAX_OPERATION_BYTES = 2 ** 28;

/** The memory system of one C7000 core. */
export class C7xMachine implements Machine {
  readonly wideAddresses = true;
  readonly parts: Parts;
  readonly engines: StreamPort[];
  /** Sees every store while a streaming engine is open. */
  onStore: ((row: number, address: number, size: number) => void) | undefined;
  l1dBytes: number;
  private data: DataPath;
  private readonly code: FetchPath;
  private readonly steps: boolean;

  constructor(
    device: Device,
    traits: C7xTraits,
    setup: CacheSetup,
    tally: Tally,
    options: C7xOptions = {},
  ) {
    const blame = new Blame(tally);
    const outer = new OuterMemory(device, setup.l2, tally, blame, options);
    const [clock, pages, mainTlb] = [new Clock(), new PageMap(device, setup), new MainTlb(traits)];
    this.parts = { device, traits, tally, clock, blame, pages, mainTlb, outer };
    this.l1dBytes = supportedSize(device, 'l1d', setup.l1d);
    this.data = new DataPath(this.parts, this.l1dBytes);
    this.code = new FetchPath(this.parts);
    this.steps = options.engine !== 'reference';

    const perBank = (): number[] => new Array<number>(device.l2Banks.count).fill(0);
    const banks = { freeAt: perBank(), holders: perBank() };
    const snoop = (row: number, address: number): boolean => this.snoop(row, address, 'read');
    this.engines = Array.from(
      { length: STREAMING_ENGINES },
      () => new StreamPort(this.parts, banks, snoop),
    );
  }

  /** The accesses so far that did more than hit or merge. */
  get misses(): number {
    return this.data.events;
  }

  read(row: number, address: number, size: number, gap: number): void {
    this.data.access(row, address, size, gap, false);
  }

  write(row: number, address: number, size: number, gap: number): void {
    this.onStore?.(row, address, size);
    this.data.access(row, address, size, gap, true);
  }

  stream(loop: StreamLoop): void {
    const { iterations, count, rows, addresses, strides, sizes, writes, gaps } = loop;
    const { data } = this;
    for (let done = 0; done < iterations;) {
      const { events } = data;
      for (let k = 0; k < count; k++) {
        const address = addresses[k] + done * strides[k];
        if (writes[k] === 1) this.write(rows[k], address, sizes[k], gaps[k]);
        else this.read(rows[k], address, sizes[k], gaps[k]);
      }
      done++;
      const mayStep = this.steps && !this.onStore && data.events === events;
      if (mayStep) done += stepWithinLines(data, this.parts.tally, loop, done);
    }
  }

  idle(cycles: number): void {
    if (cycles <= 0) return;
    if (cycles >= this.parts.traits.timing.idleDrain) this.drainUnseen();
    this.data.advance(cycles);
    this.data.banks.endPacket();
  }

  fetch(row: number, address: number, bytes: number): void {
    if (bytes > 0) this.code.fetch(row, address, bytes);
  }

  /** Holds the core until every waiting store has reached L2. */
  fence(row: number): void {
    this.data.port.row = row;
    this.drainUnseen();
    this.data.port.awaitWrites();
  }

  /** What L2 does for another reader or writer of a physical address. Returns whether L1D had it. */
  private snoop(row: number, address: number, kind: Snoop): boolean {
    const { port, cache, history, lineBytes } = this.data;
    const line = lineOf(address, lineBytes);
    port.row = row;
    port.stalls = false;
    const isHeld = cache.snoop(line, kind);
    port.stalls = true;
    if (kind !== 'read') history.forget(line);
    return isHeld;
  }

  /** DMA reads or writes a range, and L2 snoops L1D for it wherever hardware keeps the two coherent. */
  transfer(row: number, { origin, length }: AddressRange, kind: Exclude<Snoop, 'discard'>): void {
    const { device, traits, clock, pages, outer } = this.parts;
    for (const at of this.linesIn(origin, length)) {
      const { memory, offset } = pages.frameAt(at);
      if (memory !== Memory.l2 && !traits.coherentDma) continue;
      this.snoop(row, at + offset, kind);
      outer.maintain(
        row,
        lineOf(at + offset, device.l2.lineBytes),
        true,
        kind !== 'read',
        clock.now,
      );
    }
  }

  /** Brings a range into L2 cache without holding up the core. */
  preload(row: number, address: number, bytes: number): void {
    const { device, clock, blame, pages, outer } = this.parts;
    for (const at of this.linesIn(address, bytes)) {
      const frame = pages.frameAt(at);
      if (outer.caches(frame))
        outer.read(row, frame, at + frame.offset, device.l2.lineBytes, clock.now);
    }
    blame.forgive();
  }

  /** An operation on a range reaches both levels, and always invalidates (SPRUIQ3 4.7.12). */
  maintain(row: number, { level, action, range }: CacheOperation): void {
    const startedAt = this.parts.clock.now;
    let lines = 0;
    if (level === 'l1p') this.code.invalidate();
    else if (range) lines = this.maintainRange(row, range, action !== 'invalidate');
    else lines = this.maintainAll(row, level, action);
    this.awaitOperation(row, startedAt, lines);
  }

  /** A cache is written back before it changes size, and the other is left alone (SPRUIQ3 4.7.10.2). */
  flushBefore(row: number, change: CacheChange): void {
    if (change.kind !== 'size' || !this.resizes(change.level, change.bytes)) return;
    const startedAt = this.parts.clock.now;
    const lines =
      change.level === 'l2'
        ? this.maintainL2(row, 'writeback-invalidate')
        : this.maintainAll(row, 'l1d', 'writeback-invalidate');
    this.awaitOperation(row, startedAt, lines);
  }

  configure(change: CacheChange): void {
    const { device, pages, outer } = this.parts;
    if (change.kind === 'region') return pages.map(change);
    if (change.kind !== 'size' || !this.resizes(change.level, change.bytes)) return;
    if (change.level === 'l2') return outer.resize(change.bytes);
    this.drainUnseen();
    this.l1dBytes = supportedSize(device, 'l1d', change.bytes);
    const { tlb, events } = this.data;
    this.data = new DataPath(this.parts, this.l1dBytes, tlb);
    this.data.events = events;
  }

  /** Ends a run: counts the stores that still wait in L1D and in the DRAM controller. */
  finish(): void {
    this.drainUnseen();
    this.parts.outer.drain(this.parts.clock.now);
  }

  private resizes(level: CacheOperation['level'], bytes: number): boolean {
    if (level === 'l2') return !this.parts.outer.hasSize(bytes);
    return level === 'l1d' && supportedSize(this.parts.device, level, bytes) !== this.l1dBytes;
  }

  private awaitOperation(row: number, startedAt: number, lines: number): void {
    const { device, clock, tally, blame, outer } = this.parts;
    const { cacheOperationStart, cacheOperationLine } = device.timing;
    const scannedAt = startedAt + cacheOperationStart + lines * cacheOperationLine;
    clock.now = outer.drain(Math.max(scannedAt, this.data.port.freeAt));
    blame.forgive();
    this.data.pending.clear();
    this.data.banks.endPacket();
    tally.add(row, Counter.cacheOperationCycles, clock.now - startedAt);
  }

  private drainUnseen(): void {
    const { port, cache } = this.data;
    port.stalls = false;
    cache.l1d.drainWrites();
    port.stalls = true;
  }

  private maintainRange(
    row: number,
    { address, bytes }: NonNullable<CacheOperation['range']>,
    keepsData: boolean,
  ): number {
    const { device, clock, pages, outer } = this.parts;
    let lines = 0;
    for (const at of this.linesIn(address, bytes)) {
      const physical = at + pages.frameAt(at).offset;
      this.snoop(row, physical, keepsData ? 'invalidate' : 'discard');
      outer.maintain(row, lineOf(physical, device.l2.lineBytes), keepsData, true, clock.now);
      lines++;
    }
    return lines;
  }

  private maintainAll(row: number, level: 'l1d' | 'l2', action: CacheOperation['action']): number {
    const { cache, lineBytes } = this.data;
    for (const { line } of cache.l1d.contents()) this.snoop(row, line * lineBytes, SNOOPS[action]);
    return Math.max(cache.l1d.shape.sets, level === 'l2' ? this.maintainL2(row, action) : 0);
  }

  private maintainL2(row: number, action: CacheOperation['action']): number {
    const { clock, outer } = this.parts;
    const held = outer.heldLines();
    for (const line of held) {
      outer.maintain(row, line, action !== 'invalidate', action !== 'writeback', clock.now);
    }
    return held.length;
  }

  private *linesIn(address: number, bytes: number): Generator<number> {
    const { lineBytes } = this.data;
    const end = bytes > 0 ? address + Math.min(bytes, MAX_OPERATION_BYTES) : 0;
    for (let at = address - (address % lineBytes); at < end; at += lineBytes) yield at;
  }
}
