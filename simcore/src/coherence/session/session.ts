import { Tally } from '../../cache/tally';
import type { CacheSetup } from '../../devices/cache-setup';
import type { AddressRange, Device } from '../../devices/device';
import { Budget } from '../../engine/budget';
import { compile } from '../../engine/compile/compile';
import { endOf } from '../../engine/heap';
import { initialise } from '../../engine/run-program';
import { RunEnded } from '../../engine/services';
import { alignUp } from '../../program/arithmetic';
import type { CacheChange, Machine } from '../../program/machine';
import type { AccessProgram, Loop } from '../../program/program';
import type { Binding, Extent, MemoryObject, Place } from '../../program/run';
import { forEachStatement } from '../../program/statements';
import { Controls } from '../control/controls';
import type { Hazard } from '../hazard';
import { LONGEST_LINE } from '../tracker/granules';
import { Moves } from '../tracker/moves';
import { runStream } from '../tracker/streams';
import { Tracker } from '../tracker/tracker';
import type { Side } from '../tracker/transfers';
import { ObservedRuntime, type Observer } from './observed-runtime';
import { quietFunctions, type Plan } from './plan';
import { pollOf } from './polling-loop';
import type { Postings } from './shared-values';
import { isTaskLoop } from './task-turns';

export interface SessionOptions {
  device: Device;
  setup: CacheSetup;
  /** Changes to the caches that the program's own calls must not make. */
  ignores?: (change: CacheChange) => boolean;
  /** Called now and then. It may throw to cancel the run. */
  poll?: () => void;
}

/** A read of one address in a loop that waits. */
export interface Poll {
  row: number;
  start: number;
  end: number;
  place: string;
  /** The loop does nothing but read, so it cannot invalidate. */
  isBare: boolean;
  /** The transfers into memory that were under way when it began. */
  awaited: Side[];
}

/** Of an endless loop. */
interface Passes {
  made: number;
  /** The last one that came to new memory, and the granules that there were after it. */
  lastFresh: number;
  granules: number;
}

/** Steps before loops are sampled. A fault shows in the first few hand-overs, so this is small. */
const BUDGET = 200_000;
/** Enough for each buffer of a ring of three to come round again, under a branch taken in turn. */
const PASSES = 8;
/** A loop that keeps coming to new memory goes round a longer ring, of up to 32 buffers. */
const MOST_PASSES = 34;
/** Ping, pong and ping again: made even when the budget is spent. */
const FEWEST_PASSES = 3;
/** How often handlers run inside waits. Later waits would show nothing new. */
const MAX_HANDLER_ROUNDS = 64;
/** Holds a frame of 1920 by 1080 pixels of two bytes. */
const FRAME_BYTES = 2 ** 22;
/** Of what a transfer brings, the old values are forgotten this far. Later bytes rarely steer a run. */
const FORGOTTEN_BYTES = 2 ** 14;

/** Runs what one core does against a tracker. */
export class Session implements Observer {
  readonly tracker: Tracker;
  readonly runtime: ObservedRuntime;
  /** The threads that came to a task's loop. */
  readonly looping: string[] = [];
  dispatched = 0;
  /** By the slot of a read. */
  private readonly polled = new Map<number, Omit<Poll, 'row' | 'start' | 'end'>>();
  private readonly call: () => void;
  private readonly indexes: Map<string, number>;
  private readonly active = new Set<string>();
  private readonly ran = new Set<string>();
  private readonly passes = new Map<number, Passes>();
  /** Those that start no transfer, and so may come at any time. */
  private readonly quietHandlers: string[];
  private taskLoops = 0;
  private handledAt = 0;
  private isHeldOff = false;
  /** Set in passes that get one interrupt only, however often they wait. */
  private isSparing = false;
  private rounds = 0;
  private roundsAtPassEnd = 0;
  private charged = 0;

  constructor(
    private readonly program: AccessProgram,
    readonly binding: Binding,
    readonly plan: Plan,
    { device, setup, ignores, poll = () => {} }: SessionOptions,
    readonly received?: Postings,
  ) {
    this.tracker = new Tracker(
      device,
      { ...setup, core: plan.core },
      (address) => this.extentAt(address),
      ignores,
    );
    const controls = new Controls(device, plan.core, this.tracker, setup);
    const [budget, tally] = [new Budget(BUDGET, poll), new Tally()];
    this.runtime = new ObservedRuntime(
      this,
      program,
      binding,
      this.machine(),
      controls,
      tally,
      budget,
      (slot) => this.endPass(slot),
    );
    this.tracker.state.keepsHistory = received !== undefined;
    this.tracker.state.moves = received && new Moves();
    this.tracker.onWait = () => {
      // A step costs much more here than in an estimate, and many runs end before the budget polls.
      poll();
      this.handle();
    };
    this.tracker.onArrival = ({ origin, length }) =>
      this.runtime.memory.fill(origin, NaN, Math.min(length, FORGOTTEN_BYTES));
    this.tracker.onLend = (row) => this.roomForFrame(row);
    const quiet = quietFunctions(program.functions);
    this.quietHandlers = plan.handlers.filter((id) => quiet.has(id));
    this.indexes = new Map(program.functions.map(({ id }, index) => [id, index]));
    initialise(program, this.runtime);
    this.call = compile(program, this.runtime);
  }

  run(): void {
    const { tracker, plan } = this;
    for (const id of plan.threads) {
      if (!this.ran.has(id) && this.takeTurn(id)) this.looping.push(id);
      tracker.synchronise(id, 'pass');
    }
    for (let pass = 0; this.goesOn(pass) && (tracker.hasRing || pass < FEWEST_PASSES); pass++) {
      // A callback that has started another transfer will be called again.
      const isBusy = tracker.hasRing || tracker.transferredAt > this.handledAt;
      this.handledAt = tracker.state.time;
      this.runHandlers(plan.handlers.filter((id) => isBusy || !plan.threads.includes(id)));
    }
  }

  /** Follows `run`, and returns the new hazards. The session serves nothing else afterwards. */
  runFurtherTurns(): Hazard[] {
    const { hazards } = this.tracker.state.journal;
    const known = hazards.length;
    // Twice, since a task's set-up may have undone what those before it left.
    for (const id of [...this.looping, ...this.looping]) {
      this.passes.clear();
      this.setReplaying(true);
      this.takeTurn(id);
    }
    return hazards.slice(known);
  }

  runUncalled(): void {
    const { tracker, plan } = this;
    for (const id of [...plan.others, ...plan.bystanders]) {
      if (!tracker.hasRing && plan.bystanders.includes(id)) return;
      if (!tracker.hasRing) tracker.forget();
      for (let pass = 0; pass < FEWEST_PASSES && this.invoke(id); pass++)
        tracker.synchronise(id, 'pass');
    }
  }

  poll(slot: number): number {
    const { context, site } = this.runtime.calls.placeOf(slot);
    const loop = this.loopAt(this.runtime.calls.contexts[context].function, site);
    const { isBare, isSearch, reads } = pollOf(loop);
    if (isSearch) return 1;
    const place = `loop ${slot}`;
    const awaited = this.tracker.transfers.underWay;
    this.tracker.synchronise(place, 'poll');
    if (loop && isTaskLoop(loop) && !this.isHandling) this.enterTaskLoop();
    for (const read of reads) this.polled.set(slot - site + read.site, { isBare, place, awaited });
    return isBare ? 1 : FEWEST_PASSES;
  }

  polls(): Poll[] {
    const { rows, calls } = this.runtime;
    const keyOf = ({ context, site }: Place): string => `${context} ${site}`;
    const places = new Map(
      [...this.polled].map(([slot, poll]) => [keyOf(calls.placeOf(slot)), poll]),
    );
    return rows.rows.flatMap((read, row) => {
      const poll = places.get(keyOf(read));
      const start = this.tracker.state.view.local(read.low);
      // A loop may be given another flag each time. If it only reads, any one of them shows that.
      return poll && (poll.isBare || read.low === read.high)
        ? [{ row, start, end: start + 1, ...poll }]
        : [];
    });
  }

  finish(): Hazard[] {
    for (const { row, start, isBare, awaited } of this.polls())
      if (isBare) this.tracker.transfers.checkPoll(row, start, awaited);
    return this.tracker.finish();
  }

  /** The object at one of the tracker's addresses, which may be linked at its global one. */
  objectAt(address: number): MemoryObject {
    const { objects } = this.runtime;
    const candidates = [address, this.tracker.state.view.global(address) ?? address].map((seen) => {
      const holding = objects.at(seen);
      return {
        ...objects.objects[holding.object],
        address: holding.address - seen + address,
        size: holding.size,
      };
    });
    const named = candidates.find(({ kind }) => kind !== 'fixed');
    return named ?? this.freedBlockAt(address) ?? candidates[0];
  }

  /** Hazards are told after the run, when their blocks may be gone. */
  private freedBlockAt(address: number): MemoryObject | undefined {
    const holds = (extent: Extent): boolean => address >= extent.address && address < endOf(extent);
    const { heap, kernelHeaps = [] } = this.binding;
    if (![heap, ...kernelHeaps].some(holds)) return undefined;
    return this.runtime.objects.objects.findLast((each) => each.kind === 'heap' && holds(each));
  }

  private roomForFrame(row: number): AddressRange {
    const { objects, rows } = this.runtime;
    const { context, site } = rows.rows[row];
    const start = objects.addAssumed({ context, site }, FRAME_BYTES);
    return { origin: alignUp(start, LONGEST_LINE), length: FRAME_BYTES };
  }

  private extentAt(address: number): Extent {
    const { address: start, size } = this.objectAt(address);
    return { address: start, size };
  }

  private get isHandling(): boolean {
    return this.tracker.state.isHandling;
  }

  /** Returns whether the thread came to a task's loop. */
  private takeTurn(id: string): boolean {
    const { time } = this.tracker.state;
    const entered = this.taskLoops;
    this.invoke(id);
    if (id !== this.plan.threads.at(-1) || this.looping.length > 0) this.tracker.suspend(time);
    return this.taskLoops > entered;
  }

  private enterTaskLoop(): void {
    if (this.tracker.isReplaying) this.setReplaying(false);
    this.taskLoops++;
  }

  /** A task's set-up is run again for its variables alone. */
  private setReplaying(isReplaying: boolean): void {
    this.tracker.isReplaying = isReplaying;
    this.runtime.rows.live = !isReplaying;
  }

  /** Returns whether the function came back. */
  private invoke(id: string): boolean {
    const { calls, rows } = this.runtime;
    const { depth } = calls;
    this.dispatched = this.indexes.get(id) ?? -1;
    this.active.add(id);
    this.ran.add(id);
    calls.enter(calls.root);
    try {
      this.call();
      return true;
    } catch (error) {
      if (!(error instanceof RunEnded)) throw error;
      return false;
    } finally {
      while (calls.depth > depth) calls.leave();
      rows.live = true;
      this.active.delete(id);
      if (!this.isHandling) this.isSparing = this.isHeldOff = false;
    }
  }

  /** A handler runs once after each new transfer, and at every wait while a ring turns. */
  private handle(): void {
    const { tracker } = this;
    const isDue = tracker.hasRing ? !this.isHeldOff : tracker.transferredAt > this.handledAt;
    if (!isDue || this.isHandling || !this.runtime.rows.live || this.rounds === MAX_HANDLER_ROUNDS)
      return;
    this.rounds++;
    this.isHeldOff = this.isSparing;
    this.handledAt = tracker.state.time;
    this.runHandlers(this.plan.handlers);
  }

  private runHandlers(ids: string[]): void {
    const { state } = this.tracker;
    if (ids.length === 0) return;
    state.isHandling = true;
    this.tracker.synchronise('handlers', 'other');
    for (const id of ids) if (!this.active.has(id)) this.invoke(id);
    state.isHandling = false;
  }

  private endPass(slot: number): boolean {
    this.enterTaskLoop();
    // A second interrupt in each pass would flip a ping-pong flag back, and hide one of its arms.
    this.isHeldOff = this.tracker.hasRing && this.rounds > this.roundsAtPassEnd;
    this.tracker.synchronise(`loop ${slot}`, 'pass');
    if (this.rounds === this.roundsAtPassEnd && !this.isHandling)
      this.runHandlers(this.quietHandlers);
    this.isHeldOff = false;
    this.roundsAtPassEnd = this.rounds;
    const { made, lastFresh } = this.countPass(slot);
    this.isSparing = made >= PASSES / 2;
    const isExploring = made < lastFresh + 2 && this.rounds < MAX_HANDLER_ROUNDS / 2;
    if (this.goesOn(made, isExploring ? MOST_PASSES : PASSES)) return true;
    throw new RunEnded();
  }

  private countPass(slot: number): Passes {
    const granules = this.tracker.state.granules.count;
    const before = this.passes.get(slot) ?? { made: 0, lastFresh: 0, granules };
    const made = before.made + 1;
    const lastFresh = granules > before.granules ? made : before.lastFresh;
    this.passes.set(slot, { made, lastFresh, granules });
    return { made, lastFresh, granules };
  }

  private goesOn(passes: number, most = PASSES): boolean {
    return passes < (this.runtime.budget.spent < BUDGET ? most : FEWEST_PASSES);
  }

  private loopAt(id: string, site: number): Loop | undefined {
    let found: Loop | undefined;
    forEachStatement(this.program.functions[this.indexes.get(id) ?? 0].body, (each) => {
      if (each.op === 'loop' && each.site === site) found = each;
    });
    return found;
  }

  /** Cache operations and changes arrive through the tracker's bus, not through this. */
  private machine(): Machine {
    const { accesses, state } = this.tracker;
    const ignore = (): void => {};
    const whole = (address: number): number => (state.device.c7x ? address : address >>> 0);
    return {
      wideAddresses: true,
      read: (row, address, size) => accesses.access(row, whole(address), size, false),
      write: (row, address, size) => {
        accesses.access(row, whole(address), size, true);
        if (this.received) state.waits.writeFlag(state.view.local(whole(address)), state.time);
      },
      stream: (loop) => {
        runStream(accesses, loop);
        this.runtime.budget.spend((state.granules.visits - this.charged) / 2);
        this.charged = state.granules.visits;
      },
      fetch: (row, address, bytes) => {
        const { context } = this.runtime.rows.rows[row];
        accesses.fetch(
          row,
          address,
          bytes,
          this.indexes.get(this.runtime.calls.contexts[context].function) ?? 0,
        );
      },
      idle: ignore,
      maintain: ignore,
      configure: ignore,
    };
  }
}
