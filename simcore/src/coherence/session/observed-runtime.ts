import { Guesser } from '../../engine/guesser';
import type { LoopTraits, Pace } from '../../engine/pace';
import { Runtime } from '../../engine/runtime';
import type { Repeat, TripClues } from '../../program/program';
import type { GuessKind } from '../../program/run';
import type { Tracker } from '../tracker/tracker';
import { GRANULE_BYTES } from '../tracker/granules';
import { ObservedPace } from './observed-pace';
import { SharedValues, type Postings } from './shared-values';

/** What a session needs to hear of a run, beyond its accesses and steps. */
export interface Observer {
  tracker: Tracker;
  /** The function that the dispatcher is to call. */
  dispatched: number;
  /** What other cores leave for this one; undefined where it is alone. */
  received?: Postings;
  /** The loop at this slot waits for something outside. Returns how many passes to make of it. */
  poll(slot: number): number;
}

const DISPATCH_SLOT = 0;

export class ObservedRuntime extends Runtime {
  override readonly guesser: Guesser;
  override readonly memory: SharedValues;

  constructor(
    private readonly observer: Observer,
    ...given: ConstructorParameters<typeof Runtime>
  ) {
    super(...given);
    this.guesser = new ObservedGuesser(observer, this.calls, this.objects);
    const [{ contents }, { symbols }] = given;
    const zeroed = contents.flatMap(({ id }) => symbols.get(id) ?? []);
    this.memory = new SharedValues(zeroed, observer.tracker.state, observer.received);
  }

  override resolve(slot: number, address: number): number {
    if (slot === DISPATCH_SLOT) return this.observer.dispatched;
    const routine = super.resolve(slot, address);
    // A table of operations that is filled in elsewhere may hold a cache function.
    if (Number.isNaN(address)) this.observer.tracker.passUnknownCall(this.rows.ownRow(slot));
    // A call into memory that holds no known function runs whatever has been put there.
    if (routine < 0 && address > 0) {
      this.observer.tracker.accesses.fetch(this.rows.ownRow(slot), address, GRANULE_BYTES, routine);
    }
    return routine;
  }

  override noteSampled(slot: number): void {
    super.noteSampled(slot);
    this.observer.tracker.accesses.sampling = true;
  }

  override pace(slot: number, trips: number, _loop: Repeat, traits: LoopTraits): Pace {
    return new ObservedPace(this.observer.tracker, this, slot, trips, traits);
  }
}

class ObservedGuesser extends Guesser {
  constructor(
    private readonly observer: Observer,
    ...given: ConstructorParameters<typeof Guesser>
  ) {
    super(...given);
  }

  override note(slot: number, kind: GuessKind, value?: number): void {
    super.note(slot, kind, value);
    if (kind === 'callee') this.observer.tracker.passUnseen();
    if (kind === 'endless') this.observer.poll(slot);
  }

  override trips(slot: number, clues: TripClues, walks: number[], otherwise: number): number {
    const isPoll = walks.length === 0 && otherwise === 1;
    return super.trips(slot, clues, walks, isPoll ? this.observer.poll(slot) : otherwise);
  }
}
