import type { CoreTrace } from './sharing';
import type { Granule } from './tracker/granules';
import { countBetween, countUpTo, type History, type Lapse } from './tracker/history';

/**
 * Finds an operation that is missing in some rounds between two cores. It is not known which round
 * of one core meets which of the other. But a copy that is kept through as many meetings as lie
 * between any two new versions is out of date however they line up, and so is a write held that long.
 */

/** One core's meetings with another. Each list counts them in its own way. */
class Clock {
  /** Those that every core passes, so that they can be counted from the start. */
  readonly barriers: number[];
  private readonly lists: number[][];
  private readonly fullAt: number;

  constructor(own: CoreTrace<unknown>, peer: CoreTrace<unknown>) {
    const { waits } = own.state;
    this.barriers = waits.timesOf(({ kind }) => kind === 'barrier');
    this.fullAt = waits.fullAt;
    const meetings = [sentTo(own, peer), receivedFrom(own, peer)].filter(({ length }) => length);
    // A core that an interrupt wakes shows only its waits, of which each round has at least one.
    const guessed = [
      waits.timesOf(({ kind, place }) => kind === 'other' && place.startsWith('call')),
      waits.timesOf(({ kind }) => kind === 'pass'),
    ];
    const isGuessed = meetings.length === 0 && guessed.every(({ length }) => length > 1);
    this.lists = isGuessed ? guessed : meetings;
  }

  /** The fewest meetings that a lapse can have lasted. */
  span({ from, to }: Lapse): number {
    const counts = this.lists.map((times) => countBetween(times, from, to));
    return counts.length > 0 ? Math.min(...counts) : 0;
  }

  /** The most meetings between two events, or after the last. Infinite where they do not recur. */
  gap(times: number[], { fullAt }: History): number {
    if (times.length < 2 || this.lists.length === 0) return Infinity;
    const end = Math.min(fullAt, this.fullAt);
    if (times[1] > end) return Infinity;
    const gaps = this.lists.flatMap((list) =>
      times.map((time, index) => countBetween(list, time, times.at(index + 1) ?? end)),
    );
    return Math.max(...gaps, 1);
  }
}

export class Rounds {
  private readonly clocks = new Map<CoreTrace<unknown>, Map<CoreTrace<unknown>, Clock>>();

  /** A read of a copy that the writer has replaced in the meantime. */
  oldCopy(writer: Party, reader: Party, mask: number): Lapse | undefined {
    const guarded = reader.granule.guarded?.oldCopy;
    if (guarded && guarded.mask & mask && changesUnderLock(writer, reader)) return guarded;
    const [written, read] = [writer.granule.history, reader.granule.history];
    if (!written || !read?.oldCopies.length) return undefined;
    const gap = this.clockOf(writer, reader).gap(written.versions, written);
    const clock = this.clockOf(reader, writer);
    return read.oldCopies.find(
      (lapse) => lapse.isSteady && lapse.mask & mask && clock.span(lapse) >= gap,
    );
  }

  /** A write that is still in the cache when the reader comes for it. */
  heldWrite(writer: Party, reader: Party, mask: number): Lapse | undefined {
    const guarded = writer.granule.guarded?.heldWrite;
    if (guarded && guarded.mask & mask & (reader.granule.guarded?.read ?? 0)) return guarded;
    const [written, read] = [writer.granule.history, reader.granule.history];
    if (!written?.heldWrites.length || !read?.readings.length) return undefined;
    const [clock, other] = [this.clockOf(writer, reader), this.clockOf(reader, writer)];
    const gap = other.gap(read.readings, read);
    const firstRead = countUpTo(other.barriers, read.readings[0]);
    const isLate = ({ from, to }: Lapse): boolean =>
      countUpTo(clock.barriers, from) < firstRead && countUpTo(clock.barriers, to) >= firstRead;
    return written.heldWrites.find(
      (lapse) => lapse.mask & mask && (lapse.isSteady ? clock.span(lapse) >= gap : isLate(lapse)),
    );
  }

  /** Whether a barrier lies between the last write and the first read. */
  isWrittenFirst(writer: Party, reader: Party): boolean {
    const { history } = writer.granule;
    const last = history?.fullAt === Infinity ? history.versions.at(-1) : undefined;
    return this.precedes(writer, last, reader);
  }

  /** Whether a barrier lies between the last read and the first write. */
  isReadFirst(writer: Party, reader: Party): boolean {
    const { history, rereadAt } = reader.granule;
    const last = history?.fullAt === Infinity ? history.readings.at(-1) : undefined;
    return this.precedes(reader, last && Math.max(last, rereadAt), writer);
  }

  private precedes(earlier: Party, lastAt: number | undefined, later: Party): boolean {
    if (lastAt === undefined || lastAt > earlier.core.state.waits.fullAt) return false;
    const passed = countUpTo(this.clockOf(earlier, later).barriers, lastAt);
    return passed < countUpTo(this.clockOf(later, earlier).barriers, later.granule.firstAccessAt);
  }

  private clockOf({ core: own }: Party, { core: peer }: Party): Clock {
    const clocks = this.clocks.get(own) ?? new Map<CoreTrace<unknown>, Clock>();
    const clock = clocks.get(peer) ?? new Clock(own, peer);
    this.clocks.set(own, clocks.set(peer, clock));
    return clock;
  }
}

interface Party {
  core: CoreTrace<unknown>;
  granule: Granule;
}

/** Whether the writer may take the lock between any two reads, and not just once to set things up. */
function changesUnderLock({ granule: written }: Party, { granule: read }: Party): boolean {
  return !written.writtenUnlocked && (written.rewritten || read.written !== 0);
}

/** Barriers, messages, and writes to what the peer polls; several in a row are one. */
function sentTo({ state }: CoreTrace<unknown>, peer: CoreTrace<unknown>): number[] {
  const { waits, view } = state;
  const flags = new Set(peer.polls.map(({ start }) => peer.state.view.physical(start)));
  const signals = [
    ...[...waits.flagWrites].flatMap(([at, times]) => (flags.has(view.physical(at)) ? times : [])),
    ...waits.timesOf(({ kind }) => kind === 'send'),
  ].sort((a, b) => a - b);
  const pauses = waits.timesOf(({ kind }) => kind !== 'send');
  const distinct = signals.filter(
    (time, index) => index === 0 || countBetween(pauses, signals[index - 1], time) > 0,
  );
  return [...distinct, ...waits.timesOf(({ kind }) => kind === 'barrier')].sort((a, b) => a - b);
}

/** Barriers, messages, and polls of what the peer writes. */
function receivedFrom({ state, polls }: CoreTrace<unknown>, peer: CoreTrace<unknown>): number[] {
  const { waits, view } = peer.state;
  const written = new Set([...waits.flagWrites.keys()].map((address) => view.physical(address)));
  const places = new Set(
    polls.flatMap(({ start, place }) => (written.has(state.view.physical(start)) ? place : [])),
  );
  return state.waits.timesOf(
    ({ kind, place }) =>
      kind === 'barrier' || kind === 'receive' || (kind === 'poll' && places.has(place)),
  );
}
