import type { Extent } from '../program/run';

const HEADER_BYTES = 8;
const GRAIN = 8;

/** TI's run-time allocator: best fit, an 8-byte header, each block cut from the low end. */
export class Heap {
  peak = 0;
  private used = 0;
  /** In address order, headers included. */
  private readonly free: Extent[];
  private readonly taken = new Map<number, Extent>();

  constructor(extent: Extent) {
    this.free = [{ address: extent.address, size: extent.size }];
  }

  /** Undefined where nothing fits. */
  allocate(bytes: number, alignment: number): number | undefined {
    const size = roundUp(Math.max(bytes, 1), GRAIN);
    const startIn = (gap: Extent): number =>
      roundUp(gap.address + HEADER_BYTES, Math.max(alignment, GRAIN));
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

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function endOf(extent: Extent): number {
  return extent.address + extent.size;
}
