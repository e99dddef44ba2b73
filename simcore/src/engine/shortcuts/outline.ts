import type { Counter } from '../../cache/tally';
import type { Tap } from '../../cache/tap';
import type { StreamLoop } from '../../program/machine';
import { Fingerprint } from './fingerprint';

/** An iteration with more events than this is not worth comparing. */
const MAX_EVENTS = 2 ** 17;

/** One access, or all that one access of a stream makes. */
export interface Walk {
  row: number;
  address: number;
  size: number;
  stride: number;
  times: number;
}

/** The events of one iteration, with each regular inner loop cut to its first and last. */
export class Outline implements Tap {
  readonly wantsOutline = true;
  readonly walks: Walk[] = [];
  /** All about the events but their addresses. */
  readonly form = new Fingerprint();
  private others = 0;
  /** False once an inner loop has been cut. */
  isComplete = true;

  get isTooLong(): boolean {
    return this.walks.length >= MAX_EVENTS || this.others >= 2 * MAX_EVENTS;
  }

  access(row: number, address: number, size: number, gap: number, isWrite: boolean): void {
    this.walk({ row, address: address >>> 0, size, stride: 0, times: 1 }, gap, Number(isWrite));
  }

  stream({
    iterations: times,
    count,
    rows,
    addresses,
    strides,
    sizes,
    writes,
    gaps,
  }: StreamLoop): void {
    for (let k = 0; k < count; k++) {
      const walk = {
        row: rows[k],
        address: addresses[k],
        size: sizes[k],
        stride: strides[k],
        times,
      };
      this.walk(walk, gaps[k], writes[k]);
    }
  }

  idle(cycles: number): void {
    this.other().add(cycles);
  }

  fetch(row: number, address: number, bytes: number): void {
    this.other().add(row).add(address).add(bytes);
  }

  count(row: number, counter: Counter, amount: number): void {
    this.other().add(row).add(counter).add(amount);
  }

  private other(): Fingerprint {
    this.others++;
    return this.form;
  }

  private walk(walk: Walk, gap: number, write: number): void {
    if (this.isTooLong) return;
    this.walks.push(walk);
    this.form
      .add(walk.row)
      .add(walk.size)
      .add(walk.stride)
      .add(walk.times)
      .add(2 * gap + write);
  }
}
