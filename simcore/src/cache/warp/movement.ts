import type { AddressRange } from '../../devices/device';

/** All that some of a loop's accesses cover, from its first iteration to its last. */
export interface MovingRange extends AddressRange {
  /** Bytes per iteration; 0 for accesses that stay put. */
  shift: number;
}

/** No cache line is longer. */
const LINE_BYTES = 128;

/** How a loop moves through memory. An address outside its ranges stays put. */
export class Movement {
  /** The loop's last iterations, which may touch a line that a range shares with its neighbour. */
  readonly edgeIterations: number;
  /** Cut to whole lines. */
  readonly ranges: MovingRange[];

  private constructor(moving: MovingRange[]) {
    const edges = moving.map((range) => Math.ceil(LINE_BYTES / Math.abs(range.shift)));
    this.edgeIterations = Math.max(0, ...edges);
    this.ranges = moving.map(({ origin, length, shift }) => {
      const first = Math.ceil(origin / LINE_BYTES) * LINE_BYTES;
      const end = Math.floor((origin + length) / LINE_BYTES) * LINE_BYTES;
      return { origin: first, length: Math.max(end - first, 0), shift };
    });
  }

  /** Undefined if ranges that move differently overlap: such a loop does not repeat. */
  static of(ranges: readonly MovingRange[]): Movement | undefined {
    const merged: MovingRange[] = [];
    for (const range of ranges.toSorted((a, b) => a.origin - b.origin)) {
      const last = merged.at(-1);
      if (last === undefined || last.origin + last.length <= range.origin) {
        merged.push({ ...range });
      } else if (last.shift === range.shift) {
        last.length = Math.max(last.length, range.origin + range.length - last.origin);
      } else {
        return undefined;
      }
    }
    return new Movement(merged.filter((range) => range.shift !== 0));
  }

  /** Bytes per iteration at an unsigned address. */
  shiftAt(address: number): number {
    for (const { origin, length, shift } of this.ranges) {
      if (address >= origin && address < origin + length) return shift;
    }
    return 0;
  }

  after(iterations: number, address: number): number {
    return address + iterations * this.shiftAt(address);
  }
}
