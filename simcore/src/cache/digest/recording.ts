import type { StreamLoop } from '../../program/machine';
import { Counter } from '../tally';
import type { Tap } from '../tap';

export const enum Recorded {
  read,
  write,
  idle,
  fetch,
}

/** The cells of a recorded event. */
export const enum Event {
  kind,
  row,
  address,
  size,
  /** Cycles, or a fetch's density. */
  gap,
  cells,
}

export const ENGINE_COUNTERS = Counter.iterations - Counter.executeCycles + 1;

/** Every event of some iterations, one by one. */
export class Recording implements Tap {
  readonly wantsOutline = false;
  events = new Float64Array(1024 * Event.cells);
  end = 0;
  /** For each row, the amounts of the counters that the engine adds. */
  counts = new Float64Array(0);

  /** Starts again, in the room that is there already. */
  clear(rowCount: number): void {
    this.end = 0;
    this.counts = new Float64Array(rowCount * ENGINE_COUNTERS);
  }

  access(row: number, address: number, size: number, gap: number, isWrite: boolean): void {
    this.add(isWrite ? Recorded.write : Recorded.read, row, address >>> 0, size, gap);
  }

  stream({ iterations, count, rows, addresses, strides, sizes, writes, gaps }: StreamLoop): void {
    for (let iteration = 0; iteration < iterations; iteration++) {
      for (let k = 0; k < count; k++) {
        const address = addresses[k] + iteration * strides[k];
        this.access(rows[k], address, sizes[k], gaps[k], writes[k] === 1);
      }
    }
  }

  idle(cycles: number): void {
    this.add(Recorded.idle, 0, 0, 0, cycles);
  }

  fetch(row: number, address: number, bytes: number, density: number): void {
    this.add(Recorded.fetch, row, address, bytes, density);
  }

  count(row: number, counter: Counter, amount: number): void {
    this.counts[row * ENGINE_COUNTERS + counter - Counter.executeCycles] += amount;
  }

  private add(kind: Recorded, row: number, address: number, size: number, gap: number): void {
    if (this.end === this.events.length) {
      const grown = new Float64Array(4 * this.end);
      grown.set(this.events);
      this.events = grown;
    }
    const { events, end } = this;
    events[end + Event.kind] = kind;
    events[end + Event.row] = row;
    events[end + Event.address] = address;
    events[end + Event.size] = size;
    events[end + Event.gap] = gap;
    this.end += Event.cells;
  }
}
