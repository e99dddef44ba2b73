import type { Timing } from '../device/protocol';

/** Decides when the refreshes that fall due, one every tREFI, are made. */
export abstract class RefreshPolicy {
  /** When the oldest refresh not yet made fell, or will fall, due. */
  protected dueAt: number;
  protected lastAt = 0;

  constructor(protected readonly timing: Timing) {
    this.dueAt = timing.tREFI;
  }

  /** When a refresh starts if the queue, empty since `idleSince`, stays so. */
  abstract whenIdle(idleSince: number): number;
  /** From when a refresh goes ahead of a waiting read or write. */
  abstract whenBusy(isWrite: boolean): number;

  refreshed(time: number): void {
    this.dueAt += this.timing.tREFI;
    this.lastAt = time;
  }

  /** Passes over the refreshes of a long pause, all but the last few. Returns their number. */
  skipIdle(until: number): number {
    const { tREFI } = this.timing;
    const skipped = Math.floor((until - this.dueAt) / tREFI) - 1;
    if (skipped <= 0 || this.lastAt >= this.dueAt) return 0;
    this.dueAt += skipped * tREFI;
    this.lastAt += skipped * tREFI;
    return skipped;
  }

  /** When more than `count` refreshes will be owed. */
  protected backlogExceeds(count: number): number {
    return this.dueAt + count * this.timing.tREFI;
  }
}

class NoRefresh extends RefreshPolicy {
  whenIdle(): number {
    return Infinity;
  }

  whenBusy(): number {
    return Infinity;
  }
}

class PeriodicRefresh extends RefreshPolicy {
  whenIdle(): number {
    return this.dueAt;
  }

  whenBusy(): number {
    return this.dueAt;
  }
}

/** Backlog levels of SPRU986B 2.9 (Must is unconfirmed), and the rule of SPRUH82C 14.2.7. */
const NEED_BACKLOG = 7;
const MUST_BACKLOG = 11;
const INTERVALS_BEFORE_FORCING = 8;
const FORCED_REFRESHES = 4;

/** TI's order of urgency: Must refresh, read, Need refresh, write, May refresh. */
class EmifRefresh extends RefreshPolicy {
  private forced = 0;

  whenIdle(): number {
    return this.dueAt;
  }

  whenBusy(isWrite: boolean): number {
    if (this.forced > 0) return 0;
    return Math.min(this.mustAt(), isWrite ? this.backlogExceeds(NEED_BACKLOG) : Infinity);
  }

  override refreshed(time: number): void {
    if (this.forced > 0) this.forced--;
    else if (time >= this.mustAt()) this.forced = FORCED_REFRESHES - 1;
    super.refreshed(time);
  }

  private mustAt(): number {
    const starvedAt = this.lastAt + INTERVALS_BEFORE_FORCING * this.timing.tREFI;
    return Math.min(starvedAt, this.backlogExceeds(MUST_BACKLOG));
  }
}

const MAX_POSTPONED = 7;

/** Elastic refresh (Stuecheli et al.): waits for an idle spell, a shorter one the more is owed. */
class ElasticRefresh extends RefreshPolicy {
  whenIdle(idleSince: number): number {
    const { tREFI, tRFC } = this.timing;
    const postponed = Math.max(0, Math.floor((idleSince - this.dueAt) / tREFI));
    const patience = Math.ceil(tRFC * Math.max(0, 1 - postponed / MAX_POSTPONED));
    return Math.max(this.dueAt, idleSince + patience);
  }

  whenBusy(): number {
    return this.backlogExceeds(MAX_POSTPONED);
  }
}

export const refreshPolicies = {
  emif: EmifRefresh,
  periodic: PeriodicRefresh,
  elastic: ElasticRefresh,
  off: NoRefresh,
} satisfies Record<string, new (timing: Timing) => RefreshPolicy>;

export type RefreshPolicyName = keyof typeof refreshPolicies;
