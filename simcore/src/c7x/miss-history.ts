import { Miss, MissClass } from '../cache/cache';
import { Cell, LineTable } from './line-table';
import { Shadow } from './shadow';

/** Line numbers stay below 2 ** 30, which with 128-byte lines is 128 GB. */
const LINE_NUMBER_BITS = 30;
/** The line table covers 2 ** 25 lines, so chunks of lines are numbered in it as they appear. */
const TABLE_BITS = 25;
const CHUNK_BITS = 16;
const LINE_NUMBER_MASK = (1 << LINE_NUMBER_BITS) - 1;
const TABLE_MASK = (1 << TABLE_BITS) - 1;
const CHUNK_MASK = (1 << CHUNK_BITS) - 1;
const OFFSET_BITS = 7;
const OFFSET_MASK = (1 << OFFSET_BITS) - 1;

export function lineOf(address: number, lineBytes: number): number {
  return Math.floor(address / lineBytes) & LINE_NUMBER_MASK;
}

/** Classes the misses of any cache against a fully associative LRU cache of `capacity` lines. */
export class MissHistory {
  private readonly table = new LineTable(TABLE_BITS);
  private readonly chunks = new Uint16Array(2 ** (LINE_NUMBER_BITS - CHUNK_BITS));
  private chunksUsed = 0;
  private readonly shadow: Shadow;
  private readonly miss = new Miss();

  constructor(capacity: number) {
    this.shadow = new Shadow(capacity, this.table);
  }

  /** Follows every access. One that `allocates` brings the line into the fully associative cache. */
  use(used: number, allocates: boolean): void {
    const line = this.inTable(used);
    const { table } = this;
    const node = table.cells[table.find(line) + Cell.node];
    if (node !== 0) this.shadow.promote(node);
    else if (allocates) this.shadow.insert(table.recordOf(line));
  }

  /** Comes before the `use` of an access that missed. The result is reused. */
  classify(missed: number, offset: number): Miss {
    const line = this.inTable(missed);
    const { table, miss } = this;
    const record = table.recordOf(line);
    const history = table.cells[record + Cell.history];
    const wouldFit = table.cells[record + Cell.node] !== 0;
    const [from, to] = [(history >> OFFSET_BITS) & OFFSET_MASK, history & OFFSET_MASK];
    if (history === 0) miss.missClass = MissClass.compulsory;
    else miss.missClass = wouldFit ? MissClass.conflict : MissClass.capacity;
    miss.culprit = (history >>> (2 * OFFSET_BITS)) - 1;
    miss.thrashing = Number(history !== 0 && (offset - from) * (offset - to) > 0);
    return miss;
  }

  /** The offsets are those of the first and the last access of the line's stay. */
  evicted(victim: number, culprit: number, firstOffset = 0, lastOffset = 0): void {
    const line = this.inTable(victim);
    const used = (firstOffset << OFFSET_BITS) | lastOffset;
    const history = ((culprit + 1) << (2 * OFFSET_BITS)) | used;
    const record = this.table.recordOf(line);
    this.table.cells[record + Cell.history] = history;
  }

  /** Makes the line's next miss compulsory. */
  forget(line: number): void {
    const record = this.table.find(this.inTable(line));
    this.table.cells[record + Cell.history] = 0;
    const node = this.table.cells[record + Cell.node];
    if (node !== 0) this.shadow.remove(node);
  }

  private inTable(line: number): number {
    const chunk = (this.chunks[line >> CHUNK_BITS] ||= ++this.chunksUsed);
    return ((chunk << CHUNK_BITS) | (line & CHUNK_MASK)) & TABLE_MASK;
  }
}
