import type { CacheShape } from '../devices/cache-setup';
import type { StateVisitor } from '../timing/state';
import { CAPACITY, COMPULSORY, CONFLICT, Miss, NO_LINE, type Cache } from './cache';
import { LineTable, NODE } from './line-table';
import { Shadow } from './shadow';

/** A frame's cells. A frame is named by the index of its first. */
const LINE = 0;
/** Where the line is in the shadow, if it still is. */
const SHADOW_NODE = 1;
/** The ages in a set are 0 to ways - 1, each once. */
const AGE = 2;
const DIRTY = 3;
const FIRST_OFFSET = 4;
const LAST_OFFSET = 5;
const RECORD = 6;
const CELLS = 8;

export const NO_FRAME = -1;

/** A history packs the evicting row plus one, and the two ends of the stretch that was used. */
const OFFSET_BITS = 7;
const OFFSET_MASK = (1 << OFFSET_BITS) - 1;

/** The same cache as `PlainCache`, in typed arrays and with no allocation per access. */
export class FastCache implements Cache {
  readonly lineShift: number;
  readonly table: LineTable;
  frozen = false;
  private readonly offsetMask: number;
  private readonly miss = new Miss();
  private setMask = 0;
  private setCells = 0;
  private frames = new Int32Array(0);
  private shadow: Shadow;

  constructor(
    public shape: CacheShape,
    private readonly allocatesOnWrite: boolean,
  ) {
    this.lineShift = 31 - Math.clz32(shape.lineBytes);
    this.offsetMask = shape.lineBytes - 1;
    this.table = new LineTable(this.lineShift);
    this.shadow = new Shadow(0, this.table);
    this.reset(shape);
  }

  /**
   * The usual case of `access`, small enough to be inlined: a hit within one line of a two-way
   * cache and of its shadow. Returns false, having changed nothing, in any other case.
   */
  hitTwoWay(address: number, size: number, dirty: number): boolean {
    const { frames } = this;
    const offset = address & this.offsetMask;
    if (this.setCells !== 2 * CELLS || offset + size - 1 > this.offsetMask) return false;
    const line = address >>> this.lineShift;
    const set = (line & this.setMask) * (2 * CELLS);
    // Which way hits is as good as random, so it is computed rather than branched on.
    const frame = set + CELLS * +(frames[set + LINE] !== line);
    const node = frames[frame + SHADOW_NODE];
    if (frames[frame + LINE] !== line || !this.shadow.isAt(node, line)) return false;
    this.shadow.promote(node);
    frames[frame + AGE] = 0;
    frames[(frame ^ CELLS) + AGE] = 1;
    frames[frame + DIRTY] |= dirty;
    frames[frame + LAST_OFFSET] = offset;
    return true;
  }

  access(address: number, isWrite: boolean): boolean {
    const line = address >>> this.lineShift;
    const frame = this.frameOf(line);
    if (frame === NO_FRAME) return false;
    const { frames, shadow } = this;
    this.makeNewest(line, frame);
    this.useAgain(frame, address, isWrite);
    const node = frames[frame + SHADOW_NODE];
    if (shadow.isAt(node, line)) shadow.promote(node);
    else if (!this.frozen && (!isWrite || this.allocatesOnWrite)) {
      frames[frame + SHADOW_NODE] = shadow.insert(line, frames[frame + RECORD]);
    }
    return true;
  }

  /** A hit that is known to leave the LRU order as it is. */
  useAgain(frame: number, address: number, isWrite: boolean): void {
    if (isWrite) this.frames[frame + DIRTY] = 1;
    this.frames[frame + LAST_OFFSET] = address & this.offsetMask;
  }

  fill(row: number, address: number, isWrite: boolean): Miss {
    const { frames, miss, table } = this;
    const line = address >>> this.lineShift;
    const offset = address & this.offsetMask;
    const record = table.recordOf(line);
    let node = table.cells[record + NODE];
    this.classify(table.readHistory(line, record), node !== 0, offset);
    if (node !== 0) this.shadow.promote(node);
    miss.victimLine = NO_LINE;
    miss.victimDirty = false;
    if (this.frozen || this.setCells === 0) return miss;

    if (node === 0) node = this.shadow.insert(line, record);
    const frame = this.victimFrame(line);
    if (frames[frame + LINE] !== NO_LINE) {
      miss.victimLine = frames[frame + LINE];
      miss.victimDirty = frames[frame + DIRTY] === 1;
      this.recordEviction(row, frame);
    }
    frames[frame + LINE] = line;
    frames[frame + SHADOW_NODE] = node;
    frames[frame + DIRTY] = isWrite ? 1 : 0;
    frames[frame + FIRST_OFFSET] = offset;
    frames[frame + LAST_OFFSET] = offset;
    frames[frame + RECORD] = record;
    this.makeNewest(line, frame);
    return miss;
  }

  passWrite(address: number): void {
    const node = this.table.cells[this.table.find(address >>> this.lineShift) + NODE];
    if (node !== 0) this.shadow.promote(node);
  }

  frameOf(line: number): number {
    const first = (line & this.setMask) * this.setCells;
    for (let frame = first; frame < first + this.setCells; frame += CELLS) {
      if (this.frames[frame + LINE] === line) return frame;
    }
    return NO_FRAME;
  }

  holds(line: number): boolean {
    return this.frameOf(line) !== NO_FRAME;
  }

  setDirty(line: number, dirty: boolean): boolean {
    const frame = this.frameOf(line);
    if (frame === NO_FRAME) return false;
    const wasDirty = this.frames[frame + DIRTY] === 1;
    this.frames[frame + DIRTY] = dirty ? 1 : 0;
    return wasDirty;
  }

  evict(row: number, line: number): void {
    const frame = this.frameOf(line);
    if (frame === NO_FRAME) return;
    this.recordEviction(row, frame);
    this.frames[frame + LINE] = NO_LINE;
  }

  invalidate(line: number): void {
    const frame = this.frameOf(line);
    if (frame !== NO_FRAME) this.frames[frame + LINE] = NO_LINE;
    const record = this.table.recordOf(line);
    this.table.writeHistory(line, record, 0);
    const node = this.table.cells[record + NODE];
    if (node !== 0) this.shadow.remove(node);
  }

  reset(shape: CacheShape): void {
    const lines = shape.sets * shape.ways;
    this.shape = shape;
    this.setMask = (shape.sets - 1) | 0;
    this.setCells = (shape.ways * CELLS) | 0;
    this.frames = new Int32Array(lines * CELLS);
    for (let index = 0; index < lines; index++) {
      this.frames[index * CELLS + LINE] = NO_LINE;
      this.frames[index * CELLS + AGE] = index % shape.ways;
    }
    this.table.clear();
    this.shadow = new Shadow(lines, this.table);
  }

  dirtyLines(): number[] {
    const lines: number[] = [];
    for (let frame = 0; frame < this.frames.length; frame += CELLS) {
      const line = this.frames[frame + LINE];
      if (line !== NO_LINE && this.frames[frame + DIRTY] === 1) lines.push(line);
    }
    return lines.sort((a, b) => a - b);
  }

  /** Goes through each set by age, since it does not matter which way a line is in. */
  visit(visitor: StateVisitor): void {
    const { frames, setCells } = this;
    const byAge = new Int32Array(this.shape.ways);
    for (let first = 0; first < frames.length; first += setCells) {
      for (let frame = first; frame < first + setCells; frame += CELLS) {
        byAge[frames[frame + AGE]] = frame;
      }
      for (const frame of byAge) {
        if (frames[frame + LINE] !== NO_LINE) this.visitFrame(visitor, frame);
      }
    }
    visitor.value(NO_LINE);
    this.shadow.visit(visitor, this.lineShift);
  }

  private visitFrame(visitor: StateVisitor, frame: number): void {
    const { frames } = this;
    const used = (frames[frame + FIRST_OFFSET] << OFFSET_BITS) | frames[frame + LAST_OFFSET];
    visitor.value(used * 2 + frames[frame + DIRTY]);
    const line = visitor.line(frames[frame + LINE], this.lineShift);
    if (line === frames[frame + LINE]) return;
    frames[frame + LINE] = line;
    frames[frame + RECORD] = this.table.recordOf(line);
  }

  private classify(history: number, inShadow: boolean, offset: number): void {
    const { miss } = this;
    if (history === 0) {
      miss.missClass = COMPULSORY;
      miss.thrashing = false;
      return;
    }
    miss.missClass = inShadow ? CONFLICT : CAPACITY;
    miss.culprit = (history >>> (2 * OFFSET_BITS)) - 1;
    miss.thrashing =
      offset < ((history >> OFFSET_BITS) & OFFSET_MASK) || offset > (history & OFFSET_MASK);
  }

  private recordEviction(row: number, frame: number): void {
    const { frames } = this;
    const from = Math.min(frames[frame + FIRST_OFFSET], frames[frame + LAST_OFFSET]);
    const to = Math.max(frames[frame + FIRST_OFFSET], frames[frame + LAST_OFFSET]);
    const history = ((row + 1) << (2 * OFFSET_BITS)) | (from << OFFSET_BITS) | to;
    this.table.writeHistory(frames[frame + LINE], frames[frame + RECORD], history);
  }

  /** An empty frame if there is one, else the least recently used. */
  private victimFrame(line: number): number {
    const { frames } = this;
    const first = (line & this.setMask) * this.setCells;
    let oldest = first;
    for (let frame = first; frame < first + this.setCells; frame += CELLS) {
      if (frames[frame + LINE] === NO_LINE) return frame;
      oldest += (frame - oldest) * +(frames[frame + AGE] > frames[oldest + AGE]);
    }
    return oldest;
  }

  private makeNewest(line: number, frame: number): void {
    const { frames } = this;
    const age = frames[frame + AGE];
    if (age === 0) return;
    const first = (line & this.setMask) * this.setCells;
    for (let other = first; other < first + this.setCells; other += CELLS) {
      frames[other + AGE] += +(frames[other + AGE] < age);
    }
    frames[frame + AGE] = 0;
  }
}
