import type { CacheShape } from '../devices/cache-setup';
import type { StateVisitor } from '../timing/state';
import { Miss, MissClass, NO_LINE, type Cache } from './cache';
import { Cell, LineTable } from './line-table';
import { initialOrder, rotated, wayAt, withNewest, withOldest } from './recency';
import { Shadow } from './shadow';

/**
 * A frame's cells. A frame is named by the index of its first. Layouts are enums because a bundler
 * writes those out as literals, where it turns a constant into a variable that V8 must load.
 */
const enum Frame {
  line,
  /** Where the line is in the shadow, if it still is. */
  node,
  /** Only in a set's first frame. Empty frames are the oldest, so they are filled first. */
  order,
  dirty,
  firstOffset,
  lastOffset,
  record,
  cells = 8,
}

export const NO_FRAME = -1;

export enum Probe {
  hit,
  miss,
  /** The access crosses a line, or the cache has other than two ways. */
  undecided,
}

/** The two orders of a two-way set. */
const enum TwoWay {
  firstNewest = 0x10,
  secondNewest = 0x01,
}

/** A history packs the evicting row plus one, and the two ends of the stretch that was used. */
const enum Offset {
  bits = 7,
  mask = 127,
}

/** The same cache as `PlainCache`, in typed arrays and with no allocation per access. */
export class FastCache implements Cache {
  readonly lineShift: number;
  readonly table: LineTable;
  frozen = false;
  private readonly offsetMask: number;
  /** The line size if `probe` applies, else 0. */
  private probedBytes: number;
  private ways: number;
  private readonly miss = new Miss();
  private setMask: number;
  private setCells: number;
  private frames: Int32Array;
  private shadow: Shadow;

  constructor(
    public shape: CacheShape,
    private readonly allocatesOnWrite: boolean,
  ) {
    this.lineShift = 31 - Math.clz32(shape.lineBytes);
    this.offsetMask = shape.lineBytes - 1;
    this.table = new LineTable(this.lineShift);
    // Assigned here as in `reset`: V8 folds a field into the code until it is assigned again.
    this.setMask = (shape.sets - 1) | 0;
    this.ways = shape.ways | 0;
    this.setCells = this.ways * Frame.cells;
    this.probedBytes = this.ways === 2 ? shape.lineBytes : 0;
    this.frames = emptyFrames(shape);
    this.shadow = new Shadow(shape.sets * shape.ways, this.table);
  }

  /** `access` for the usual L1D, small enough to be inlined. */
  probe(address: number, size: number, isWrite: boolean): Probe {
    const { frames } = this;
    const offset = address & this.offsetMask;
    if (offset + size > this.probedBytes) return Probe.undecided;
    const line = address >>> this.lineShift;
    const set = (line & this.setMask) * (2 * Frame.cells);
    // Which way hits is as good as random, so it is computed rather than branched on.
    const way = +(frames[set + Frame.line] !== line);
    const frame = set + way * Frame.cells;
    if (frames[frame + Frame.line] !== line) return Probe.miss;
    frames[set + Frame.order] =
      TwoWay.firstNewest + way * (TwoWay.secondNewest - TwoWay.firstNewest);
    frames[frame + Frame.lastOffset] = offset;
    if (isWrite) frames[frame + Frame.dirty] = 1;
    if (!this.shadow.refresh(frames[frame + Frame.node], line)) this.reenterShadow(frame, isWrite);
    return Probe.hit;
  }

  access(address: number, isWrite: boolean): boolean {
    const line = address >>> this.lineShift;
    const frame = this.frameOf(line);
    if (frame === NO_FRAME) return false;
    const { frames } = this;
    const set = this.setOf(line);
    frames[set + Frame.order] = withNewest(frames[set + Frame.order], wayOf(set, frame));
    this.useAgain(frame, address, isWrite);
    if (!this.shadow.refresh(frames[frame + Frame.node], line)) this.reenterShadow(frame, isWrite);
    return true;
  }

  /** A hit that is known to leave the LRU order as it is. */
  useAgain(frame: number, address: number, isWrite: boolean): void {
    if (isWrite) this.frames[frame + Frame.dirty] = 1;
    this.frames[frame + Frame.lastOffset] = address & this.offsetMask;
  }

  fill(row: number, address: number, isWrite: boolean): Miss {
    const { miss, table } = this;
    const line = address >>> this.lineShift;
    const offset = address & this.offsetMask;
    const record = table.recordOf(line);
    let node = table.cells[record + Cell.node];
    this.classify(table.readHistory(line, record), node, offset);
    if (node !== 0) this.shadow.promote(node);
    if (this.frozen || this.ways === 0) {
      miss.victimLine = NO_LINE;
      miss.victimDirty = false;
      return miss;
    }
    if (node === 0) node = this.shadow.insert(line, record);
    const frame = this.vacate(row, this.setOf(line));
    const { frames } = this;
    frames[frame + Frame.line] = line;
    frames[frame + Frame.node] = node;
    frames[frame + Frame.dirty] = isWrite ? 1 : 0;
    frames[frame + Frame.firstOffset] = offset;
    frames[frame + Frame.lastOffset] = offset;
    frames[frame + Frame.record] = record;
    return miss;
  }

  passWrite(address: number): void {
    const node = this.table.cells[this.table.find(address >>> this.lineShift) + Cell.node];
    if (node !== 0) this.shadow.promote(node);
  }

  frameOf(line: number): number {
    const { frames } = this;
    const set = this.setOf(line);
    for (let frame = set, end = set + this.setCells; frame < end; frame += Frame.cells) {
      if (frames[frame + Frame.line] === line) return frame;
    }
    return NO_FRAME;
  }

  holds(line: number): boolean {
    return this.frameOf(line) !== NO_FRAME;
  }

  setDirty(line: number, dirty: boolean): boolean {
    const frame = this.frameOf(line);
    if (frame === NO_FRAME) return false;
    const wasDirty = this.frames[frame + Frame.dirty] === 1;
    this.frames[frame + Frame.dirty] = dirty ? 1 : 0;
    return wasDirty;
  }

  evict(row: number, line: number): void {
    const frame = this.frameOf(line);
    if (frame === NO_FRAME) return;
    this.recordEviction(row, frame);
    this.empty(line, frame);
  }

  invalidate(line: number): void {
    const frame = this.frameOf(line);
    if (frame !== NO_FRAME) this.empty(line, frame);
    const record = this.table.forget(line);
    const node = this.table.cells[record + Cell.node];
    if (node !== 0) this.shadow.remove(node);
  }

  reset(shape: CacheShape): void {
    this.shape = shape;
    this.setMask = (shape.sets - 1) | 0;
    this.ways = shape.ways | 0;
    this.setCells = this.ways * Frame.cells;
    this.probedBytes = this.ways === 2 ? shape.lineBytes : 0;
    this.frames = emptyFrames(shape);
    this.table.clear();
    this.shadow = new Shadow(shape.sets * shape.ways, this.table);
  }

  dirtyLines(): number[] {
    const lines: number[] = [];
    for (let frame = 0; frame < this.frames.length; frame += Frame.cells) {
      const line = this.frames[frame + Frame.line];
      if (this.frames[frame + Frame.dirty] === 1) lines.push(line);
    }
    return lines.sort((a, b) => a - b);
  }

  /**
   * Begins at the set last used and goes through each set by age, so that the walk is the same
   * whichever ways the lines are in and however far the sets have rotated.
   */
  visit(visitor: StateVisitor): void {
    const { frames } = this;
    const first = this.setOf(this.shadow.newestLine);
    for (let distance = 0; distance < frames.length; distance += this.setCells) {
      const set = (first + distance) % frames.length;
      for (let age = 0; age < this.ways; age++) {
        const frame = set + wayAt(frames[set + Frame.order], age) * Frame.cells;
        if (frames[frame + Frame.line] !== NO_LINE) this.visitFrame(visitor, frame);
      }
    }
    visitor.value(NO_LINE);
    this.shadow.visit(visitor, this.lineShift);
    this.followLines();
  }

  /** Lines that a visitor has moved have all gone the same number of sets on. */
  private followLines(): void {
    const { frames } = this;
    let frame = 0;
    while (frames[frame + Frame.line] === NO_LINE) frame += Frame.cells;
    if (frame === frames.length) return;
    const moved = this.setOf(frames[frame + Frame.line]) - (frame - (frame % this.setCells));
    if (moved === 0) return;
    const wrapped = frames.slice(-moved);
    frames.copyWithin(wrapped.length, 0).set(wrapped);
  }

  private visitFrame(visitor: StateVisitor, frame: number): void {
    const { frames } = this;
    const used =
      (frames[frame + Frame.firstOffset] << Offset.bits) | frames[frame + Frame.lastOffset];
    visitor.value(used * 2 + frames[frame + Frame.dirty]);
    const line = visitor.line(frames[frame + Frame.line], this.lineShift);
    if (line === frames[frame + Frame.line]) return;
    frames[frame + Frame.line] = line;
    frames[frame + Frame.record] = this.table.recordOf(line);
  }

  private setOf(line: number): number {
    return (line & this.setMask) * this.setCells;
  }

  /** Without branches, since on irregular accesses none of them could be predicted. */
  private classify(history: number, node: number, offset: number): void {
    const { miss } = this;
    const seen = +(history !== 0);
    const usedFrom = (history >> Offset.bits) & Offset.mask;
    const usedTo = history & Offset.mask;
    miss.missClass = seen * (MissClass.capacity + +(node !== 0));
    miss.culprit = (history >>> (2 * Offset.bits)) - 1;
    miss.thrashing = seen & +((offset - usedFrom) * (offset - usedTo) > 0);
  }

  /** Evicts what the set's oldest frame holds, and makes that frame the newest. */
  private vacate(row: number, set: number): number {
    const { frames, miss } = this;
    const order = rotated(frames[set + Frame.order], this.ways);
    const frame = set + wayAt(order, 0) * Frame.cells;
    frames[set + Frame.order] = order;
    miss.victimLine = frames[frame + Frame.line];
    miss.victimDirty = frames[frame + Frame.dirty] === 1;
    if (miss.victimLine >= 0) this.recordEviction(row, frame);
    return frame;
  }

  private empty(line: number, frame: number): void {
    const { frames } = this;
    const set = this.setOf(line);
    frames[frame + Frame.line] = NO_LINE;
    frames[frame + Frame.dirty] = 0;
    frames[set + Frame.order] = withOldest(frames[set + Frame.order], wayOf(set, frame), this.ways);
  }

  private recordEviction(row: number, frame: number): void {
    const { frames } = this;
    const used =
      (frames[frame + Frame.firstOffset] << Offset.bits) | frames[frame + Frame.lastOffset];
    const history = ((row + 1) << (2 * Offset.bits)) | used;
    this.table.writeHistory(frames[frame + Frame.line], frames[frame + Frame.record], history);
  }

  /** A line has hit that a fully associative cache would have missed. */
  private reenterShadow(frame: number, isWrite: boolean): void {
    if (this.frozen || (isWrite && !this.allocatesOnWrite)) return;
    const { frames } = this;
    const line = frames[frame + Frame.line];
    frames[frame + Frame.node] = this.shadow.insert(line, frames[frame + Frame.record]);
  }
}

function emptyFrames({ sets, ways }: CacheShape): Int32Array {
  const order = initialOrder(ways);
  const frames = new Int32Array(sets * ways * Frame.cells);
  for (let frame = 0; frame < frames.length; frame += Frame.cells) {
    frames[frame + Frame.line] = NO_LINE;
    frames[frame + Frame.order] = order;
  }
  return frames;
}

function wayOf(set: number, frame: number): number {
  return ((frame - set) / Frame.cells) | 0;
}
