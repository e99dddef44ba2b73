import { stateRepeats, type PortState } from '../../dram/port/port';
import { areEqual } from '../../program/numbers';
import { Level, Part } from '../codes/kernel-contract';
import type { KernelParts } from '../fast/kernel-parts';
import type { TallySnapshot } from '../tally';
import type { Movement } from './movement';
import { rotationOf, type Rotation } from './period';

/** What a warp needs of its machine. */
export interface Warpable {
  readonly parts: KernelParts;
  /** Changes with the configuration, on which the period depends. */
  readonly revision: number;
  cyclesExtrapolated: boolean;
  /** The time that warps have passed over, which the clock does not show. */
  cyclesSkipped: number;
}

/** Two states of a part have equal lists if the later is the earlier, moved with the loop. */
interface PartState {
  contents: Int32Array;
  /** Of what affects only cycles. */
  timings: Int32Array;
  movesWholly: boolean;
}

interface Moment {
  cycle: number;
  transfers: number;
  /** By level. */
  caches: PartState[];
  core: PartState;
  prefetchers: PartState;
  port: PortState;
}

/** A position in a level's log of histories. It is void once the generation has changed. */
interface LogMark {
  generation: number;
  position: number;
}

interface Observation extends Moment {
  tally: TallySnapshot;
  marks: LogMark[];
}

const LEVELS = [Level.l1d, Level.l1p, Level.l2];
const CACHES = [Part.l1d, Part.l1p, Part.l2];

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
  private readonly revision: number;

  constructor(
    private readonly machine: Warpable,
    private readonly movement: Movement,
    public period: number,
  ) {
    this.revision = machine.revision;
  }

  /** Returns how many of the iterations left the machine and the whole tally have moved past. */
  skip(iterationsLeft: number): number {
    const usable = iterationsLeft - this.movement.edgeIterations;
    const isValid = this.machine.revision === this.revision;
    let now: Moment | undefined;
    let skipped = 0;
    if (isValid && this.observation && usable >= this.period) {
      now = this.record(iterationsLeft);
      skipped = this.period * this.jump(this.observation, now, Math.floor(usable / this.period));
      if (skipped > 0) now = undefined;
      else if (++this.failures % FAILURES_PER_DOUBLING === 0) this.period *= 2;
    }
    this.end();
    if (isValid && usable - skipped >= 2 * this.period)
      this.observe(now ?? this.record(iterationsLeft - skipped));
    return skipped;
  }

  end(): void {
    const kernel = this.machine.parts.settled;
    this.observation?.marks.forEach((mark, level) =>
      kernel.unwatchHistories(level, mark.generation),
    );
    this.observation = undefined;
  }

  private record(iterationsLeft: number): Moment {
    const { clock, backing, kernel, settled } = this.machine.parts;
    // First, because it lets the controller serve the writes that are due.
    const port = backing.port.state(clock.now);
    settled.clearMovement();
    for (const { origin, length, shift } of this.movement.ranges) {
      settled.addMovingRange(origin, length, shift);
    }
    const stateOf = (part: Part): PartState => {
      settled.recordPart(part, iterationsLeft);
      return {
        contents: kernel.listed(settled.contents.value).slice(),
        timings: kernel.listed(settled.timings.value).slice(),
        movesWholly: settled.recordedLinesAllMove() !== 0,
      };
    };
    return {
      cycle: clock.now + this.machine.cyclesSkipped,
      transfers: backing.transfers,
      caches: CACHES.map(stateOf),
      core: stateOf(Part.core),
      prefetchers: stateOf(Part.prefetchers),
      port,
    };
  }

  private observe(now: Moment): void {
    const { settled, tally } = this.machine.parts;
    const marks = LEVELS.map((level) => ({
      generation: settled.logGeneration(level),
      position: settled.watchHistories(level),
    }));
    this.observation = { ...now, marks, tally: tally.snapshot() };
  }

  /** Returns the number of periods jumped. The kernel still has the movement from `record`. */
  private jump(then: Observation, now: Moment, most: number): number {
    const { machine, movement, period } = this;
    if (!areEqual(then.core.contents, now.core.contents)) return 0;
    const wentOutside = now.transfers !== then.transfers;
    const rotation = rotationOf(machine.parts, movement, period);
    const isExact = !(wentOutside && rotation.dram) && this.timingRepeats(then, now, wentOutside);
    if (!isExact && !(wentOutside && now.cycle - then.cycle >= CYCLES_TO_EXTRAPOLATE)) return 0;

    if (!this.cachesRepeat(then, now, rotation)) return 0;
    // Only the warps around this one need a log of the replay.
    this.end();
    const periods = machine.parts.settled.replayHistories(most);
    if (periods === 0) return 0;
    this.move(periods * period, wentOutside);
    machine.parts.tally.addScaled(then.tally, periods);
    machine.cyclesSkipped += periods * (now.cycle - then.cycle);
    if (!isExact) machine.cyclesExtrapolated = true;
    return periods;
  }

  /** Also gathers the histories to replay. Sets can rotate only if nothing in them stays put. */
  private cachesRepeat(then: Observation, now: Moment, rotation: Rotation): boolean {
    const kernel = this.machine.parts.settled;
    const rotates = [rotation.l1d, rotation.l1p, rotation.l2];
    const contentsRepeat = (level: Level): boolean =>
      areEqual(then.caches[level].contents, now.caches[level].contents) &&
      (then.caches[level].movesWholly || !rotates[level]);
    const historiesMayRepeat = ({ generation, position }: LogMark, level: Level): boolean =>
      generation === kernel.logGeneration(level) &&
      kernel.gatherHistories(level, position, this.period, rotates[level]) !== 0;
    kernel.clearHistories();
    return LEVELS.every(contentsRepeat) && then.marks.every(historiesMayRepeat);
  }

  private timingRepeats(then: Moment, now: Moment, wentOutside: boolean): boolean {
    const { movement, period } = this;
    if (!areEqual(then.core.timings, now.core.timings)) return false;
    // Writes left in the controller by earlier code must not be counted once a period.
    if (!wentOutside) return then.port.addresses.length === now.port.addresses.length;
    return (
      areEqual(then.prefetchers.timings, now.prefetchers.timings) &&
      stateRepeats(then.port, now.port, (address) => movement.after(period, address))
    );
  }

  private move(iterations: number, wentOutside: boolean): void {
    const { settled, backing } = this.machine.parts;
    for (const part of [...CACHES, Part.core]) settled.movePart(part, iterations);
    if (!wentOutside) return;
    settled.movePart(Part.prefetchers, iterations);
    backing.port.jump(0, (address) => this.movement.after(iterations, address) >>> 0);
  }
}
