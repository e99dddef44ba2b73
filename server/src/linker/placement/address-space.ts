import { alignUp } from '#simcore/program/arithmetic';

/** From `start` up to, but not including, `end`. */
export interface Interval {
  start: number;
  end: number;
}

const EVERYWHERE: Interval = { start: 0, end: Infinity };

/** Keeps track of which addresses are still free. */
export class AddressSpace {
  private readonly free: Interval[] = [{ ...EVERYWHERE }];

  gaps(within: Interval): Interval[] {
    return this.free
      .filter((gap) => gap.end > within.start && gap.start < within.end)
      .map((gap) => ({
        start: Math.max(gap.start, within.start),
        end: Math.min(gap.end, within.end),
      }));
  }

  lowestFit(size: number, align: number, within: Interval): number | undefined {
    for (const gap of this.free) {
      const address = alignUp(Math.max(gap.start, within.start), align);
      if (address + size <= Math.min(gap.end, within.end)) return address;
    }
    return undefined;
  }

  highestFit(size: number, align: number, within: Interval): number | undefined {
    for (const gap of this.gaps(within).reverse()) {
      const address = Math.floor((gap.end - size) / align) * align;
      if (address >= gap.start) return address;
    }
    return undefined;
  }

  take(start: number, size: number): void {
    if (size <= 0) return;
    const end = start + size;
    for (let position = this.free.length - 1; position >= 0; position--) {
      const gap = this.free[position];
      if (gap.end <= start) return;
      if (gap.start >= end) continue;
      const remains = [
        { start: gap.start, end: start },
        { start: end, end: gap.end },
      ];
      this.free.splice(position, 1, ...remains.filter((part) => part.end > part.start));
    }
  }
}
