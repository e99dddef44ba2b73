import { NO_LINE } from '../cache/cache';
import { ByteMask, HeldLine } from './held-line';
import { removeAt } from './lists';

/** What L1D tells the level below it. */
export interface LineTraffic {
  /** A line was filled, or a write entry opened. */
  entered(held: HeldLine): void;
  /** The line's bytes, or the written ones of a write entry, go down. */
  written(held: HeldLine): void;
  /** `evicted` is false where software or a snoop removed it. */
  left(held: HeldLine, evicted: boolean): void;
}

export enum Found {
  main,
  victim,
  writeEntry,
  nothing,
}

export interface LevelOneShape {
  lineBytes: number;
  sets: number;
  victimEntries: number;
}

/** The contents of a C71x L1D: a direct-mapped cache beside a victim cache (SPRUIQ3 3.5). */
export class LevelOne {
  /** A line that is being written in this cycle, which an eviction therefore passes over. */
  busyLine = NO_LINE;
  private readonly main: (HeldLine | undefined)[];
  /** Oldest first. */
  private readonly victims: HeldLine[] = [];
  private readonly setMask: number;

  constructor(
    readonly shape: LevelOneShape,
    private readonly below: LineTraffic,
  ) {
    this.main = new Array<HeldLine | undefined>(shape.sets).fill(undefined);
    this.setMask = shape.sets - 1;
  }

  setOf(line: number): number {
    return line & this.setMask;
  }

  /** A hit in the victim cache moves nothing. A write entry cannot serve a load, and is drained. */
  load(line: number, offset: number): Found {
    const inMain = this.main[line & this.setMask];
    const held = inMain?.line === line ? inMain : this.victimFor(line);
    if (!held) return Found.nothing;
    if (held.written) {
      this.remove(line, true);
      return Found.writeEntry;
    }
    held.lastOffset = offset;
    return held === inMain ? Found.main : Found.victim;
  }

  /** Follows a load that missed. */
  fill(row: number, line: number, offset: number): void {
    const displaced = this.main[line & this.setMask];
    const held = new HeldLine(line, offset);
    this.main[line & this.setMask] = held;
    this.below.entered(held);
    if (!displaced) return;
    displaced.displacedBy = row;
    this.admit(displaced);
  }

  /** A store that finds nothing opens a write entry, and fills no line. */
  store(line: number, offset: number, bytes: number): Found {
    const inMain = this.main[line & this.setMask];
    const found = inMain?.line === line ? inMain : this.victimFor(line);
    const held = found ?? new HeldLine(line, offset, new ByteMask(this.shape.lineBytes));
    if (!found) {
      this.admit(held);
      this.below.entered(held);
    }
    held.dirty = true;
    held.lastOffset = offset;
    held.written?.add(offset, bytes);
    if (!found) return Found.nothing;
    if (held.written) return Found.writeEntry;
    return held === inMain ? Found.main : Found.victim;
  }

  /** Brings the level below up to date with the line. */
  clean(line: number): void {
    const held = this.find(line);
    if (held?.written) return this.remove(line, true);
    if (!held?.dirty) return;
    this.below.written(held);
    held.dirty = false;
  }

  remove(line: number, keepsData: boolean): void {
    const held = this.find(line);
    if (!held) return;
    const index = this.victims.indexOf(held);
    if (index < 0) this.main[line & this.setMask] = undefined;
    else removeAt(this.victims, index);
    if (held.dirty && keepsData) this.below.written(held);
    this.below.left(held, false);
  }

  drainWrites(): void {
    for (const { line, written } of [...this.victims]) if (written) this.remove(line, true);
  }

  contents(): HeldLine[] {
    return [...this.main.filter((held) => held !== undefined), ...this.victims];
  }

  private find(line: number): HeldLine | undefined {
    const inMain = this.main[line & this.setMask];
    return inMain?.line === line ? inMain : this.victimFor(line);
  }

  private victimFor(line: number): HeldLine | undefined {
    const { victims } = this;
    for (let index = victims.length - 1; index >= 0; index--) {
      if (victims[index].line === line) return victims[index];
    }
    return undefined;
  }

  private admit(held: HeldLine): void {
    if (this.victims.length >= Math.max(this.shape.victimEntries, 1)) {
      const index = this.nextToLeave();
      const leaving = this.victims[index];
      removeAt(this.victims, index);
      if (leaving.dirty) this.below.written(leaving);
      this.below.left(leaving, true);
    }
    this.victims.push(held);
  }

  /** A full write entry goes first, then one of exactly half a line, then the oldest entry. */
  private nextToLeave(): number {
    const { victims } = this;
    let half = -1;
    for (let index = 0; index < victims.length; index++) {
      const { line, written } = victims[index];
      if (!written || line === this.busyLine) continue;
      if (written.isFull) return index;
      if (half < 0 && written.isHalf) half = index;
    }
    if (half >= 0) return half;
    return victims[0].line === this.busyLine && victims.length > 1 ? 1 : 0;
  }
}
