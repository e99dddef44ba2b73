import { stateRepeats, type PortState } from '../../dram/port/port';
import type { StateVisitor } from '../../timing/state';
import type { FastCache } from '../fast-cache';
import type { Hierarchy } from '../hierarchy';
import type { LogMark } from '../line-table';
import type { TallySnapshot } from '../tally';
import { HistoryReplay, replayHistories } from './history-replay';
import type { Movement } from './movement';
import { rotationOf } from './period';
import { RecordedState, StateMover } from './recorded-state';

/** What a warp needs of its machine. */
export interface Warpable {
  readonly parts: Hierarchy<FastCache>;
  /** Changes with the configuration, on which the period depends. */
  readonly revision: number;
  cyclesExtrapolated: boolean;
  /** The time that warps have passed over, which the clock does not show. */
  cyclesSkipped: number;
  /** All state within the core but that of the caches. */
  visit(visitor: StateVisitor): void;
}

interface Moment {
  cycle: number;
  transfers: number;
  /** In the order of `LEVELS`. */
  caches: RecordedState[];
  core: RecordedState;
  prefetchers: RecordedState;
  port: PortState;
}

interface Observation extends Moment {
  tally: TallySnapshot;
  marks: LogMark[];
}

const LEVELS = ['l1d', 'l1p', 'l2'] as const;

/** A longer period takes in longer cycles of the state, and is checked less often. */
const FAILURES_PER_DOUBLING = 6;

/**
 * Stale prefetch slots and open DRAM rows can keep the outside from ever repeating. They are worth
 * a few hundred cycles, so a period this long is scaled with well under 1% of error.
 */
const CYCLES_TO_EXTRAPOLATE = 2 ** 17;

/**
 * Jumps over the iterations of one run of a loop once the machine's state repeats up to a shift in
 * addresses (Morelli and Reineke, "Warping Cache Simulation of Polyhedral Programs", 2022).
 *
 * Run `period` iterations, call `skip`, and repeat; `period` may change at each call. Call `end`
 * on leaving the loop. Times in the state are relative, so the clock does not jump.
 */
export class Warp {
  private observation: Observation | undefined;
  private failures = 0;
  private readonly caches: FastCache[];
  private readonly revision: number;

  constructor(
    private readonly machine: Warpable,
    private readonly movement: Movement,
    public period: number,
  ) {
    this.caches = LEVELS.map((level) => machine.parts[level]);
    this.revision = machine.revision;
  }

  /** Returns how many of the iterations left the machine and the whole tally have moved past. */
  skip(iterationsLeft: number): number {
    const usable = iterationsLeft - this.movement.edgeIterations;
    const isValid = this.machine.revision === this.revision;
    let now: Moment | undefined;
    let skipped = 0;
    if (isValid && this.observation && usable >= this.period) {
      now = this.record();
      skipped = this.period * this.jump(this.observation, now, Math.floor(usable / this.period));
      if (skipped > 0) now = undefined;
      else if (++this.failures % FAILURES_PER_DOUBLING === 0) this.period *= 2;
    }
    this.end();
    if (isValid && usable - skipped >= 2 * this.period) this.observe(now ?? this.record());
    return skipped;
  }

  end(): void {
    this.observation?.marks.forEach((mark, index) => this.caches[index].table.unwatch(mark));
    this.observation = undefined;
  }

  private record(): Moment {
    const { clock, backing } = this.machine.parts;
    // First, because it lets the controller serve the writes that are due.
    const port = backing.port.state(clock.now);
    const core = new RecordedState();
    const prefetchers = new RecordedState();
    const caches = this.caches.map(() => new RecordedState());
    this.caches.forEach((cache, index) => cache.visit(caches[index]));
    this.machine.visit(core);
    backing.visit(prefetchers, clock.now);
    const cycle = clock.now + this.machine.cyclesSkipped;
    return { cycle, transfers: backing.transfers, caches, core, prefetchers, port };
  }

  private observe(now: Moment): void {
    const marks = this.caches.map((cache) => cache.table.watch());
    this.observation = { ...now, marks, tally: this.machine.parts.tally.snapshot() };
  }

  /** Returns the number of periods jumped. */
  private jump(then: Observation, now: Moment, most: number): number {
    const { movement, period } = this;
    if (!then.core.contentsRepeatIn(now.core, movement, period)) return 0;
    const wentOutside = now.transfers !== then.transfers;
    const rotation = rotationOf(this.machine.parts, movement, period);
    const isExact = !(wentOutside && rotation.dram) && this.timingRepeats(then, now, wentOutside);
    if (!isExact && !(wentOutside && now.cycle - then.cycle >= CYCLES_TO_EXTRAPOLATE)) return 0;

    const replays = LEVELS.flatMap(
      (level, index) => this.replayOf(index, rotation[level], then, now) ?? [],
    );
    const periods = replays.length === LEVELS.length ? replayHistories(replays, most) : 0;
    if (periods === 0) return 0;
    this.move(periods * period, wentOutside);
    this.machine.parts.tally.addScaled(then.tally, periods);
    this.machine.cyclesSkipped += periods * (now.cycle - then.cycle);
    if (!isExact) this.machine.cyclesExtrapolated = true;
    return periods;
  }

  /** Undefined if the cache has not repeated. Sets can rotate only if nothing in them stays put. */
  private replayOf(
    index: number,
    rotates: boolean,
    then: Observation,
    now: Moment,
  ): HistoryReplay | undefined {
    const { movement, period } = this;
    const cache = this.caches[index];
    if (!then.caches[index].contentsRepeatIn(now.caches[index], movement, period)) return undefined;
    if (rotates && !then.caches[index].movesWholly(movement)) return undefined;
    const effect = cache.table.effectSince(then.marks[index]);
    const replay = effect && new HistoryReplay(cache, effect, movement, period);
    return rotates && replay?.usedFixedLines ? undefined : replay;
  }

  private timingRepeats(then: Moment, now: Moment, wentOutside: boolean): boolean {
    const { movement, period } = this;
    if (!then.core.timingRepeatsIn(now.core, movement, period)) return false;
    // Writes left in the controller by earlier code must not be counted once a period.
    if (!wentOutside) return then.port.addresses.length === now.port.addresses.length;
    return (
      then.prefetchers.timingRepeatsIn(now.prefetchers, movement, period) &&
      stateRepeats(then.port, now.port, (address) => movement.after(period, address))
    );
  }

  private move(iterations: number, wentOutside: boolean): void {
    const { clock, backing } = this.machine.parts;
    const mover = new StateMover(this.movement, iterations);
    for (const part of [...this.caches, this.machine]) part.visit(mover);
    if (!wentOutside) return;
    backing.visit(mover, clock.now);
    backing.port.jump(0, (address) => mover.address(address) >>> 0);
  }
}
