import type { Bus, Transfer } from './bus';
import {
  chainOf,
  linkOf,
  mayLink,
  sidesAt,
  sidesOf,
  triggersOf,
  wordOf,
  type ParameterSet,
  type Sides,
} from './parameter-set';
import { EDMA3, FIRST_QUICK_CHANNEL } from './register-map';
import type { ParameterField } from './steps';

export interface Channel {
  controller: number;
  /** A channel uses the parameter set of its own number, unless it is mapped to another. */
  number: number;
}

const SETS = (EDMA3.length - EDMA3.parameters) / EDMA3.setBytes;

/** The EDMA channel controllers: turns parameter sets and triggers into transfers. */
export class Channels {
  private readonly sets = new Map<string, ParameterSet>();
  private readonly turns = new Map<string, number>();
  /** The channels that events trigger, with the sets that each has been seen to reach. */
  private readonly enabled = new Map<string, Set<string>>();
  private readonly mapped = new Map<string, number>();
  /** The sets that a driver's handles have been given, with those handles. */
  private readonly lent = new Map<string, string>();
  /** The QDMA channels, each with the field whose writing starts it once it is enabled. */
  private readonly quick = new Map<
    string,
    { channel: Channel; field: ParameterField; isArmed: boolean }
  >();

  constructor(private readonly bus: Bus) {}

  /** `isWhole` says that the fields make a new transfer, not a change to the present one. */
  set(row: number, channel: Channel, fields: ParameterSet, isWhole: boolean): void {
    const key = this.ownerOf(channel);
    const before = this.sets.get(key);
    const set = isWhole ? { ...fields } : { ...before, ...fields };
    if (before && keepsLink(before, fields, isWhole)) {
      set.link = before.link;
      set.next = before.next;
    } else if (fields.link !== undefined) {
      const number = linkOf(set);
      set.next = number === undefined ? undefined : this.ownerOf({ ...channel, number });
    }
    this.sets.set(key, set);
    this.turns.delete(key);
    if ('source' in fields || 'destination' in fields || 'link' in fields) this.follow(row, key);
    for (const { channel: started, field, isArmed } of this.quick.values())
      if (isArmed && field in fields && this.setKeyOf(started) === key) this.trigger(row, started);
  }

  /** One word of a set, for programs that read a set, change it and write it back. */
  word(channel: Channel, index: number): number {
    const set = this.sets.get(keyOf(channel));
    return set ? wordOf(set, index) : NaN;
  }

  /** The number of a channel's set. One that a driver chose gets a set that programs rarely name. */
  placeOfSet(channel: Channel): number {
    const number = this.mapped.get(keyOf(channel)) ?? channel.number;
    if (!(number >= SETS)) return number;
    const key = keyOf(channel);
    const known = [...this.lent.values()].indexOf(key);
    const place = SETS - 1 - (known < 0 ? this.lent.size : known);
    if (place < SETS / 2) return NaN;
    this.lent.set(keyOf({ ...channel, number: place }), key);
    return place;
  }

  /** A QDMA channel has no set of its own, so it takes even one whose number is not known. */
  map(channel: Channel, number: number): void {
    if (!Number.isNaN(number) || channel.number >= FIRST_QUICK_CHANNEL)
      this.mapped.set(keyOf(channel), number);
  }

  triggerOn(channel: Channel, field: ParameterField): void {
    const isArmed = this.quick.get(keyOf(channel))?.isArmed ?? false;
    this.quick.set(keyOf(channel), { channel, field, isArmed });
  }

  chain(channel: Channel, number: number): void {
    const key = this.setKeyOf(channel);
    this.sets.set(key, { format: 'edma3', ...this.sets.get(key), chained: number });
  }

  link(row: number, channel: Channel, number: number): void {
    const set = this.sets.get(keyOf(channel)) ?? { format: 'edma3' };
    if (!mayLink(set)) return;
    this.sets.set(keyOf(channel), set);
    set.next = keyOf({ ...channel, number });
    if (set.format === 'edma3') set.link = EDMA3.parameters + EDMA3.setBytes * number;
    this.follow(row, keyOf(channel));
  }

  /** `chainedFrom` holds the channels whose completion led here, since a chain may be a circle. */
  trigger(row: number, channel: Channel, chainedFrom: number[] = []): void {
    const key = this.setKeyOf(channel);
    const set = this.sets.get(key);
    if (!set || chainedFrom.includes(channel.number)) return;
    const [turn, triggers] = [this.turns.get(key) ?? 0, triggersOf(set)];
    if (triggers > 1 && turn === 0) this.begin(row, `${key} rest`, sidesOf(set), 'later');
    this.begin(row, key, triggers > 1 ? sidesAt(set, turn) : sidesOf(set), 'now');
    this.turns.set(key, (turn + 1) % triggers);
    const next = turn + 1 === triggers && set.next !== undefined && this.sets.get(set.next);
    const goesOn = next && this.quick.get(keyOf(channel))?.isArmed && !this.chainFrom(key).isRing;
    if (next) this.sets.set(key, { ...next });
    // Loading the next set writes the trigger word too.
    if (goesOn) this.trigger(row, channel, chainedFrom);
    const number = turn + 1 === triggers ? chainOf(set) : undefined;
    if (number !== undefined)
      this.trigger(row, { ...channel, number }, [...chainedFrom, channel.number]);
  }

  enable(row: number, channel: Channel): void {
    const quick = this.quick.get(keyOf(channel));
    if (quick) {
      quick.isArmed = true;
      return;
    }
    this.arm(row, channel, 'now', new Set());
  }

  /** Events drive this channel, and with it the channels that its completion triggers. */
  private arm(row: number, channel: Channel, first: Transfer['runs'], seen: Set<number>): void {
    const key = this.setKeyOf(channel);
    const { keys, isRing } = this.chainFrom(key);
    seen.add(channel.number);
    this.enabled.set(key, new Set(keys));
    keys.forEach((each, index) => {
      const runs = isRing ? 'repeatedly' : index === 0 ? first : 'later';
      this.beginSet(row, key, each, runs);
      const set = this.sets.get(each);
      const number = set && chainOf(set);
      if (number !== undefined && !seen.has(number))
        this.arm(row, { ...channel, number }, runs === 'now' ? runs : 'later', seen);
    });
  }

  disable(channel: Channel): void {
    const [key, quick] = [this.setKeyOf(channel), this.quick.get(keyOf(channel))];
    if (quick) quick.isArmed = false;
    if (this.enabled.delete(key)) this.bus.halt(key);
  }

  private ownerOf(set: Channel): string {
    return this.lent.get(keyOf(set)) ?? keyOf(set);
  }

  private setKeyOf(channel: Channel): string {
    return keyOf({ ...channel, number: this.mapped.get(keyOf(channel)) ?? channel.number });
  }

  /** A change to a set that an enabled channel reaches takes effect without another call. */
  private follow(row: number, changed: string): void {
    for (const [channel, reached] of this.enabled) {
      if (channel !== changed && !reached.has(changed)) continue;
      const { keys, isRing } = this.chainFrom(changed);
      for (const key of keys) {
        const runs = isRing ? 'joins' : 'later';
        if (key === changed || !reached.has(key) || isRing) this.beginSet(row, channel, key, runs);
        reached.add(key);
      }
    }
  }

  private chainFrom(first: string): { keys: string[]; isRing: boolean } {
    const keys: string[] = [];
    let key: string | undefined = first;
    while (key !== undefined && this.sets.has(key) && !keys.includes(key)) {
      keys.push(key);
      key = this.sets.get(key)?.next;
    }
    return { keys, isRing: key !== undefined && keys.includes(key) };
  }

  private beginSet(row: number, channel: string, key: string, runs: Transfer['runs']): void {
    const set = this.sets.get(key);
    if (set) this.begin(row, channel, sidesOf(set), runs);
  }

  private begin(row: number, channel: string, sides: Sides, runs: Transfer['runs']): void {
    this.bus.begin(row, { channel, ...sides, runs, needsGlobal: true });
  }
}

/** A link that the driver made is read and written back, since its handles are not numbers of sets. */
function keepsLink(before: ParameterSet, { link }: ParameterSet, isWhole: boolean): boolean {
  if (link === undefined || before.format !== 'edma3' || before.link === undefined) return false;
  return Number.isNaN(link) ? !isWhole : (link & 0xffff) === (before.link & 0xffff);
}

export function keyOf({ controller, number }: Channel): string {
  return `${controller} ${number}`;
}
