import type { Machine, StreamLoop } from '../program/machine';
import { Shape, shapeOf } from '../timing/banks';
import { Memory } from './address-map';
import type { DataPath } from './data-path';
import { NO_FRAME, type FastCache } from './fast-cache';
import type { Hierarchy } from './hierarchy';
import { Counter } from './tally';

/** The cells that describe one access of the loop. An access is named by the index of its first. */
const enum Access {
  /** In the iteration last run. */
  address,
  stride,
  row,
  size,
  gap,
  isWrite,
  /** Where L1D holds the line, and the shape that the banks see; both set by `isSettled`. */
  frame,
  shape,
  cells,
}

const enum Run {
  /** A shorter one is quicker to simulate than to examine. */
  shortest = 2,
}

/**
 * Runs affine loops by cache line. After one iteration has been simulated, those that follow it
 * within the same lines use them in the same order. If L1D holds what they read, they change no
 * LRU order, and only their counts, bank conflicts and write misses are left to work out.
 */
export class LineStepper {
  private accesses = new Int32Array(0);
  private end = 0;
  private lineBytes = 0;
  private hasWriteMiss = false;

  constructor(
    private readonly parts: Hierarchy<FastCache>,
    private readonly machine: Machine,
    private readonly data: DataPath,
  ) {}

  /** Runs the iterations from `from` up to but not including `to`. */
  run(loop: StreamLoop, from: number, to: number): void {
    this.load(loop, from - 1);
    if (!this.canStep(loop.count)) return this.simulate(to - from);
    for (let left = to - from; left > 0;) {
      this.simulate(1);
      const run = this.iterationsInSameLines(--left);
      if (run < Run.shortest || !this.isSettled()) continue;
      if (this.hasWriteMiss || this.accesses[Access.gap] === 0) this.timeEachAccess(run);
      else this.timeHits(run);
      this.countAndMove(run);
      left -= run;
    }
  }

  private load(loop: StreamLoop, iteration: number): void {
    const { count, rows, addresses, strides, sizes, writes, gaps } = loop;
    this.end = count * Access.cells;
    this.lineBytes = this.parts.l1d.shape.lineBytes;
    if (this.accesses.length < this.end) this.accesses = new Int32Array(this.end);
    const { accesses } = this;
    for (let k = 0, at = 0; k < count; k++, at += Access.cells) {
      accesses[at + Access.address] = addresses[k] + iteration * strides[k];
      accesses[at + Access.stride] = strides[k];
      accesses[at + Access.row] = rows[k];
      accesses[at + Access.size] = sizes[k];
      accesses[at + Access.gap] = gaps[k];
      accesses[at + Access.isWrite] = writes[k];
    }
  }

  /** The lines of one iteration must fit the shadows, or it would push its own lines out. */
  private canStep(count: number): boolean {
    const { l1d, l2 } = this.parts;
    const { sets, ways } = l1d.shape;
    if (ways > 0 && 2 * count > sets * ways) return false;
    if (l2.shape.ways > 0 && count > l2.shape.sets) return false;
    for (let at = 0; at < this.end; at += Access.cells) {
      if (Math.abs(this.accesses[at + Access.stride]) * Run.shortest >= this.lineBytes)
        return false;
    }
    return count > 0;
  }

  private simulate(iterations: number): void {
    const { accesses, end, machine } = this;
    for (let left = iterations; left > 0; left--) {
      for (let at = 0; at < end; at += Access.cells) {
        const address = (accesses[at + Access.address] + accesses[at + Access.stride]) | 0;
        const row = accesses[at + Access.row];
        const size = accesses[at + Access.size];
        const gap = accesses[at + Access.gap];
        accesses[at + Access.address] = address;
        if (accesses[at + Access.isWrite] === 1) machine.write(row, address, size, gap);
        else machine.read(row, address, size, gap);
      }
    }
  }

  private iterationsInSameLines(most: number): number {
    const { accesses, end, lineBytes } = this;
    let run = most;
    for (let at = 0; at < end; at += Access.cells) {
      const below = accesses[at + Access.address] & (lineBytes - 1);
      const above = lineBytes - below - accesses[at + Access.size];
      if (above < 0) return 0;
      const stride = accesses[at + Access.stride];
      const room = stride > 0 ? above : below;
      const step = Math.abs(stride);
      if (room < step * run) run = (room / step) | 0;
    }
    return run;
  }

  /** Whether another iteration would find every line where it needs it. Notes where each is. */
  private isSettled(): boolean {
    const { accesses, end } = this;
    const { l1d, map } = this.parts;
    this.hasWriteMiss = false;
    for (let at = 0; at < end; at += Access.cells) {
      const address = accesses[at + Access.address];
      const isWrite = accesses[at + Access.isWrite] === 1;
      const frame = l1d.frameOf(address >>> l1d.lineShift);
      const hits = frame !== NO_FRAME || map.memoryAt(address) === Memory.l1d;
      if (!hits && (!isWrite || this.allocatesInL2(address))) return false;
      accesses[at + Access.frame] = frame;
      accesses[at + Access.shape] = hits
        ? shapeOf(accesses[at + Access.size], isWrite)
        : Shape.none;
      if (!hits) this.hasWriteMiss = true;
    }
    return true;
  }

  /** That could take a line away from L1D. */
  private allocatesInL2(address: number): boolean {
    const { l2, map, levelTwo } = this.parts;
    return levelTwo.caches(address, map.memoryAt(address)) && !l2.holds(address >>> l2.lineShift);
  }

  /** With nothing for the write buffer, the order of the stalls does not matter. */
  private timeHits(run: number): void {
    const { accesses, end } = this;
    const { clock, banks } = this.parts;
    let cycles = 0;
    for (let at = 0; at < end; at += Access.cells) {
      cycles += accesses[at + Access.gap];
      if (accesses[at + Access.gap] !== 0) continue;
      const partner = at - Access.cells;
      const collisions = this.collisions(partner, at, run);
      if (collisions === 0) continue;
      banks.stall(accesses[at + Access.row], accesses[partner + Access.row], collisions);
    }
    clock.now += cycles * run;
  }

  private collisions(first: number, second: number, run: number): number {
    const { accesses } = this;
    const { banks } = this.parts;
    const firstStride = accesses[first + Access.stride];
    const secondStride = accesses[second + Access.stride];
    const firstShape = accesses[first + Access.shape];
    const secondShape = accesses[second + Access.shape];
    const period = firstStride === secondStride ? banks.periodOf(firstStride) : run;
    let firstAt = accesses[first + Access.address];
    let secondAt = accesses[second + Access.address];
    let collisions = 0;
    for (let step = 1; step <= period && step <= run; step++) {
      firstAt = (firstAt + firstStride) | 0;
      secondAt = (secondAt + secondStride) | 0;
      if (!banks.collide(firstAt, firstShape, secondAt, secondShape)) continue;
      collisions += 1 + (((run - step) / period) | 0);
    }
    return collisions;
  }

  private timeEachAccess(run: number): void {
    const { accesses, end, data } = this;
    const { clock, banks, map, writeBuffer } = this.parts;
    for (let step = 1; step <= run; step++) {
      for (let at = 0; at < end; at += Access.cells) {
        const address = (accesses[at + Access.address] + step * accesses[at + Access.stride]) | 0;
        const row = accesses[at + Access.row];
        const shape = accesses[at + Access.shape];
        const gap = accesses[at + Access.gap];
        clock.now += gap;
        banks.issue(row, address, shape, gap);
        if (shape !== Shape.none || writeBuffer.absorbs(address, clock.now)) continue;
        data.enqueue(row, address, accesses[at + Access.size], map.memoryAt(address));
      }
    }
  }

  private countAndMove(run: number): void {
    const { accesses, end, data } = this;
    const { l1d, tally, map, banks } = this.parts;
    for (let at = 0; at < end; at += Access.cells) {
      const address = (accesses[at + Access.address] + run * accesses[at + Access.stride]) | 0;
      const row = accesses[at + Access.row];
      const frame = accesses[at + Access.frame];
      const shape = accesses[at + Access.shape];
      const isWrite = accesses[at + Access.isWrite] === 1;
      accesses[at + Access.address] = address;
      tally.add(row, isWrite ? Counter.l1dWrites : Counter.l1dReads, run);
      if (frame !== NO_FRAME) l1d.useAgain(frame, address, isWrite);
      if (shape === Shape.none) data.countWriteMisses(row, address, map.memoryAt(address), run);
      banks.remember(row, address, shape);
    }
  }
}
