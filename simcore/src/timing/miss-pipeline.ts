import type { CacheShape } from '../devices/cache-setup';
import type { Device } from '../devices/device';

/** The longest step of a stream that takes every word: two doublewords. */
const DENSE_STEP = 16;

/** How a read miss overlaps the one before it. */
const enum Overlap {
  single,
  parallel,
  consecutive,
  afterPair,
  kinds,
}

/**
 * The timing of L1D read misses and of the victim buffer (SPRU610 3.2.4, SPRUGY8 3.2.1). A miss is
 * `begin`, a request to memory at `issuedAt`, then `end`.
 */
export class MissPipeline {
  /** When the present miss's request leaves: before the core reaches it, if it overlaps. */
  issuedAt = 0;
  private overlap: Overlap = Overlap.single;
  private endedAt = -Infinity;
  private previousEndedAt = -Infinity;
  /** The addresses of the last miss, and of the one in parallel with it or else its own again. */
  private lastMiss = 0;
  private pairedMiss = 0;
  /** The last miss had to wait for its set, which stops L1D from looking ahead. */
  private blocked = false;
  /** The hit just before the present miss, and the one just before the last. NaN for none. */
  private hit = NaN;
  private hitBeforeLast = NaN;
  private victimLeavesAt = 0;
  private victimMiss = 0;

  /** By overlap, for L2 SRAM and then for L2 cache. */
  private readonly stalls: Float64Array;
  private readonly victimDrain: number;
  private readonly overlapsWithinSet: boolean;
  private readonly readsPassVictims: boolean;

  constructor(
    { timing, policy }: Device,
    private readonly l1d: { readonly shape: CacheShape },
  ) {
    this.stalls = Float64Array.of(
      timing.l2SramSingle,
      timing.l2SramParallel,
      timing.l2SramConsecutive,
      timing.l2SramAfterPair,
      timing.l2CacheSingle,
      timing.l2CacheParallel,
      timing.l2CacheConsecutive,
      timing.l2CacheAfterPair,
    );
    this.victimDrain = timing.victimDrain;
    this.overlapsWithinSet = policy.overlapsWithinSet;
    this.readsPassVictims = policy.readsPassVictims;
  }

  /** The cycles that a miss must wait for the victim buffer. */
  victimWait(address: number, hasDirtyVictim: boolean, now: number): number {
    if (this.victimLeavesAt <= now) return 0;
    const passes =
      this.readsPassVictims && !hasDirtyVictim && !this.shareSet(address, this.victimMiss);
    return passes ? 0 : this.victimLeavesAt - now;
  }

  /** L1D looks no further ahead than a hit in the set that it is still filling. */
  noteHit(address: number): void {
    if (this.shareSet(address, this.lastMiss)) this.blocked = true;
    this.hit = address;
  }

  /** `waited` says that the write or victim buffer held this miss up. */
  begin(address: number, now: number, waited: boolean): void {
    const distance = now - this.endedAt;
    const overlap = distance > 1 ? this.alone() : this.following(address, distance, waited);
    // Two requests can be outstanding, so one that overlaps waits for the last but one.
    this.issuedAt =
      overlap === Overlap.single ? now : Math.max(this.issuedAt + distance, this.previousEndedAt);
    this.overlap = overlap;
    this.pairedMiss = overlap === Overlap.parallel ? this.lastMiss : address;
    this.lastMiss = address;
    this.hitBeforeLast = this.hit;
    this.hit = NaN;
  }

  /** What the present miss costs if L2 has the data. */
  stallOnHit(viaL2Cache: boolean): number {
    return this.stalls[viaL2Cache ? Overlap.kinds + this.overlap : this.overlap];
  }

  /** What a miss that overlaps nothing costs if L2 has the data. */
  singleStall(viaL2Cache: boolean): number {
    return this.stalls[viaL2Cache ? Overlap.kinds : Overlap.single];
  }

  end(now: number, hasDirtyVictim: boolean): void {
    this.previousEndedAt = this.overlap === Overlap.single ? this.issuedAt : this.endedAt;
    this.endedAt = now;
    if (!hasDirtyVictim) return;
    this.victimLeavesAt = now + this.victimDrain;
    this.victimMiss = this.lastMiss;
  }

  private alone(): Overlap {
    this.blocked = false;
    return Overlap.single;
  }

  private following(address: number, distance: number, waited: boolean): Overlap {
    const wasBlocked = this.blocked;
    const sameSet =
      this.shareSet(address, this.lastMiss) || this.shareSet(address, this.pairedMiss);
    const waitsForFill = sameSet || (distance === 0 && this.walksOn(address));
    this.blocked = waitsForFill && !(distance === 0 && this.overlapsWithinSet);
    if (waited || wasBlocked || this.blocked) return Overlap.single;
    if (distance === 0) return Overlap.parallel;
    return this.overlap === Overlap.parallel ? Overlap.afterPair : Overlap.consecutive;
  }

  /**
   * Whether a miss is the next step of a stream that hit a cycle ago. Such a stream is back in the
   * line while it is being filled, so it gains nothing from the miss beside it.
   */
  private walksOn(address: number): boolean {
    return Math.abs(address - this.hitBeforeLast) <= DENSE_STEP;
  }

  private shareSet(first: number, second: number): boolean {
    const { sets, lineBytes } = this.l1d.shape;
    return ((first ^ second) & ((sets - 1) * lineBytes)) === 0;
  }
}
