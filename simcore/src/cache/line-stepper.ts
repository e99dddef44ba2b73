import type { Machine, StreamLoop } from '../program/machine';
import { Shape, shapeOf } from '../timing/banks';
import { Memory } from './address-map';
import type { DataPath } from './data-path';
import { NO_FRAME, type FastCache } from './fast-cache';
import type { Hierarchy } from './hierarchy';
import { PairKind } from './pair-table';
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
  /** Where L1D holds the line, and the shape that the banks see; both set by `settledRun`. */
  frame,
  shape,
  /** Whether it collides with the access before it where both hit, if that is always the same. */
  collides,
  /** Its collisions in stepped iterations that are not yet in the tally. */
  collisions,
  cells,
}

const enum Collides {
  never,
  always,
  sometimes,
}

/**
 * Runs affine loops by cache line. After one iteration has been simulated, those that follow it
 * within the same lines use them in the same order. If L1D holds what they read, they change no
 * LRU order, and only their counts, bank conflicts and write misses are left to work out.
 */
export class LineStepper {
  private accesses = new Int32Array(64 * Access.cells);
  private end = 0;
  /** Of one iteration, without stalls. */
  private cycles = 0;
  private writeMisses = 0;

  constructor(
    private readonly parts: Hierarchy<FastCache>,
    private readonly machine: Machine,
    private readonly data: DataPath,
  ) {}

  /** Runs the iterations from `from` up to but not including `to`. A closure, as the machine's. */
  readonly run = (loop: StreamLoop, from: number, to: number): void => {
    this.load(loop, from - 1);
    if (!this.canStep(loop.count)) return this.simulate(to - from);
    let stepped = 0;
    for (let left = to - from; left > 0;) {
      this.simulate(1);
      const run = this.settledRun(--left);
      if (run === 0) continue;
      const isInOrder = this.writeMisses > 0 && this.data.isTimed;
      if (isInOrder || this.accesses[Access.gap] === 0) this.timeEachAccess(run);
      else this.timeHits(run);
      this.move(run);
      stepped += run;
      left -= run;
    }
    if (stepped > 0) this.count(stepped);
  };

  private load(loop: StreamLoop, iteration: number): void {
    const { count, rows, addresses, strides, sizes, writes, gaps } = loop;
    this.end = count * Access.cells;
    this.cycles = 0;
    if (this.accesses.length < this.end) this.accesses = new Int32Array(this.end);
    const { accesses } = this;
    for (let k = 0, at = 0; k < count; k++, at += Access.cells) {
      accesses[at + Access.address] = addresses[k] + iteration * strides[k];
      accesses[at + Access.stride] = strides[k];
      accesses[at + Access.row] = rows[k];
      accesses[at + Access.size] = sizes[k];
      accesses[at + Access.gap] = gaps[k];
      accesses[at + Access.isWrite] = writes[k];
      accesses[at + Access.collisions] = 0;
      accesses[at + Access.collides] = k > 0 && gaps[k] === 0 ? this.collides(at) : Collides.never;
      this.cycles += gaps[k];
    }
  }

  private collides(second: number): Collides {
    const { accesses } = this;
    const { banks, device } = this.parts;
    const first = second - Access.cells;
    const stride = accesses[first + Access.stride];
    const keepStep = stride === accesses[second + Access.stride] && banks.periodOf(stride) === 1;
    if (!keepStep || device.banks.blockBytes !== undefined) return Collides.sometimes;
    const collide = banks.collide(
      accesses[first + Access.address],
      shapeOf(accesses[first + Access.size], accesses[first + Access.isWrite] === 1),
      accesses[second + Access.address],
      shapeOf(accesses[second + Access.size], accesses[second + Access.isWrite] === 1),
    );
    return collide ? Collides.always : Collides.never;
  }

  /** The lines of one iteration must fit the shadows, or it would push its own lines out. */
  private canStep(count: number): boolean {
    const { l1d, l2 } = this.parts;
    const { sets, ways, lineBytes } = l1d.shape;
    if (ways > 0 && 2 * count > sets * ways) return false;
    if (l2.shape.ways > 0 && count > l2.shape.sets) return false;
    for (let at = 0; at < this.end; at += Access.cells) {
      if (2 * Math.abs(this.accesses[at + Access.stride]) >= lineBytes) return false;
    }
    return count > 0;
  }

  private readonly simulate = (iterations: number): void => {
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
  };

  /** How many more iterations find every line where they need it. Notes where each is. */
  private settledRun(most: number): number {
    const { accesses, end } = this;
    const { l1d } = this.parts;
    const lineBytes = 1 << l1d.lineShift;
    let run = most;
    this.writeMisses = 0;
    for (let at = 0; at < end; at += Access.cells) {
      const address = accesses[at + Access.address];
      const size = accesses[at + Access.size];
      const stride = accesses[at + Access.stride];
      const below = address & (lineBytes - 1);
      const above = lineBytes - below - size;
      const room = stride > 0 ? above : below;
      const step = Math.abs(stride);
      if (above < 0 || room < step) return 0;
      if (room < step * run) run = (room / step) | 0;
      const frame = l1d.frameOf(address >>> l1d.lineShift);
      accesses[at + Access.frame] = frame;
      accesses[at + Access.shape] = 2 * size + accesses[at + Access.isWrite];
      if (frame === NO_FRAME && !this.isSettledOutside(at)) return 0;
    }
    return run;
  }

  /** For an access that the L1D cache does not hold. */
  private isSettledOutside(at: number): boolean {
    const { accesses } = this;
    const { l2, map, levelTwo } = this.parts;
    const address = accesses[at + Access.address];
    const memory = map.memoryAt(address);
    if (memory === Memory.l1d) return true;
    accesses[at + Access.shape] = Shape.none;
    this.writeMisses++;
    // A write that allocates in L2 could take a line away from L1D.
    const allocates = levelTwo.caches(address, memory) && !l2.holds(address >>> l2.lineShift);
    return accesses[at + Access.isWrite] === 1 && !allocates;
  }

  /** With nothing for the write buffer, the order of the stalls does not matter. */
  private timeHits(run: number): void {
    const { accesses, end } = this;
    const { clock, device } = this.parts;
    let total = 0;
    for (let at = Access.cells; at < end; at += Access.cells) {
      const collides: Collides = accesses[at + Access.collides];
      if (collides === Collides.never) continue;
      const isSure = collides === Collides.always && this.writeMisses === 0;
      const collisions = isSure ? run : this.collisions(at - Access.cells, at, run);
      accesses[at + Access.collisions] += collisions;
      total += collisions;
    }
    clock.now += this.cycles * run + total * device.timing.bankConflict;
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
        if (shape !== Shape.none || !data.isTimed || writeBuffer.absorbs(address, clock.now))
          continue;
        data.enqueue(row, address, accesses[at + Access.size], map.memoryAt(address));
      }
    }
  }

  private move(run: number): void {
    const { accesses, end, data } = this;
    const { l1d, map, banks } = this.parts;
    for (let at = 0; at < end; at += Access.cells) {
      const address = (accesses[at + Access.address] + run * accesses[at + Access.stride]) | 0;
      const frame = accesses[at + Access.frame];
      accesses[at + Access.address] = address;
      if (frame !== NO_FRAME) l1d.useAgain(frame, address, accesses[at + Access.isWrite] === 1);
      else if (accesses[at + Access.shape] === Shape.none)
        data.countWriteMisses(accesses[at + Access.row], address, map.memoryAt(address), run);
    }
    const last = end - Access.cells;
    banks.remember(
      accesses[last + Access.row],
      accesses[last + Access.address],
      accesses[last + Access.shape],
    );
  }

  private count(iterations: number): void {
    const { accesses, end } = this;
    const { tally, device } = this.parts;
    for (let at = 0; at < end; at += Access.cells) {
      const row = accesses[at + Access.row];
      const isWrite = accesses[at + Access.isWrite] === 1;
      tally.add(row, isWrite ? Counter.l1dWrites : Counter.l1dReads, iterations);
      const collisions = accesses[at + Access.collisions];
      if (collisions === 0) continue;
      tally.add(row, Counter.bankStalls, collisions * device.timing.bankConflict);
      tally.addPair(row, accesses[at - Access.cells + Access.row], PairKind.bank, collisions);
    }
  }
}
