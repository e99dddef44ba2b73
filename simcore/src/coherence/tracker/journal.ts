import type { CacheOperation } from '../../program/machine';
import type { Extent } from '../../program/run';
import type { Hazard, NearMiss } from '../hazard';
import { LONGEST_LINE } from './granules';

export interface Entry extends CacheOperation {
  row: number;
  time: number;
  askedBytes?: number;
}

export type Need = 'writeback' | 'invalidate';

/** A hazard that an operation made after `since` would have prevented. */
export interface Lack {
  need: Need;
  since: number;
  /** Set where the hazard was found afterwards, and other rounds have the operation. */
  until?: number;
}

/** Enough to reach back over a frame's worth of operations on single lines. */
const MAX_ENTRIES = 1024;

/** The hazards of a run, each once, with the recent cache operations that explain them. */
export class Journal {
  readonly hazards: Hazard[] = [];
  readonly entries: Entry[] = [];
  /** False once the oldest entries have been dropped. */
  isComplete = true;
  private readonly known = new Map<string, Hazard>();
  private readonly unexplained = new Map<Hazard, Need>();
  /** The latest operation of each row whose address is not known. */
  private readonly unknown = new Map<number, { time: number; needs: Need[]; bytes: number }>();

  constructor(private readonly objectAt: (address: number) => Extent) {}

  record(entry: Entry): void {
    if (this.entries.push(entry) > 2 * MAX_ENTRIES) {
      this.entries.splice(0, MAX_ENTRIES);
      this.isComplete = false;
    }
    for (const [hazard, need] of this.unexplained) {
      if (!serves(entry, need) || !covers(entry, hazard.address)) continue;
      hazard.nearMiss = nearMiss(entry, 'late');
      this.unexplained.delete(hazard);
    }
  }

  recordUnknown(row: number, time: number, needs: Need[], bytes: number): void {
    this.unknown.set(row, { time, needs, bytes });
  }

  has(kind: Hazard['kind'], at: number, other: number, holder: number): boolean {
    return this.known.has([kind, at, other, holder].join());
  }

  report(hazard: Hazard, lack?: Lack): void {
    const key = [hazard.kind, hazard.at, hazard.other, hazard.holder].join();
    const earlier = this.known.get(key);
    if (earlier) {
      if (!hazard.latent) earlier.latent = undefined;
      return;
    }
    this.known.set(key, hazard);
    this.hazards.push(hazard);
    if (!lack) return;
    Object.assign(hazard, this.explain(hazard, lack));
    if (!hazard.nearMiss) this.unexplained.set(hazard, lack.need);
  }

  explain(
    hazard: Pick<Hazard, 'address' | 'range'>,
    { need, since, until }: Lack,
  ): Pick<Hazard, 'nearMiss' | 'doubt'> {
    const { address, range } = hazard;
    // An operation that is longer than the object is meant for another.
    const object = this.objectAt(address);
    const room = object.size + LONGEST_LINE;
    const doubt = [...this.unknown].find(
      ([, { time, needs, bytes }]) => time > since && needs.includes(need) && !(bytes > room),
    )?.[0];
    const fitting = this.entries.filter((entry) => serves(entry, need));
    const later = fitting.filter(({ time }) => time > since && time < (until ?? Infinity));
    const overlaps = (entry: Entry): boolean =>
      range !== undefined &&
      entry.range !== undefined &&
      entry.range.address < range.address + range.bytes &&
      entry.range.address + entry.range.bytes > range.address;
    const covering = fitting.filter((entry) => covers(entry, address));
    const isShort = (entry: Entry): boolean =>
      overlaps(entry) &&
      (entry.range?.address ?? 0) <= address &&
      !covering.some(
        (other) => other.row === entry.row && other.range?.bytes === entry.range?.bytes,
      );
    // Within the same object, as the other half of a double buffer is.
    const isMisplaced = (entry: Entry): boolean =>
      entry.range !== undefined &&
      entry.range.bytes > 0 &&
      covers(
        { ...entry, range: { address: object.address, bytes: object.size } },
        entry.range.address,
      ) &&
      (overlaps(entry) || entry.range.bytes === range?.bytes);
    const faults: [NearMiss<number>['fault'], Entry | undefined][] = [
      ['level', later.findLast((entry) => covers(entry, address))],
      ['overflow', later.findLast((entry) => covers(entry, address, entry.askedBytes))],
      ['short', later.findLast(isShort)],
      ['misplaced', later.findLast(isMisplaced)],
      [until === undefined ? 'early' : 'elsewhere', covering.at(-1)],
    ];
    const [fault, entry] = faults.find(([, found]) => found) ?? [];
    return { doubt, nearMiss: fault && entry && nearMiss(entry, fault) };
  }
}

export function serves({ action, level }: CacheOperation, need: Need): boolean {
  return level !== 'l1p' && (action === need || action === 'writeback-invalidate');
}

export function covers(
  { range }: CacheOperation,
  address: number,
  bytes = range?.bytes ?? 0,
): boolean {
  return !range || (address >= range.address && address < range.address + bytes);
}

function nearMiss(
  { row, level, action, range }: Entry,
  fault: NearMiss<number>['fault'],
): NearMiss<number> {
  return { by: row, level, action, range, fault };
}
