import type { Machine, StreamLoop } from '../program/machine';
import { Shape, shapeOf } from '../timing/banks';
import { Memory } from './address-map';
import type { DataPath } from './data-path';
import { NO_FRAME, type FastCache } from './fast-cache';
import type { Hierarchy } from './hierarchy';
import { Counter } from './tally';

/** A run shorter than this is quicker to simulate than to examine. */
const enum Run {
  shortest = 2,
}

/**
 * Runs affine loops by cache line. After one iteration has been simulated, those that follow it
 * within the same lines use them in the same order. If L1D holds what they read, they change no
 * LRU order, and only their counts, bank conflicts and write misses are left to work out.
 */
export class LineStepper {
  /** Each access's address in the iteration last simulated. */
  private addresses = new Int32Array(0);
  private frames = new Int32Array(0);
  private shapes = new Int32Array(0);
  private hasWriteMiss = false;

  constructor(
    private readonly parts: Hierarchy<FastCache>,
    private readonly machine: Machine,
    private readonly data: DataPath,
  ) {}

  /** Runs the iterations from `from` up to but not including `to`. */
  run(loop: StreamLoop, from: number, to: number): void {
    if (this.addresses.length < loop.count) {
      this.addresses = new Int32Array(loop.count);
      this.frames = new Int32Array(loop.count);
      this.shapes = new Int32Array(loop.count);
    }
    const canStep = this.canStep(loop);
    for (let iteration = from; iteration < to; iteration++) {
      this.simulate(loop, iteration);
      if (!canStep) continue;
      const run = this.iterationsInSameLines(loop, to - iteration - 1);
      if (run < Run.shortest || !this.isSettled(loop)) continue;
      if (this.hasWriteMiss || loop.gaps[0] === 0) this.timeEachAccess(loop, run);
      else this.timeHits(loop, run);
      this.countAndMove(loop, run);
      iteration += run;
    }
  }

  /** The lines of one iteration must fit the shadows, or it would push its own lines out. */
  private canStep({ count, strides }: StreamLoop): boolean {
    const { l1d, l2 } = this.parts;
    const { sets, ways, lineBytes } = l1d.shape;
    if (ways > 0 && 2 * count > sets * ways) return false;
    if (l2.shape.ways > 0 && count > l2.shape.sets) return false;
    for (let k = 0; k < count; k++) {
      if (Math.abs(strides[k]) * Run.shortest >= lineBytes) return false;
    }
    return count > 0;
  }

  private simulate(loop: StreamLoop, iteration: number): void {
    const { count, rows, addresses, strides, sizes, writes, gaps } = loop;
    for (let k = 0; k < count; k++) {
      const address = (addresses[k] + iteration * strides[k]) | 0;
      this.addresses[k] = address;
      if (writes[k] === 1) this.machine.write(rows[k], address, sizes[k], gaps[k]);
      else this.machine.read(rows[k], address, sizes[k], gaps[k]);
    }
  }

  private iterationsInSameLines({ count, strides, sizes }: StreamLoop, most: number): number {
    const { lineBytes } = this.parts.l1d.shape;
    let run = most;
    for (let k = 0; k < count; k++) {
      const below = this.addresses[k] & (lineBytes - 1);
      const above = lineBytes - below - sizes[k];
      if (above < 0) return 0;
      const stride = strides[k] | 0;
      const room = stride > 0 ? above : below;
      const step = Math.abs(stride);
      if (room < step * run) run = (room / step) | 0;
    }
    return run;
  }

  /** Whether another iteration would find every line where it needs it. Notes where each is. */
  private isSettled({ count, sizes, writes }: StreamLoop): boolean {
    const { l1d, l2, map, levelTwo } = this.parts;
    this.hasWriteMiss = false;
    for (let k = 0; k < count; k++) {
      const address = this.addresses[k];
      this.frames[k] = l1d.frameOf(address >>> l1d.lineShift);
      this.shapes[k] = shapeOf(sizes[k], writes[k] === 1);
      if (this.frames[k] !== NO_FRAME) continue;
      const memory = map.memoryAt(address);
      if (memory === Memory.l1d) continue;
      if (writes[k] === 0) return false;
      // An allocation in L2 could take a line away from L1D.
      if (levelTwo.caches(address, memory) && !l2.holds(address >>> l2.lineShift)) return false;
      this.shapes[k] = Shape.none;
      this.hasWriteMiss = true;
    }
    return true;
  }

  /** With nothing in the write buffer's way, the order of the stalls does not matter. */
  private timeHits(loop: StreamLoop, run: number): void {
    const { clock, banks } = this.parts;
    const { count, rows, gaps } = loop;
    let cycles = 0;
    for (let k = 0; k < count; k++) {
      cycles += gaps[k];
      if (gaps[k] !== 0) continue;
      const collisions = this.collisions(loop, k - 1, k, run);
      if (collisions > 0) banks.stall(rows[k], rows[k - 1], collisions);
    }
    clock.now += cycles * run;
  }

  private collisions({ strides }: StreamLoop, first: number, second: number, run: number): number {
    const { addresses, shapes } = this;
    const { banks, device } = this.parts;
    const firstStride = strides[first] | 0;
    const secondStride = strides[second] | 0;
    // Two accesses that keep their distance repeat once they have moved by whole banks.
    let period = firstStride === secondStride ? 1 : run;
    while (period < run && ((period * firstStride) & (device.banks.bytes - 1)) !== 0) period *= 2;
    let collisions = 0;
    for (let step = 1; step <= period && step <= run; step++) {
      const firstAt = (addresses[first] + step * firstStride) | 0;
      const secondAt = (addresses[second] + step * secondStride) | 0;
      if (!banks.collide(firstAt, shapes[first], secondAt, shapes[second])) continue;
      collisions += 1 + (((run - step) / period) | 0);
    }
    return collisions;
  }

  private timeEachAccess(loop: StreamLoop, run: number): void {
    const { addresses, shapes, data } = this;
    const { clock, banks, map, writeBuffer } = this.parts;
    const { count, rows, strides, sizes, gaps } = loop;
    for (let step = 1; step <= run; step++) {
      for (let k = 0; k < count; k++) {
        const address = (addresses[k] + step * strides[k]) | 0;
        clock.now += gaps[k];
        if (shapes[k] !== Shape.none) {
          banks.issue(rows[k], address, shapes[k], gaps[k]);
          continue;
        }
        banks.endPacket();
        if (writeBuffer.absorbs(address, clock.now)) continue;
        data.enqueue(rows[k], address, sizes[k], map.memoryAt(address));
      }
    }
  }

  private countAndMove({ count, rows, strides, writes }: StreamLoop, run: number): void {
    const { l1d, tally, map, banks } = this.parts;
    let address = 0;
    for (let k = 0; k < count; k++) {
      const isWrite = writes[k] === 1;
      address = (this.addresses[k] + run * strides[k]) | 0;
      tally.add(rows[k], isWrite ? Counter.l1dWrites : Counter.l1dReads, run);
      if (this.frames[k] !== NO_FRAME) l1d.useAgain(this.frames[k], address, isWrite);
      if (this.shapes[k] === Shape.none)
        this.data.countWriteMisses(rows[k], address, map.memoryAt(address), run);
    }
    banks.remember(rows[count - 1], address, this.shapes[count - 1]);
  }
}
