import type { Frame } from './page-map';

const WORD_BITS = 32;

/** A line in L1D, or a write entry: the bytes stored to a line that L1D does not have. */
export class HeldLine {
  dirty = false;
  lastOffset: number;
  /** The row whose miss moved it from the main cache to the victim cache. */
  displacedBy = 0;
  /** Where it lies, and the row that brought it in. */
  origin: { frame: Frame; row: number } | undefined;

  constructor(
    readonly line: number,
    readonly firstOffset: number,
    /** Only a write entry has one. */
    readonly written?: ByteMask,
  ) {
    this.lastOffset = firstOffset;
  }
}

/** One bit for each byte of a line. */
export class ByteMask {
  isFull = false;
  /** Whether one half is all written and the other not at all. */
  isHalf = false;
  /** Enough for the longest line. */
  private readonly words = [0, 0, 0, 0];
  private readonly length: number;

  constructor(lineBytes: number) {
    this.length = Math.ceil(lineBytes / WORD_BITS);
  }

  add(offset: number, bytes: number): void {
    for (let at = offset, end = offset + bytes; at < end;) {
      const bit = at % WORD_BITS;
      const count = Math.min(WORD_BITS - bit, end - at);
      this.words[(at - bit) / WORD_BITS] |= (-1 >>> (WORD_BITS - count)) << bit;
      at += count;
    }
    const { length } = this;
    const lower = this.words[0];
    this.isFull = this.allAre(-1, 0, length);
    this.isHalf =
      (lower === 0 || lower === -1) &&
      this.allAre(lower, 0, length / 2) &&
      this.allAre(~lower, length / 2, length);
  }

  has(offset: number): boolean {
    return ((this.words[Math.floor(offset / WORD_BITS)] >>> (offset % WORD_BITS)) & 1) === 1;
  }

  private allAre(value: number, from: number, to: number): boolean {
    for (let index = from; index < to; index++) if (this.words[index] !== value) return false;
    return true;
  }
}
