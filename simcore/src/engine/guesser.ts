import { alignUp } from '../program/arithmetic';
import type { Suppose, TripClues } from '../program/program';
import type { Guess, GuessKind } from '../program/run';
import type { CallStack } from './call-stack';
import { endOf } from './heap';
import type { ObjectMap } from './object-map';
import { isAddress } from './value-memory';

/** A typical block of samples, and a power of two because transforms need one. */
export const ASSUMED_LENGTH = 256;
/** Unknown pointers read at one place get this many buffers, and then the same ones again. */
const MAX_BUFFERS_PER_PLACE = 16;
/** An array that would end a loop after fewer steps than this is a table of its own, not its data. */
const MIN_TRIPS_FROM_EXTENT = 2;

const OMISSIONS = new Set<GuessKind>(['branch', 'callee', 'address', 'limit']);

/** Supplies what the program needs and does not know, and keeps a list of all that it supplied. */
export class Guesser {
  readonly guesses: Guess[] = [];
  /** Counts the guesses that may differ from one time to the next. */
  varying = 0;
  pointers = 0;
  private readonly noted: Set<GuessKind>[] = [];
  private readonly turns: number[] = [];
  private readonly buffers = new Map<number, number>();
  private readonly buffersAt: number[][] = [];
  /** By slot, the array in which an index was last guessed. */
  private readonly arrays: ({ base: number; length: number; revision: number } | undefined)[] = [];
  private seed = 1;

  constructor(
    private readonly calls: CallStack,
    private readonly objects: ObjectMap,
    /** Told where work may have been left out, so that the place has a row to carry the guess. */
    private readonly onOmission?: (slot: number) => void,
  ) {}

  note(slot: number, kind: GuessKind, value?: number): void {
    const kinds = (this.noted[slot] ??= new Set());
    if (kinds.has(kind)) return;
    kinds.add(kind);
    if (OMISSIONS.has(kind)) this.onOmission?.(slot);
    this.guesses.push({ ...this.calls.placeOf(slot), kind, value });
  }

  branch(slot: number, first: boolean, alternate: boolean): boolean {
    const turn = this.nextTurn(slot);
    if (turn === 0) {
      this.note(slot, 'branch', alternate ? undefined : Number(first));
      this.calls.ownerOf(slot).guessed = true;
    }
    if (!alternate) return first;
    this.varying++;
    return turn % 2 === 0 ? first : !first;
  }

  suppose(slot: number, kind: Suppose['kind'], values: number[], identity: number): number {
    if (kind === 'index') {
      this.note(slot, 'branch');
      this.varying++;
      return values[this.nextTurn(slot) % values.length];
    }
    if (kind === 'pointer' && values.length === 0) return this.pointer(slot, identity);
    this.note(slot, kind, values[0]);
    return values[0];
  }

  /** The same `identity` gets the same buffer; with none, the same slot does. */
  pointer(slot: number, identity: number): number {
    this.note(slot, 'pointer');
    this.pointers++;
    const key = Number.isNaN(identity) ? -1 - slot : identity;
    let buffer = this.buffers.get(key);
    if (buffer === undefined) {
      const own = (this.buffersAt[slot] ??= []);
      if (own.length === MAX_BUFFERS_PER_PLACE) return own[this.nextTurn(slot) % own.length];
      buffer = this.objects.addAssumed(this.calls.placeOf(slot));
      own.push(buffer);
      this.buffers.set(key, buffer);
    }
    return buffer;
  }

  /** An element's address. An unknown index falls anywhere below `reach` and within the object. */
  element(slot: number, base: number, index: number, scale: number, reach: number): number {
    const known = this.arrays[slot];
    const isKnown = known?.base === base && known.revision === this.objects.revision;
    const start = isKnown ? base : this.startOf(slot, base);
    if (!Number.isNaN(index)) return start + index * scale;
    const length = isKnown ? known.length : this.lengthAt(slot, start, scale, reach);
    this.varying++;
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return start + Math.floor((this.seed / 2 ** 32) * length) * scale;
  }

  private startOf(slot: number, base: number): number {
    // On devices whose RAM starts at 0, an array may lie there.
    const isNull = base === 0 && this.stepsWithinObject(0, 1) === undefined;
    return isAddress(base) && !isNull ? base : this.pointer(slot, NaN);
  }

  private lengthAt(slot: number, base: number, scale: number, reach: number): number {
    this.note(slot, 'index');
    const length = Math.min(this.stepsWithinObject(base, scale) ?? ASSUMED_LENGTH, reach);
    this.arrays[slot] = { base, length, revision: this.objects.revision };
    return length;
  }

  /** `walks` holds the start, stride and end of each of the clues' walks; an end may be unknown. */
  trips(slot: number, clues: TripClues, walks: number[], otherwise: number): number {
    let extent = Infinity;
    for (let at = 0; at < walks.length; at += 3) {
      const [start, stride, end] = walks.slice(at, at + 3);
      const typed = stride > 0 && end > start ? Math.ceil((end - start) / stride) : undefined;
      const steps = typed ?? this.stepsWithinObject(start, stride) ?? Infinity;
      if (steps >= MIN_TRIPS_FROM_EXTENT) extent = Math.min(extent, steps);
    }
    const { minimum = 0, maximum = Infinity, multiple = 1 } = clues;
    const most = Math.min(extent, maximum);
    const usual = clues.minimum === undefined ? otherwise : ASSUMED_LENGTH;
    const likely = most === Infinity ? alignUp(usual, multiple) : most - (most % multiple);
    const trips = Math.max(likely, minimum);
    this.note(slot, 'trips', trips);
    return trips;
  }

  /** Undefined where the object has no known end. */
  private stepsWithinObject(start: number, stride: number): number | undefined {
    if (!isAddress(start) || !stride) return undefined;
    const holding = this.objects.at(start);
    const { kind } = this.objects.objects[holding.object];
    if (kind !== 'symbol' && kind !== 'heap') return undefined;
    const room = stride > 0 ? endOf(holding) - start : start - holding.address + 1;
    return Math.ceil(room / Math.abs(stride));
  }

  private nextTurn(slot: number): number {
    const turn = this.turns[slot] ?? 0;
    this.turns[slot] = turn + 1;
    return turn;
  }
}
