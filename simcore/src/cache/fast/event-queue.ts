import type { StreamLoop } from '../../program/machine';
import { shapeOf } from '../../timing/banks';
import { EventKind, Queue } from '../codes/kernel-contract';
import type { Counter } from '../tally';
import type { Tap } from '../tap';
import type { Kernel } from './kernel';

const enum Cells {
  slot = 4,
}

/**
 * Hands events to the kernel in batches, which costs far less than a call for each. Whatever looks
 * at the kernel's state must `flush` first. As a tap, it has the events recorded instead of run.
 */
export class EventQueue implements Tap {
  readonly wantsOutline = false;
  /** A tight loop writes its accesses here itself, and moves `end` on. */
  readonly cells: Int32Array;
  end = 0;
  private readonly doubles: Float64Array;
  private isRecording = false;

  constructor(private readonly kernel: Kernel) {
    const start = kernel.exports.QUEUE.value;
    this.cells = kernel.integers(start, Queue.slots * Cells.slot);
    this.doubles = kernel.doubles(start, (Queue.slots * Cells.slot) / 2);
  }

  flush(): void {
    const bytes = this.end * 4;
    if (bytes === 0) return;
    this.end = 0;
    if (this.isRecording) this.kernel.exports.recordQueue(bytes);
    else this.kernel.exports.runQueue(bytes);
  }

  setRecording(isRecording: boolean): void {
    if (isRecording === this.isRecording) return;
    this.flush();
    this.isRecording = isRecording;
  }

  access(row: number, address: number, size: number, gap: number, isWrite: boolean): void {
    this.put(row, address, shapeOf(size, isWrite), gap);
  }

  idle(cycles: number): void {
    const at = this.take(1);
    this.cells[at] = EventKind.idle;
    this.doubles[(at >> 1) + 1] = cycles;
  }

  fetch(row: number, address: number, bytes: number, density: number): void {
    this.putLong(EventKind.fetch, row, address, bytes, density);
  }

  count(row: number, counter: Counter, amount: number): void {
    this.putLong(EventKind.count, row, counter, 0, amount);
  }

  /** Queues the iterations from `from` up to but not including `to`: fewer than 2^31 of them. */
  stream(loop: StreamLoop, from = 0, to = loop.iterations): void {
    if (loop.count > Queue.mostStreamAccesses) return this.streamOneByOne(loop, from, to);
    const { count, rows, addresses, strides, sizes, writes, gaps } = loop;
    const { cells } = this;
    let at = this.take(1 + Queue.slotsPerStreamAccess * count);
    cells[at] = EventKind.stream;
    cells[at + 1] = to - from;
    cells[at + 2] = count;
    at += Cells.slot;
    for (let k = 0; k < count; k++, at += Queue.slotsPerStreamAccess * Cells.slot) {
      cells[at] = rows[k];
      cells[at + 1] = addresses[k] + from * strides[k];
      cells[at + 2] = 2 * sizes[k] + writes[k];
      cells[at + 3] = gaps[k];
      cells[at + 4] = strides[k];
    }
  }

  private streamOneByOne(loop: StreamLoop, from: number, to: number): void {
    const { count, rows, addresses, strides, sizes, writes, gaps } = loop;
    for (let iteration = from; iteration < to; iteration++) {
      for (let k = 0; k < count; k++) {
        this.put(rows[k], addresses[k] + iteration * strides[k], 2 * sizes[k] + writes[k], gaps[k]);
      }
    }
  }

  private put(first: number, second: number, third: number, fourth: number): void {
    const at = this.take(1);
    const { cells } = this;
    cells[at] = first;
    cells[at + 1] = second;
    cells[at + 2] = third;
    cells[at + 3] = fourth;
  }

  private putLong(kind: EventKind, row: number, third: number, fourth: number, last: number): void {
    const at = this.take(2);
    const { cells } = this;
    cells[at] = kind;
    cells[at + 1] = row;
    cells[at + 2] = third;
    cells[at + 3] = fourth;
    this.doubles[(at + Cells.slot) >> 1] = last;
  }

  /** Returns the first cell of so many slots. */
  private take(slots: number): number {
    if (this.end + slots * Cells.slot > Queue.slots * Cells.slot) this.flush();
    const at = this.end;
    this.end = at + slots * Cells.slot;
    return at;
  }
}
