import { Memory } from '../../cache/address-map';
import type { FastMachine } from '../../cache/fast-machine';
import {
  Counter,
  COUNTERS_PER_ROW,
  difference,
  sumOf,
  type TallySnapshot,
} from '../../cache/tally';
import type { Stretches } from '../pace';
import type { Motion } from './motion';

/** One iteration settles L1D, the next L2, and the third is like all that follow. */
const SETTLING = 3;
/** Bank conflicts vary within a line; with this share of misses they are lost among DRAM stalls. */
const LEAST_MISS_SHARE = 1 / 4;
/** Of the stalls. */
const TOLERANCE = 0.007;
/** A snapshot of the tally costs an access for this many counters. */
const COUNTERS_PER_ACCESS = 8;

/**
 * Runs a loop that walks columns. Its iterations miss on the same lines in the same order until a
 * column reaches the next line, and an LRU cache that has seen a sequence answers it the same way
 * every further time.
 */
export class SameLines {
  /** So many iterations have stalled as the third foretold, although their banks differ. */
  private longestEven = 0;

  private constructor(
    private readonly machine: FastMachine,
    private readonly motion: Motion,
  ) {}

  static plan(
    machine: FastMachine,
    motion: Motion,
    accesses: number,
    misses: number,
  ): SameLines | undefined {
    const { device, tally, l1d } = machine.parts;
    const applies =
      motion.outline.isComplete &&
      !device.policy.inclusive &&
      misses >= LEAST_MISS_SHARE * accesses &&
      accesses * COUNTERS_PER_ACCESS > tally.rowCount * COUNTERS_PER_ROW &&
      motion.groups.some(({ shift }) => shift !== 0) &&
      motion.groups.every(({ shift }) => Math.abs(shift) * SETTLING < l1d.shape.lineBytes);
    return applies ? new SameLines(machine, motion) : undefined;
  }

  *advance(from: number, to: number): Stretches {
    for (let done = from; done < to;) {
      const end = Math.min(done + this.lengthAt(done), to);
      if (end - done > SETTLING) yield* this.alike(done, end);
      else yield [done, end];
      done = end;
    }
  }

  /** The last iteration runs as the third, so that the lines remember how far they were used. */
  private *alike(from: number, to: number): Stretches {
    const { machine } = this;
    const { tally, clock } = machine.parts;
    const misses = (): number =>
      tally.total(Counter.l1dReadMisses) + tally.total(Counter.l1dWriteMisses);
    yield [from, from + 1];
    const afterFirst = misses();
    yield [from + 1, from + 2];
    const [afterSecond, before, startedAt] = [misses(), tally.snapshot(), clock.now];
    yield [to - 1, to];
    const change = difference(tally.snapshot(), before);
    const usedDram = sumOf(change, Counter.dramRequests) > 0;
    const isSettled = misses() - afterSecond === afterSecond - afterFirst;
    const [left, cycles] = [to - from - SETTLING, clock.now - startedAt];
    if (!isSettled) return yield [from + 2, to - 1];
    const isExact = !usedDram && this.takesSameTime(change);
    if (!isExact && !usedDram && left > this.longestEven) {
      return yield* this.compared(from + 2, to - 1, stallsWithBanks(change));
    }
    tally.addDifference(change, left);
    machine.cyclesSkipped += left * cycles;
    if (!isExact) machine.cyclesExtrapolated = true;
  }

  /** Runs iterations that might have been multiplied, to see whether later ones may be. */
  private *compared(from: number, to: number, stallsOfOne: number): Stretches {
    const { tally, map } = this.machine.parts;
    const before = stallsWithBanks(tally.view());
    yield [from, to];
    const stalls = stallsWithBanks(tally.view()) - before;
    const isEven = Math.abs(stalls - (to - from) * stallsOfOne) <= TOLERANCE * stalls;
    // Cycles on chip stay exact.
    const isOutside = this.motion.groups.some(
      ({ origin }) => map.memoryAt(origin) === Memory.external,
    );
    if (isEven && isOutside) this.longestEven = to - from;
  }

  /** Where in its line an access falls matters only to the banks and to stores that may merge. */
  private takesSameTime({ counts }: TallySnapshot): boolean {
    const { weight } = this.machine.parts.tally;
    return this.motion.outline.walks.every((walk) => {
      const count = (counter: Counter): number => counts[walk.row * COUNTERS_PER_ROW + counter];
      const misses = count(Counter.l1dReadMisses) + count(Counter.l1dWriteMisses);
      const alwaysMisses = misses === count(Counter.l1dReads) + count(Counter.l1dWrites);
      return (
        this.motion.shiftOf(walk) === 0 || (alwaysMisses && count(Counter.l1dWrites) <= weight)
      );
    });
  }

  /** How many iterations from this one on touch the same lines. */
  private lengthAt(iteration: number): number {
    const { lineBytes } = this.machine.parts.l1d.shape;
    let length = Infinity;
    for (const walk of this.motion.outline.walks) {
      const shift = this.motion.shiftOf(walk);
      if (shift === 0) continue;
      // The walk's accesses lie at offsets in their lines that are multiples of this apart.
      const bits = walk.times > 1 ? walk.stride | lineBytes : lineBytes;
      const spacing = bits & -bits;
      const below = (walk.address + iteration * shift) % spacing;
      const above = spacing - below - walk.size;
      if (above < 0) return 1;
      length = Math.min(length, 1 + Math.floor((shift > 0 ? above : below) / Math.abs(shift)));
    }
    return length;
  }
}

function stallsWithBanks(counts: TallySnapshot): number {
  const kinds = [Counter.l1dReadStalls, Counter.writeBufferStalls, Counter.bankStalls];
  return kinds.reduce((sum, kind) => sum + sumOf(counts, kind), 0);
}
