import { ValueMemory } from '../../engine/value-memory';
import type { Extent } from '../../program/run';
import type { State } from '../tracker/state';

/** What a core has stored at each physical address: the last value between two waits, in order. */
export type Postings = Map<number, number[]>;

/** Jobs and mailboxes are a few words each. Beyond this many addresses it is a table being filled. */
const MAX_ADDRESSES = 4096;
/** More rounds than a run makes. */
const MAX_VALUES = 16;
const MAX_VALUE_BYTES = 2 ** 24;

/** One core's memory, in which it can also see the indexes and pointers that other cores leave for it. */
export class SharedValues extends ValueMemory {
  readonly posted: Postings = new Map();
  readonly loaded = new Set<number>();
  private readonly postedAt = new Map<number, number>();
  private readonly turns = new Map<number, { turn: number; at: number }>();

  /** `received` is undefined where the core is the only one. */
  constructor(
    zeroed: Extent[],
    private readonly state: State,
    private readonly received: Postings | undefined,
  ) {
    super(zeroed, MAX_VALUE_BYTES);
  }

  override loadSmall(address: number, bytes: number): number {
    const own = super.loadSmall(address, bytes);
    const { view, waitedAt } = this.state;
    if (Number.isNaN(address) || !view.keepsValues(address)) return NaN;
    if (!this.received) return own;
    const physical = view.physical(address);
    if (this.loaded.size < MAX_ADDRESSES) this.loaded.add(physical);
    const values = this.received.get(physical);
    if (!values || this.postedAt.get(physical) === waitedAt) return own;
    // Each wait may have brought the next value.
    const last = this.turns.get(physical);
    const turn = last ? last.turn + Number(last.at !== waitedAt) : 0;
    this.turns.set(physical, { turn, at: waitedAt });
    return values[turn % values.length];
  }

  override storeSmall(address: number, bytes: number, value: number): void {
    super.storeSmall(address, bytes, value);
    if (!this.received || Number.isNaN(address)) return;
    const { view, waitedAt } = this.state;
    const physical = view.physical(address);
    const values = this.posted.get(physical) ?? [];
    if (values.length === 0 && this.posted.size === MAX_ADDRESSES) return;
    const signed = Number.isNaN(value) ? NaN : (value << (32 - 8 * bytes)) >> (32 - 8 * bytes);
    if (this.postedAt.get(physical) === waitedAt) values.pop();
    if (values.length < MAX_VALUES) values.push(signed);
    this.posted.set(physical, values);
    this.postedAt.set(physical, waitedAt);
  }
}

/**
 * What other cores post at the addresses that this one loads. Those that it fills itself are its own
 * variables, in an image that all cores share; clearing one only says that the job was taken.
 */
export function postingsFor(
  own: SharedValues,
  others: SharedValues[],
  isWanted: (physical: number) => boolean,
): Postings {
  const postings: Postings = new Map();
  for (const address of own.loaded) {
    if (own.posted.get(address)?.some((value) => value !== 0)) continue;
    const values = others.flatMap(({ posted }) => posted.get(address) ?? []);
    // A first zero is that of the start-up, before there was anything to hand over.
    const given = values[0] === 0 ? values.slice(1) : values;
    if (given.length > 0 && isWanted(address)) postings.set(address, given);
  }
  return postings;
}
