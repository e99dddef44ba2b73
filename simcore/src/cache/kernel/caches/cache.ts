import { Level } from '../../codes/kernel-contract';
import { allocate, release } from '../heap';
import { causeOf, historyOf } from './history';
import { LineRecord, LineTable } from './line-table';
import { initialOrder, ofTwoWays, rotated, wayAt, withNewest, withOldest } from './recency';
import { lineIn, NO_LINE, Shadow, SLOT_BYTES } from './shadow';

export const FRAME_BYTES = 16;
const SHADOW_OFFSET = 64;
const EMPTY_PAIR = memory.data<i32>([-1, 0, 0, 0, -1, 0, 0, 0]);

@unmanaged
export class Frame {
  line: i32;
  /** Where the line is in the shadow, if it still is. */
  slot: usize;
  record: LineRecord;
  firstOffset: u8;
  lastOffset: u8;
  dirty: bool;
}

/** The same cache as the reference's `PlainCache`, which documents the methods. */
@unmanaged
export class Cache {
  lineShift: i32;
  lineBytes: i32;
  offsetMask: i32;
  setMask: i32;
  ways: i32;
  frames: usize;
  /** Of each set. Empty frames are the oldest, so they are filled first. */
  orders: usize;
  table: LineTable;
  /** `frames` and `setMask` where there are two ways; otherwise they lead to two empty frames. */
  private pairs: usize;
  private pairMask: i32;

  /** These two describe the last `fill`. */
  victimLine: i32;
  victimDirty: bool;

  frozen: bool;
  private allocatesOnWrite: bool;

  /** It lies right after the cache's own fields. */
  get shadow(): Shadow {
    return changetype<Shadow>(changetype<usize>(this) + SHADOW_OFFSET);
  }

  get sets(): i32 {
    return this.setMask + 1;
  }

  start(lineShift: i32, allocatesOnWrite: bool): void {
    this.lineShift = lineShift;
    this.lineBytes = 1 << lineShift;
    this.offsetMask = this.lineBytes - 1;
    this.allocatesOnWrite = allocatesOnWrite;
    this.table = LineTable.create(lineShift);
  }

  reset(sets: i32, ways: i32): void {
    if (this.frames !== 0) {
      release(this.frames, this.sets * this.ways * FRAME_BYTES);
      release(this.orders, this.sets * 4);
    }
    this.setMask = sets - 1;
    this.ways = ways;
    this.frames = allocate(sets * ways * FRAME_BYTES);
    this.orders = allocate(sets * 4);
    this.pairs = ways === 2 ? this.frames : EMPTY_PAIR;
    this.pairMask = ways === 2 ? this.setMask : 0;
    this.shadow.reset(sets * ways);
    this.table.clear();
    // Without ways, a lookup still reads the first frame.
    blank(this.frameAt(0, 0));
    for (let set = 0; set < sets; set++) {
      this.setOrder(set, initialOrder(ways));
      for (let way = 0; way < ways; way++) blank(this.frameAt(set, way));
    }
  }

  frameAt(set: i32, way: i32): Frame {
    return changetype<Frame>(this.frames + (set * this.ways + way) * FRAME_BYTES);
  }

  orderOf(set: i32): i32 {
    return load<i32>(this.orders + set * 4);
  }

  frameOf(line: i32): Frame | null {
    const first = this.frameAt(line & this.setMask, 0);
    const way = this.wayHolding(first, line);
    return way < 0 ? null : frameAfter(first, way);
  }

  holds(line: i32): bool {
    return this.frameOf(line) !== null;
  }

  /**
   * Uses the line if it is there, and returns its frame.
   * @inline
   */
  access(address: i32, isWrite: bool): Frame | null {
    const line = address >>> this.lineShift;
    const set = line & this.setMask;
    const first = this.frameAt(set, 0);
    // The way last used is tried first, since a walk comes back to it.
    const order = this.orderOf(set);
    let frame = frameAfter(first, wayAt(order, 0));
    if (frame.line !== line) {
      const way = this.wayHolding(first, line);
      if (way < 0) return null;
      frame = frameAfter(first, way);
      this.setOrder(set, withNewest(order, way));
    }
    this.use(frame, line, address, isWrite);
    return frame;
  }

  /**
   * The frame that holds the line, if any does and there are two ways.
   * @inline
   */
  likelyOfTwoWays(line: i32): Frame {
    const first = changetype<Frame>(this.pairs + (line & this.pairMask) * (2 * FRAME_BYTES));
    return frameAfter(first, i32(first.line !== line));
  }

  /**
   * `access` where there are two ways and the frame is known.
   * @inline
   */
  hitOfTwoWays(frame: Frame, line: i32, address: i32, isWrite: bool): void {
    this.orderTwoWays(frame, line);
    this.use(frame, line, address, isWrite);
  }

  /** @inline */
  orderTwoWays(frame: Frame, line: i32): void {
    // Frames are aligned to a set's size.
    this.setOrder(line & this.setMask, ofTwoWays((changetype<i32>(frame) >> 4) & 1));
  }

  /**
   * A hit that is known to leave the LRU order as it is.
   * @inline
   */
  useAgain(frame: Frame, address: i32, isWrite: bool): void {
    if (isWrite) frame.dirty = true;
    frame.lastOffset = u8(address & this.offsetMask);
  }

  /**
   * Returns the cause of the miss. A caller that knows the ways gets shorter code by passing a literal.
   * @inline
   */
  fill(row: i32, address: i32, isWrite: bool, ways: i32): i32 {
    const table = this.table;
    const line = address >>> this.lineShift;
    const offset = address & this.offsetMask;
    const record = table.recordOf(line);
    const slot = record.slot;
    const isInShadow = lineIn(slot) === line;
    const cause = causeOf(table.readHistory(line, record), isInShadow, offset);
    if (i32(this.frozen) | i32(ways === 0)) {
      this.passRead(address);
      return cause;
    }
    const frame = this.vacate(row, line & this.setMask, ways);
    frame.line = line;
    frame.slot = this.shadow.use(line, slot, isInShadow);
    frame.record = record;
    frame.firstOffset = frame.lastOffset = u8(offset);
    frame.dirty = isWrite;
    if (this.shadow.isFull) this.packShadow();
    return cause;
  }

  passWrite(address: i32): void {
    const line = address >>> this.lineShift;
    const record = this.table.find(line);
    if (lineIn(record.slot) !== line) return;
    record.slot = this.shadow.replace(record.slot, line);
    if (this.shadow.isFull) this.packShadow();
  }

  setDirty(line: i32, dirty: bool): bool {
    const frame = this.frameOf(line);
    if (frame === null) return false;
    const wasDirty = frame.dirty;
    frame.dirty = dirty;
    return wasDirty;
  }

  evict(row: i32, line: i32): void {
    const frame = this.frameOf(line);
    if (frame === null) return;
    this.recordEviction(row, frame);
    this.empty(frame);
  }

  invalidate(first: i32, end: i32): void {
    const table = this.table;
    for (
      let line = table.nextKnown(first, end);
      line < end;
      line = table.nextKnown(line + 1, end)
    ) {
      const frame = this.frameOf(line);
      const record = table.recordOf(line);
      table.writeHistory(line, record, 0);
      const slot = frame !== null ? frame.slot : record.slot;
      if (frame !== null) this.empty(frame);
      if (lineIn(slot) === line) this.shadow.remove(slot);
    }
  }

  nextDirty(first: i32, end: i32): i32 {
    const table = this.table;
    for (
      let line = table.nextKnown(first, end);
      line < end;
      line = table.nextKnown(line + 1, end)
    ) {
      const frame = this.frameOf(line);
      if (frame !== null && frame.dirty) return line;
    }
    return end;
  }

  private setOrder(set: i32, order: i32): void {
    store<i32>(this.orders + set * 4, order);
  }

  private wayOf(set: i32, frame: Frame): i32 {
    return i32((changetype<usize>(frame) - changetype<usize>(this.frameAt(set, 0))) / FRAME_BYTES);
  }

  /** @inline */
  private use(frame: Frame, line: i32, address: i32, isWrite: bool): void {
    this.useAgain(frame, address, isWrite);
    const slot = frame.slot;
    if (lineIn(slot) === line) frame.slot = this.shadow.replace(slot, line);
    else this.reenterShadow(frame, isWrite);
    if (this.shadow.isFull) this.packShadow();
  }

  /** A line has hit that a fully associative cache would have missed. */
  private reenterShadow(frame: Frame, isWrite: bool): void {
    if (this.frozen || (isWrite && !this.allocatesOnWrite)) return;
    frame.slot = this.shadow.use(frame.line, 0, false);
  }

  private packShadow(): void {
    const shadow = this.shadow;
    shadow.pack();
    for (let slot = shadow.tail; slot < shadow.head; slot += SLOT_BYTES) {
      const frame = this.frameOf(lineIn(slot));
      if (frame !== null) frame.slot = slot;
      else this.table.find(lineIn(slot)).slot = slot;
    }
  }

  /**
   * Or -1. Which it is, is as good as random, so it is computed rather than branched on.
   * @inline
   */
  private wayHolding(first: Frame, line: i32): i32 {
    if (this.ways !== 4) return wayAmong(first, this.ways, line);
    const lower = i32(first.line === line) + 2 * i32(frameAfter(first, 1).line === line);
    const upper =
      3 * i32(frameAfter(first, 2).line === line) + 4 * i32(frameAfter(first, 3).line === line);
    return lower + upper - 1;
  }

  /** A miss that allocates nothing. */
  private passRead(address: i32): void {
    this.passWrite(address);
    this.victimLine = NO_LINE;
    this.victimDirty = false;
  }

  /**
   * Evicts what the set's oldest frame holds, and makes that frame the newest.
   * @inline
   */
  private vacate(row: i32, set: i32, ways: i32): Frame {
    const order = rotated(this.orderOf(set), ways);
    const frame = frameAfter(changetype<Frame>(this.frames), set * ways + wayAt(order, 0));
    this.setOrder(set, order);
    this.victimLine = frame.line;
    this.victimDirty = frame.dirty;
    if (frame.line !== NO_LINE) this.recordEviction(row, frame);
    return frame;
  }

  private empty(frame: Frame): void {
    const set = frame.line & this.setMask;
    this.setOrder(set, withOldest(this.orderOf(set), this.wayOf(set, frame), this.ways));
    blank(frame);
  }

  /** @inline */
  private recordEviction(row: i32, frame: Frame): void {
    const history = historyOf(row, frame.firstOffset, frame.lastOffset);
    frame.record.slot = frame.slot;
    this.table.writeHistory(frame.line, frame.record, history);
  }
}

function frameAfter(first: Frame, ways: i32): Frame {
  return changetype<Frame>(changetype<usize>(first) + ways * FRAME_BYTES);
}

function wayAmong(first: Frame, ways: i32, line: i32): i32 {
  for (let way = 0; way < ways; way++) if (frameAfter(first, way).line === line) return way;
  return -1;
}

function blank(frame: Frame): void {
  frame.line = NO_LINE;
  frame.dirty = false;
}

export const l1d = changetype<Cache>(memory.data(SHADOW_OFFSET + offsetof<Shadow>()));
export const l1p = changetype<Cache>(memory.data(SHADOW_OFFSET + offsetof<Shadow>()));
export const l2 = changetype<Cache>(memory.data(SHADOW_OFFSET + offsetof<Shadow>()));

export function cacheAt(level: Level): Cache {
  if (level === Level.l1d) return l1d;
  return level === Level.l1p ? l1p : l2;
}
