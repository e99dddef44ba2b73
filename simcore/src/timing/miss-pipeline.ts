import type { Device } from '../devices/device';
import type { StateVisitor } from './state';

/** How a read miss overlaps the one before it. */
const SINGLE = 0;
const PARALLEL = 1;
const CONSECUTIVE = 2;
const AFTER_PAIR = 3;
const OVERLAPS = 4;

const NO_SET = -1;

/**
 * The timing of L1D read misses and of the victim buffer (SPRU610 3.2.4, SPRUGY8 3.2.1). A miss is
 * `begin`, a request to memory at `issuedAt`, then `end`.
 */
export class MissPipeline {
  /** When the present miss's request leaves: before the core reaches it, if it overlaps. */
  issuedAt = 0;
  private overlap = SINGLE;
  private endedAt = -Infinity;
  private previousEndedAt = -Infinity;
  /** The sets of the misses still in the pipeline. */
  private lastSet = NO_SET;
  private pairedSet = NO_SET;
  /** The last miss had to wait for its set, which stops L1D from looking ahead. */
  private blocked = false;
  private victimLeavesAt = 0;
  private victimSet = NO_SET;

  /** By overlap, for L2 SRAM and then for L2 cache. */
  private readonly stalls: Float64Array;
  private readonly victimDrain: number;
  private readonly overlapsWithinSet: boolean;
  private readonly readsPassVictims: boolean;

  constructor({ timing, policy }: Device) {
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
  victimWait(set: number, hasDirtyVictim: boolean, now: number): number {
    if (this.victimLeavesAt <= now) return 0;
    const passes = this.readsPassVictims && !hasDirtyVictim && set !== this.victimSet;
    return passes ? 0 : this.victimLeavesAt - now;
  }

  /** `waited` says that the write or victim buffer held this miss up. */
  begin(set: number, now: number, waited: boolean): void {
    const distance = now - this.endedAt;
    const follows = distance <= 1 && !waited && !this.blocked;
    const sameSet = set === this.lastSet || set === this.pairedSet;
    const allowed = !sameSet || (distance === 0 && this.overlapsWithinSet);
    this.blocked = distance <= 1 && !allowed;
    if (follows && allowed) {
      if (distance === 0) this.overlap = PARALLEL;
      else this.overlap = this.overlap === PARALLEL ? AFTER_PAIR : CONSECUTIVE;
      // Two requests can be outstanding, so this one waits for the last but one.
      this.issuedAt = Math.max(this.issuedAt + distance, this.previousEndedAt);
    } else {
      this.overlap = SINGLE;
      this.issuedAt = now;
    }
    this.pairedSet = this.overlap === PARALLEL ? this.lastSet : NO_SET;
    this.lastSet = set;
  }

  /** What the present miss costs if L2 has the data. */
  stallOnHit(viaL2Cache: boolean): number {
    return this.stalls[viaL2Cache ? OVERLAPS + this.overlap : this.overlap];
  }

  /** What a miss that overlaps nothing costs if L2 has the data. */
  singleStall(viaL2Cache: boolean): number {
    return this.stalls[viaL2Cache ? OVERLAPS : SINGLE];
  }

  end(now: number, hasDirtyVictim: boolean): void {
    this.previousEndedAt = this.overlap === SINGLE ? this.issuedAt : this.endedAt;
    this.endedAt = now;
    if (!hasDirtyVictim) return;
    this.victimLeavesAt = now + this.victimDrain;
    this.victimSet = this.lastSet;
  }

  visit(visitor: StateVisitor, now: number): void {
    visitor.timing(Math.max(this.victimLeavesAt - now, 0));
    if (this.victimLeavesAt > now) visitor.timing(this.victimSet);
    if (now - this.endedAt > 1) return;
    const times = [this.endedAt, this.previousEndedAt, this.issuedAt].map((time) => time - now);
    const rest = [this.overlap, this.lastSet, this.pairedSet, Number(this.blocked)];
    for (const value of [...times, ...rest]) visitor.timing(value);
  }
}
