import type { Tally } from '../cache/tally';
import type { Place, Row } from '../program/run';
import { endOf } from './heap';
import type { Holding, ObjectMap } from './object-map';
import { isAddress } from './value-memory';

/** Stands for an access that does not reach the caches. */
export const NO_ROW = -1;

/** Enough for most kernels: V8 treats an array that has never been replaced as a constant. */
const FIRST_SLOTS = 1024;

interface SlotRows {
  /** The rows of the objects before the latest. Most slots only ever meet one. */
  earlier: Map<number, number> | undefined;
  holding: Holding;
  row: number;
}

/** By row, the first and last address accessed. */
export type Footprint = Map<number, Pick<Row, 'low' | 'high'>>;

export interface RowTableOwner {
  placeOf(slot: number): Place;
  onUnknownAddress(slot: number): void;
}

/** Gives each combination of slot and object its row of the tally, and notes what it covers. */
export class RowTable {
  readonly rows: Row[] = [];
  /** While false, the program runs for its values alone. */
  live = true;
  /** For each slot, the addresses already seen in its latest object, and that object's row. */
  private bounds = new Float64Array(2 * FIRST_SLOTS).fill(NaN);
  private latest = new Int32Array(FIRST_SLOTS);
  /** Each slot's own row plus one. */
  private own = new Int32Array(FIRST_SLOTS);
  private readonly slots: (SlotRows | undefined)[] = [];
  /** Those being gathered, the innermost last. */
  private readonly footprints: Footprint[] = [];

  constructor(
    private readonly tally: Tally,
    private readonly objects: ObjectMap,
    private readonly touchesStack: boolean,
    private readonly owner: RowTableOwner,
  ) {}

  reserve(slots: number): void {
    while (this.slots.length < slots) this.slots.push(undefined);
    if (slots <= this.own.length) return;
    const [bounds, latest, own] = [this.bounds, this.latest, this.own];
    this.bounds = new Float64Array(4 * slots).fill(NaN);
    this.latest = new Int32Array(2 * slots);
    this.own = new Int32Array(2 * slots);
    this.bounds.set(bounds);
    this.latest.set(latest);
    this.own.set(own);
  }

  /** The row of an access. Kept small so that compiled code inlines it. */
  find(slot: number, address: number): number {
    if (!this.live) return NO_ROW;
    const isSeen = address >= this.bounds[2 * slot] && address <= this.bounds[2 * slot + 1];
    return isSeen ? this.latest[slot] : this.widen(slot, address, address);
  }

  /** The least address for which `find` is known to give the row that it last gave. */
  lowOf(slot: number): number {
    return this.bounds[2 * slot];
  }

  /** How many addresses from there on, below 4 GB, do so too. The caller must `cover` those it uses. */
  spanOf(slot: number): number {
    const [low, high] = [this.bounds[2 * slot], this.bounds[2 * slot + 1]];
    const holding = this.slots[slot]?.holding;
    // The second address tells the stride, so that one must be found too.
    const end = holding && high > low ? endOf(holding) : high + 1;
    return Math.max(Math.min(end, 2 ** 32) - low, 0);
  }

  /** The row of an access that goes from `start` in `count` steps. */
  findRun(slot: number, start: number, stride: number, count: number): number {
    const last = start + (count - 1) * stride;
    const low = Math.min(start, last);
    const high = Math.max(start, last);
    if (low >= this.bounds[2 * slot] && high <= this.bounds[2 * slot + 1]) return this.latest[slot];
    const row = this.widen(slot, low, high);
    if (row !== NO_ROW && count > 1) this.rows[row].stride ??= stride;
    return row;
  }

  /** The row for a site's cycles and code. */
  ownRow(slot: number): number {
    if (this.own[slot] === 0) {
      this.own[slot] = this.addRow(slot, undefined, 0, 0) + 1;
    }
    return this.own[slot] - 1;
  }

  /** Gathers what the rows access from now until `endFootprint`. */
  beginFootprint(): Footprint {
    const footprint: Footprint = new Map();
    this.footprints.push(footprint);
    this.bounds.fill(NaN, 0, 2 * this.slots.length);
    return footprint;
  }

  endFootprint(): void {
    this.footprints.pop();
  }

  private widen(slot: number, low: number, high: number): number {
    if (!isAddress(low) || !isAddress(high)) {
      this.owner.onUnknownAddress(slot);
      return NO_ROW;
    }
    // A run that starts just outside its array still belongs to it.
    const { row, holding } = this.select(slot, Math.floor((low + high) / 2));
    const seen = row === NO_ROW ? undefined : this.cover(row, low, high);
    this.bounds[2 * slot] = Math.max(seen?.low ?? 0, holding.address);
    this.bounds[2 * slot + 1] = Math.min(seen?.high ?? Infinity, endOf(holding) - 1);
    this.latest[slot] = row;
    return row;
  }

  /** Notes that a row accesses a range. Returns the range in which that need not be done again. */
  cover(row: number, low: number, high: number): Pick<Row, 'low' | 'high'> {
    const seen = this.rows[row];
    if (low === high && seen.low === seen.high && low !== seen.low) seen.stride ??= low - seen.low;
    seen.low = Math.min(seen.low, low);
    seen.high = Math.max(seen.high, high);
    let innermost: Pick<Row, 'low' | 'high'> = seen;
    for (let depth = 0; depth < this.footprints.length; depth++) {
      const known = this.footprints[depth].get(row) ?? { low, high };
      known.low = Math.min(known.low, low);
      known.high = Math.max(known.high, high);
      this.footprints[depth].set(row, (innermost = known));
    }
    return innermost;
  }

  private select(slot: number, address: number): SlotRows {
    const known = this.slots[slot];
    if (known && address >= known.holding.address && address < endOf(known.holding)) return known;
    const holding = this.objects.at(address);
    const { object } = holding;
    const earlier =
      known && (known.earlier ?? new Map<number, number>()).set(known.holding.object, known.row);
    let row = earlier?.get(object);
    if (row === undefined) {
      const isLeftOut = !this.touchesStack && this.objects.objects[object].kind === 'stack';
      row = isLeftOut ? NO_ROW : this.addRow(slot, object, Infinity, -Infinity);
    }
    return (this.slots[slot] = { earlier, holding, row });
  }

  private addRow(slot: number, object: number | undefined, low: number, high: number): number {
    const { context, site } = this.owner.placeOf(slot);
    // Spelt out, since a spread would give each row a hidden class of its own.
    this.rows.push({ context, site, object, low, high, stride: undefined });
    return this.tally.addRow();
  }
}
