import type { Digest } from '../../cache/fast/digests';
import type { FastMachine } from '../../cache/fast-machine';
import { canMove } from '../../cache/warp/period';
import type { Stretches } from '../pace';
import type { Runtime } from '../runtime';
import type { Motion } from './motion';

/** A window of fewer accesses spends too much on its edges; one of more takes too long to record. */
const FEWEST_ACCESSES = 8192;
const MOST_ACCESSES = 2 ** 19;
/** A window may move this share of an L1D way, so that its lines seldom crowd a set. */
const WAY_SHARE = 1 / 4;
/** Recording and digesting an access costs about this many simulated ones. */
const RECORDING_COST = 1.5;
/** Digests must save this many times what they cost to make, and cost this share of plain work. */
const PAYBACK = 2;
const MOST_COST_SHARE = 0.6;
/** Digests that fail this many times more than they succeed are given up. */
const MOST_FAILURES = 16;
/** Sooner than that a window is halved, which leaves it fewer lines, down to this many accesses. */
const FAILURES_BEFORE_SHORTENING = 3;
const FEWEST_ACCESSES_WHERE_CROWDED = 256;

/** The digests of one loop, kept for as long as its runs look alike. */
export interface Shelf {
  signature: string;
  revision: number;
  digests: Map<string, Digest>;
  /** Steps spent on such runs so far. */
  seen: number;
  /** Replays, less those that failed; far below zero where digests do not pay. */
  credit: number;
  /** Longer windows have crowded the sets. */
  longest: number;
}

/** What one iteration took. */
export interface Effort {
  steps: number;
  accesses: number;
  misses: number;
}

/** Runs a regular loop in windows of a few iterations, each by replaying a digest. */
export class Windows {
  private readonly bases: Int32Array;
  /** The digests of whole windows, which come round in turn. */
  private readonly inTurn: (Digest | undefined)[] = [];

  private constructor(
    private readonly runtime: Runtime,
    private readonly machine: FastMachine,
    private readonly motion: Motion,
    private readonly shelf: Shelf,
    private readonly effort: Effort,
    public length: number,
    /** Iterations after which the groups stand in their lines and banks as before. */
    private readonly period: number,
  ) {
    this.bases = new Int32Array(motion.groups.length);
  }

  static plan(
    runtime: Runtime,
    machine: FastMachine,
    motion: Motion,
    { slot, trips, effort }: { slot: number; trips: number; effort: Effort },
  ): Windows | undefined {
    const { accesses, steps, misses } = effort;
    const { sets, ways, lineBytes } = machine.parts.l1d.shape;
    const fits = accesses > 0 && accesses <= MOST_ACCESSES && misses <= (sets * ways) / 2;
    if (!fits || !canDigest(machine, motion)) return undefined;
    const shelf = shelfFor(runtime, slot, motion.signature(), machine.revision);
    shelf.seen += steps * trips;
    let period = 1;
    while (motion.groups.some(({ shift }) => (period * shift) % grainOf(machine) !== 0))
      period *= 2;
    const moved = Math.max(...motion.groups.map(({ shift }) => Math.abs(shift)));
    const longest = Math.min(
      (sets * lineBytes * WAY_SHARE) / moved,
      MOST_ACCESSES / accesses,
      trips / 8,
      shelf.longest,
    );
    let length = 1;
    while (2 * length <= longest && (length < period || length * accesses < FEWEST_ACCESSES))
      length *= 2;
    const outlay = Math.max(period, length) * accesses * RECORDING_COST;
    const pays = shelf.seen >= PAYBACK * outlay && outlay < runtime.budget.loopAllowance / 2;
    if (!pays || shelf.credit < -MOST_FAILURES) return undefined;
    return new Windows(runtime, machine, motion, shelf, effort, length, period);
  }

  /** Yields only the iterations that must be run, for real or to be recorded. Returns how far it came. */
  *advance(from: number, to: number): Stretches<number> {
    const { shelf, bases } = this;
    let done = from;
    while (done + this.length <= to && shelf.credit >= -MOST_FAILURES) {
      const { length } = this;
      const turn = done % Math.max(this.period, length);
      const digest = (this.inTurn[turn] ??= yield* this.digestAt(done));
      this.motion.placeAt(done, bases);
      if (digest.replay(bases)) {
        shelf.credit = Math.min(shelf.credit + 1, MOST_FAILURES);
        this.runtime.budget.spend(digest.cost);
      } else {
        if (--shelf.credit === -FAILURES_BEFORE_SHORTENING) this.shorten();
        yield [done, done + length];
      }
      done += length;
    }
    return done;
  }

  private shorten(): void {
    const length = this.length / 2;
    if (length < 1 || length * this.effort.accesses < FEWEST_ACCESSES_WHERE_CROWDED) return;
    this.length = this.shelf.longest = length;
    this.shelf.credit = 0;
    this.inTurn.length = 0;
  }

  private *digestAt(from: number): Stretches<Digest> {
    const { runtime, machine, motion, shelf, length } = this;
    const bases = motion.basesAt(from);
    const key = `${length} ${bases.map((base) => base % grainOf(machine)).join()}`;
    const known = shelf.digests.get(key);
    if (known) return known;
    yield* runtime.tapped(machine.digester.record(), from, from + length);
    const digest = machine.digester.ofRecording(motion.groupOfRow, bases);
    runtime.budget.spend(length * this.effort.accesses);
    if (digest.cost > MOST_COST_SHARE * length * this.effort.steps) shelf.credit = -Infinity;
    shelf.digests.set(key, digest);
    return digest;
  }
}

function shelfFor({ shelves }: Runtime, slot: number, signature: string, revision: number): Shelf {
  const kept = shelves.get(slot);
  if (kept?.revision === revision && kept.signature === signature) return kept;
  for (const digest of kept?.digests.values() ?? []) digest.release();
  const shelf = { signature, revision, digests: new Map(), seen: 0, credit: 0, longest: Infinity };
  shelves.set(slot, shelf);
  return shelf;
}

/** An inclusive L2 can take a line away from L1D at any time. */
function canDigest({ parts }: FastMachine, { groups }: Motion): boolean {
  const { device, map, l2 } = parts;
  const isInclusive = device.policy.inclusive && l2.shape.ways > 0;
  return groups.every(
    (group) =>
      canMove(parts, group) &&
      !(isInclusive && map.isCacheableInL2(group.origin, map.memoryAt(group.origin))),
  );
}

function grainOf({ parts }: FastMachine): number {
  const { banks } = parts.device;
  return Math.max(parts.l1d.shape.lineBytes, banks.count * banks.bytes);
}
