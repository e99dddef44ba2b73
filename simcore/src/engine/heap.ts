import { alignUp } from '../program/arithmetic';
import type { Extent } from '../program/run';

const HEADER_BYTES = 8;
const GRAIN = 8;
/** Blocks of unknown size get a sixteenth of the heap each, and together at most half of it. */
const LOAN = { parts: 16, most: 8, leastBytes: 2 ** 14 };
/** 41 lines and a bank pair, so that such blocks share neither sets nor banks. */
const LOAN_STAGGER = 41 * 128 + 8;

/** TI's run-time allocator: best fit, an 8-byte header, each block cut from the low end. */
export class Heap {
  peak = 0;
  private used = 0;
  private loans = 0;
  /** In address order, headers included. */
  private readonly free: Extent[];
  private readonly taken = new Map<number, Extent>();

  constructor(private readonly extent: Extent) {
    this.free = [{ address: extent.address, size: extent.size }];
  }

  /** Undefined where nothing fits. */
  allocate(bytes: number, alignment: number): number | undefined {
    const size = alignUp(Math.max(bytes, 1), GRAIN);
    const startIn = (gap: Extent): number =>
      alignUp(gap.address + HEADER_BYTES, Math.max(alignment, GRAIN));
    let best: Extent | undefined;
    for (const gap of this.free) {
      const fits = startIn(gap) + size <= endOf(gap);
      if (fits && (!best || gap.size < best.size)) best = gap;
    }
    if (!best) return undefined;

    const start = startIn(best);
    const block = { address: start - HEADER_BYTES, size: size + HEADER_BYTES };
    const before = { address: best.address, size: block.address - best.address };
    const after = { address: endOf(block), size: endOf(best) - endOf(block) };
    this.free.splice(this.free.indexOf(best), 1, ...[before, after].filter((gap) => gap.size > 0));
    this.taken.set(start, block);
    this.used += block.size;
    this.peak = Math.max(this.peak, this.used);
    return start;
  }

  /**
   * Room at the far end for a block of unknown size, so that it lies in the heap's memory. It is
   * not counted as used, since a guess must not make another allocation fail.
   */
  lend(): Extent | undefined {
    const part = this.extent.size / LOAN.parts;
    if (part < LOAN.leastBytes || this.loans === LOAN.most) return undefined;
    const size = 2 ** Math.floor(Math.log2(part)) - LOAN_STAGGER;
    const address = alignUp(endOf(this.extent) - GRAIN - (this.loans + 1) * size, GRAIN);
    const last = this.free.at(-1);
    if (!last || last.address > address || endOf(last) < address + size) return undefined;
    this.loans++;
    return { address, size };
  }

  /** False if no block starts there. */
  release(address: number): boolean {
    const block = this.taken.get(address);
    if (!block) return false;
    this.taken.delete(address);
    this.used -= block.size;
    const later = this.free.findIndex((gap) => gap.address > block.address);
    const index = later < 0 ? this.free.length : later;
    this.free.splice(index, 0, block);
    this.joinWithNext(index);
    if (index > 0) this.joinWithNext(index - 1);
    return true;
  }

  private joinWithNext(index: number): void {
    const [gap, next] = [this.free[index], this.free.at(index + 1)];
    if (next?.address !== endOf(gap)) return;
    gap.size += next.size;
    this.free.splice(index + 1, 1);
  }
}

export function endOf(extent: Extent): number {
  return extent.address + extent.size;
}
