import { Shape, shapeOf } from '../../timing/banks';
import { Memory } from '../address-map';
import type { FastCache } from '../fast-cache';
import type { Hierarchy } from '../hierarchy';
import { Counter, MAX_ROWS } from '../tally';
import { Action, Line, Role, Step, type Digest } from './digest';
import { ENGINE_COUNTERS, Event, Recorded, type Recording } from './recording';

/** Where the accesses of a recording belong. */
export interface Grouping {
  groupOfRow: ArrayLike<number>;
  bases: ArrayLike<number>;
}

interface LineUse {
  line: number;
  group: number;
  role: Role;
  hasBeenRead: boolean;
  /** Of the last use: its position in the recording, and its address. */
  position: number;
  address: number;
}

/** What is known of the access before, with which one in the same cycle may share a bank. */
const enum Previous {
  unsure,
  /** A step that is sure to hit, or to miss. */
  simulated,
  leftOut,
}

/** A step within a run of stores, and a line's check and refresh, cost this much of an access. */
const STORE_COST = 0.1;
const LINE_COST = 0.5;

export function digestOf(
  recording: Recording,
  grouping: Grouping,
  parts: Hierarchy<FastCache>,
): Digest {
  return new Digester(recording, grouping, parts).digest();
}

class Digester {
  private readonly steps: number[] = [];
  private readonly cycles: number[] = [];
  private readonly storeTimes: number[] = [];
  private readonly lines = new Map<number, LineUse>();
  private readonly latestLines: (LineUse | undefined)[] = [];
  /** Left-out reads and writes, in turn for each row. */
  private readonly leftOut: Float64Array;
  private readonly collisions = new Map<number, number>();
  private pending = 0;
  private previous = Previous.unsure;
  private previousRow = 0;
  private previousAddress = 0;
  private previousShape: number = Shape.none;

  constructor(
    private readonly recording: Recording,
    private readonly grouping: Grouping,
    private readonly parts: Hierarchy<FastCache>,
  ) {
    this.leftOut = new Float64Array(2 * parts.tally.rowCount);
  }

  digest(): Digest {
    const { events, end } = this.recording;
    for (let at = 0; at < end; at += Event.cells) {
      if (events[at + Event.kind] === Recorded.read) this.noteRead(at);
    }
    for (let at = 0; at < end; at += Event.cells) this.take(at);
    this.addMemento();
    const uses = [...this.lines.values()].sort((a, b) => a.position - b.position);
    const lines = new Int32Array(uses.length * Line.cells);
    uses.forEach(({ group, address, role }, index) =>
      lines.set([group, address - this.grouping.bases[group], role], index * Line.cells),
    );
    return {
      steps: Int32Array.from(this.steps),
      cycles: Float64Array.from([...this.cycles, this.pending]),
      storeTimes: Float64Array.from(this.storeTimes),
      lines,
      counts: this.counts(),
      collisions: [...this.collisions].map(([rows, times]) => ({
        row: Math.floor(rows / MAX_ROWS),
        otherRow: rows % MAX_ROWS,
        times,
      })),
      cost:
        this.steps.length / Step.cells +
        this.storeTimes.length * STORE_COST +
        uses.length * LINE_COST,
    };
  }

  private counts(): Digest['counts'] {
    const counts: Digest['counts'] = [];
    this.recording.counts.forEach((amount, index) => {
      const counter = Counter.executeCycles + (index % ENGINE_COUNTERS);
      if (amount > 0) counts.push({ row: Math.floor(index / ENGINE_COUNTERS), counter, amount });
    });
    this.leftOut.forEach((amount, index) => {
      const counter = index % 2 === 0 ? Counter.l1dReads : Counter.l1dWrites;
      if (amount > 0) counts.push({ row: index >> 1, counter, amount });
    });
    return counts;
  }

  private noteRead(at: number): void {
    const { events } = this.recording;
    const row = events[at + Event.row];
    const address = events[at + Event.address];
    const { map } = this.parts;
    if (!map.isCacheable(address, map.memoryAt(address))) return;
    this.useOf(row, address).role = Role.read;
    this.useOf(row, address + events[at + Event.size] - 1).role = Role.read;
  }

  private useOf(row: number, address: number): LineUse {
    const { l1d } = this.parts;
    const line = address >>> l1d.lineShift;
    const latest = this.latestLines[row];
    if (latest?.line === line) return latest;
    const group = this.grouping.groupOfRow[row];
    const key = line * this.grouping.bases.length + group;
    let use = this.lines.get(key);
    if (!use) {
      const role = l1d.holds(line) ? Role.unsure : Role.absent;
      use = { line, group, role, hasBeenRead: false, position: 0, address };
      this.lines.set(key, use);
    }
    return (this.latestLines[row] = use);
  }

  private take(at: number): void {
    const { events } = this.recording;
    const kind: Recorded = events[at + Event.kind];
    const row = events[at + Event.row];
    const address = events[at + Event.address];
    const size = events[at + Event.size];
    const gap = events[at + Event.gap];
    if (kind === Recorded.idle) {
      this.pending += gap;
      this.follow(Previous.leftOut, 0, 0, Shape.none);
    } else if (kind === Recorded.fetch) {
      this.steps.push(Action.fetch, row, 0, address | 0, size, 0, 0, 0, 0);
      this.cycles.push(this.pending, gap);
      this.pending = 0;
    } else {
      this.access(at, row, address, size, gap, kind === Recorded.write);
    }
  }

  private access(
    position: number,
    row: number,
    address: number,
    size: number,
    gap: number,
    isWrite: boolean,
  ): void {
    const { map, l1d } = this.parts;
    const memory = map.memoryAt(address);
    let hits = memory === Memory.l1d;
    if (!hits && (isWrite || map.isCacheable(address, memory))) {
      const use = this.useOf(row, address);
      const nextLine = (use.line + 1) * l1d.shape.lineBytes;
      hits = this.use(use, position, address, isWrite);
      if (address + size > nextLine) {
        hits = this.use(this.useOf(row, nextLine), position + 1, nextLine, isWrite) && hits;
      } else if (use.role === Role.absent) {
        return this.store(row, address, size, gap, use);
      }
    }
    const shape = shapeOf(size, isWrite);
    if (hits && (gap > 0 || this.previous !== Previous.unsure)) {
      return this.leaveOut(row, address, shape, gap);
    }
    this.addMemento();
    this.addStep(isWrite ? Action.write : Action.read, row, address, size, gap);
    this.follow(hits ? Previous.simulated : Previous.unsure, row, address, shape);
  }

  /** Returns whether the line is sure to be there. */
  private use(use: LineUse, position: number, address: number, isWrite: boolean): boolean {
    const isThere = use.hasBeenRead;
    use.position = position;
    use.address = address;
    if (!isWrite) use.hasBeenRead = true;
    else if (isThere) use.role = Role.dirtied;
    return isThere;
  }

  private leaveOut(row: number, address: number, shape: number, gap: number): void {
    const { banks, device } = this.parts;
    this.pending += gap;
    this.leftOut[2 * row + (shape & 1)]++;
    if (
      gap === 0 &&
      banks.collide(this.previousAddress | 0, this.previousShape, address | 0, shape)
    ) {
      const rows = row * MAX_ROWS + this.previousRow;
      this.collisions.set(rows, (this.collisions.get(rows) ?? 0) + 1);
      this.pending += device.timing.bankConflict;
    }
    this.follow(Previous.leftOut, row, address, shape);
  }

  private store(row: number, address: number, size: number, gap: number, use: LineUse): void {
    this.pending += gap;
    if (!this.extendsRun(row, address, size, use)) {
      this.addStep(Action.stores, row, address, size, 0);
      this.storeTimes.push(0);
    }
    this.follow(Previous.simulated, row, address, Shape.none);
  }

  /** Adds a store to the last step, if it goes on from that. */
  private extendsRun(
    row: number,
    address: number,
    size: number,
    { line, group }: LineUse,
  ): boolean {
    const { steps, cycles } = this;
    const last = steps.length - Step.cells;
    if (last < 0 || steps[last + Step.action] !== Action.stores) return false;
    if (steps[last + Step.row] !== row || steps[last + Step.size] !== size) return false;
    const first = this.grouping.bases[group] + steps[last + Step.offset];
    if (first >>> this.parts.l1d.lineShift !== line) return false;
    const times = steps[last + Step.times];
    if (times === 1) steps[last + Step.stride] = address - first;
    if (address !== first + times * steps[last + Step.stride]) return false;
    cycles[cycles.length - 1] = Math.min(
      times === 1 ? Infinity : cycles[cycles.length - 1],
      this.pending,
    );
    this.storeTimes.push(this.storeTimes[this.storeTimes.length - 1] + this.pending);
    steps[last + Step.times]++;
    this.pending = 0;
    return true;
  }

  private addMemento(): void {
    if (this.previous !== Previous.leftOut) return;
    this.addStep(Action.remember, this.previousRow, this.previousAddress, this.previousShape, 0);
  }

  private addStep(action: Action, row: number, address: number, size: number, gap: number): void {
    const group = this.grouping.groupOfRow[row];
    const offset = (address - this.grouping.bases[group]) | 0;
    this.steps.push(action, row, group, offset, size, gap, this.storeTimes.length, 0, 1);
    this.cycles.push(this.pending, 0);
    this.pending = 0;
  }

  private follow(previous: Previous, row: number, address: number, shape: number): void {
    this.previous = previous;
    this.previousRow = row;
    this.previousAddress = address;
    this.previousShape = shape;
  }
}
