import type { Meeting } from '../control/steps';

export interface Wait {
  time: number;
  /** Equal for waits at one place in the run. */
  place: string;
  /** `pass` is the end of a pass of an endless loop, or of a function that is called again. */
  kind: Meeting | 'pass' | 'poll' | 'other';
}

/** Rounds show in the first waits; a run that polls for every sample has thousands. */
const MAX_WAITS = 4096;
/** Flags are a few words. Beyond this many addresses it is a table being filled. */
const MAX_FLAGS = 4096;
/** Ping, pong and ping again. */
const FEWEST_ROUNDS = 3;

/** The moments at which a core has waited, or may have told another core to go on. */
export class Waits {
  readonly all: Wait[] = [];
  /** The times at which single words were written, one between two waits, by local address. */
  readonly flagWrites = new Map<number, number[]>();

  /** The time from which waits were no longer kept. */
  get fullAt(): number {
    return this.all.length < MAX_WAITS ? Infinity : this.all[MAX_WAITS - 1].time;
  }

  add(wait: Wait): void {
    if (this.all.length < MAX_WAITS) this.all.push(wait);
  }

  writeFlag(address: number, time: number): void {
    const times = this.flagWrites.get(address) ?? [];
    if (times.length === 0 && this.flagWrites.size === MAX_FLAGS) return;
    const waitedAt = this.all.at(-1)?.time ?? -1;
    if (times.length === 0 || times[times.length - 1] < waitedAt) times.push(time);
    this.flagWrites.set(address, times);
  }

  timesOf(isWanted: (wait: Wait) => boolean): number[] {
    return this.all.filter(isWanted).map(({ time }) => time);
  }

  /** The times of the rarest wait that recurs: others may come several times in one round of work. */
  roundsSince(since: number): number[] {
    const byPlace = new Map<string, number[]>();
    for (const { time, place } of this.all) {
      const times = byPlace.get(place) ?? [];
      if (time > since) times.push(time);
      byPlace.set(place, times);
    }
    const recurring = [...byPlace.values()].filter(({ length }) => length >= FEWEST_ROUNDS);
    return recurring.sort((a, b) => a.length - b.length).at(0) ?? [];
  }
}
