import type { FastMachine } from '../../cache/fast-machine';
import { PairKind } from '../../cache/pair-table';
import {
  Counter,
  COUNTERS_PER_ROW,
  difference,
  sumOf,
  type TallySnapshot,
} from '../../cache/tally';
import type { Stretches } from '../pace';

/** A timed stretch is at least this long, in steps, so that its start and chance matter little. */
export const TIMED_STEPS = 30_000;
/** The most iterations that are only counted, for each that is timed. */
const MOST_UNTIMED = 31;
/** One timed stretch must foretell the stalls of the next this well, or the two are brought closer. */
const TOLERANCE = 0.007;
/** With fewer DRAM requests a step, timing them is no great part of the work. */
const LEAST_REQUESTS_PER_STEP = 1 / 64;

type Drivers = [Counter, number][];

/** Roughly the cycles that each event costs. Only their ratios matter, and only where the mix changes. */
const DRAM_DRIVERS: Drivers = [
  [Counter.l2ReadMisses, 40],
  [Counter.l2WriteMisses, 40],
  [Counter.l2Writebacks, 20],
  [Counter.uncachedReads, 80],
  [Counter.uncachedWrites, 8],
];
const DRIVERS: Drivers = [[Counter.l1dReadMisses, 8], [Counter.l1dWriteMisses, 2], ...DRAM_DRIVERS];

/** What stands still while the machine only counts. */
const TIMED_COUNTERS = [
  Counter.l2Writes,
  Counter.l1dReadStalls,
  Counter.writeBufferStalls,
  ...between(Counter.compulsoryStalls, Counter.l1pCapacityStalls),
  Counter.l2ConflictStalls,
  Counter.uncachedStalls,
];
/** These too, but they follow only the misses that leave L2. */
const DRAM_COUNTERS = [
  Counter.prefetchHits,
  ...between(Counter.dramRequests, Counter.dramTurnaroundStalls + 1),
  ...between(Counter.dramLimits, COUNTERS_PER_ROW),
];

type Advance = (from: number, to: number) => Stretches;

/**
 * Runs a long loop over DRAM with every access going through the caches, but times only some
 * stretches. The others are charged what the last timed one cost for each miss.
 */
export class TimingSamples {
  private model: TallySnapshot | undefined;
  private untimedRatio = 0;
  private untimedLeft = 0;

  constructor(
    private readonly machine: FastMachine,
    /** Stretches are cut at multiples of this. */
    private readonly grain: number,
    private readonly run: Advance,
  ) {}

  /** An iteration costs about `cost` steps. */
  *advance(from: number, to: number, cost: number): Stretches {
    const length =
      this.grain * 2 ** Math.ceil(Math.log2(Math.max(TIMED_STEPS / cost / this.grain, 1)));
    for (let done = from; done < to;) {
      const { model } = this;
      const isTimed = model === undefined || this.untimedLeft <= 0;
      const end = Math.min(done + (isTimed ? length : this.untimedLeft), to);
      if (isTimed) yield* this.timed(done, end, cost);
      else yield* this.untimed(done, end, model);
      this.untimedLeft = isTimed
        ? this.untimedRatio * (end - done)
        : this.untimedLeft - (end - done);
      done = end;
    }
  }

  private *timed(from: number, to: number, cost: number): Stretches {
    const change = yield* this.measured(from, to);
    const steps = (to - from) * cost;
    const isUsable =
      steps >= TIMED_STEPS / 2 &&
      sumOf(change, Counter.dramRequests) >= steps * LEAST_REQUESTS_PER_STEP;
    const stalls = stallsIn(change);
    const error =
      this.model && isUsable ? Math.abs(foretold(this.model, change) - stalls) : Infinity;
    // Even ratios make an odd stride, which visits every phase of a loop that has phases.
    if (error <= TOLERANCE * stalls)
      this.untimedRatio = Math.min(2 * this.untimedRatio + 2, MOST_UNTIMED - 1);
    else
      this.untimedRatio =
        2 * Math.floor(this.untimedRatio / (error > 4 * TOLERANCE * stalls ? 16 : 4));
    if (!isUsable) this.untimedRatio = 0;
    this.model = change;
  }

  private *untimed(from: number, to: number, model: TallySnapshot): Stretches {
    const { machine } = this;
    const { tally } = machine.parts;
    const before = tally.snapshot();
    machine.setTimed(false);
    try {
      yield* this.owned(from, to);
    } finally {
      machine.setTimed(true);
      machine.cyclesExtrapolated = true;
      this.charge(difference(tally.snapshot(), before), model);
    }
  }

  private *measured(from: number, to: number): Stretches<TallySnapshot> {
    const { tally } = this.machine.parts;
    const before = tally.snapshot();
    yield* this.owned(from, to);
    return difference(tally.snapshot(), before);
  }

  private *owned(from: number, to: number): Stretches {
    this.machine.isTimingSampled = true;
    try {
      yield* this.run(from, to);
    } finally {
      this.machine.isTimingSampled = false;
    }
  }

  private charge(change: TallySnapshot, model: TallySnapshot): void {
    const { tally } = this.machine.parts;
    const factors = factorsOf(model, change);
    const outside = factors.map(
      (factor, row) => ratioOf(model, change, row, DRAM_DRIVERS) ?? factor,
    );
    factors.forEach((factor, row) => {
      if (factor === 0) return;
      for (const counter of TIMED_COUNTERS) {
        const index = row * COUNTERS_PER_ROW + counter;
        const isCounted = counter === Counter.l2Writes;
        const owed = factor * model.counts[index] - (isCounted ? change.counts[index] : 0);
        tally.add(row, counter, owed);
      }
      for (const counter of DRAM_COUNTERS) {
        tally.add(row, counter, outside[row] * model.counts[row * COUNTERS_PER_ROW + counter]);
      }
    });
    for (const { victim, culprit, kind, count } of tally.pairs(model)) {
      if (kind === PairKind.dramRow) tally.addPair(victim, culprit, kind, count * outside[victim]);
    }
    this.chargeUnseen(change, factors);
    this.machine.cyclesSkipped += foretold(model, change);
  }

  /** A row that missed only while nothing was timed gets the rough cost of its misses. */
  private chargeUnseen(change: TallySnapshot, factors: number[]): void {
    const { tally } = this.machine.parts;
    factors.forEach((factor, row) => {
      if (factor > 0 || change.counts[row * COUNTERS_PER_ROW + Counter.l1dReadMisses] === 0) return;
      tally.add(row, Counter.l1dReadStalls, driverOf(change, row));
      tally.add(row, Counter.compulsoryStalls, driverOf(change, row));
    });
  }
}

/** For each row, how many times its misses in `change` outweigh those in `model`. */
function factorsOf(model: TallySnapshot, change: TallySnapshot): number[] {
  return Array.from(
    { length: change.counts.length / COUNTERS_PER_ROW },
    (_, row) => ratioOf(model, change, row, DRIVERS) ?? 0,
  );
}

function ratioOf(
  model: TallySnapshot,
  change: TallySnapshot,
  row: number,
  drivers: Drivers,
): number | undefined {
  const known = driverOf(model, row, drivers);
  return known > 0 ? driverOf(change, row, drivers) / known : undefined;
}

function driverOf({ counts }: TallySnapshot, row: number, drivers = DRIVERS): number {
  const start = row * COUNTERS_PER_ROW;
  return drivers.reduce(
    (sum, [counter, cycles]) => sum + cycles * (counts[start + counter] ?? 0),
    0,
  );
}

function foretold(model: TallySnapshot, change: TallySnapshot): number {
  return factorsOf(model, change).reduce((sum, factor, row) => {
    if (factor === 0) return sum;
    const start = row * COUNTERS_PER_ROW;
    const { counts } = model;
    return (
      sum +
      factor * (counts[start + Counter.l1dReadStalls] + counts[start + Counter.writeBufferStalls])
    );
  }, 0);
}

function stallsIn(change: TallySnapshot): number {
  return sumOf(change, Counter.l1dReadStalls) + sumOf(change, Counter.writeBufferStalls);
}

function between(first: number, end: number): Counter[] {
  return Array.from({ length: end - first }, (_, index) => first + index);
}
