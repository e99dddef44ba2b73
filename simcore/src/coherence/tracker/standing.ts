import type { State } from './state';
import type { Side, Transfers } from './transfers';
import { checkTurns } from './turns';

interface Standing {
  channel: string;
  side: Side;
  role: 'source' | 'destination' | 'source once';
}

/** More buffers than any ring has; a channel that is pointed at ever new ones is followed this far. */
const MAX_STANDING = 256;

/**
 * Transfers that run at moments the program does not choose. Which buffer of a ring is in use at a
 * given access is unknown, so a fault is bytes that no operation serves during a whole turn.
 */
export class StandingTransfers {
  private readonly standing = new Map<string, Standing>();

  constructor(
    private readonly state: State,
    private readonly transfers: Transfers,
  ) {}

  get hasRing(): boolean {
    return [...this.standing.values()].some(({ role }) => role !== 'source once');
  }

  /** Returns whether the transfer is new. */
  add(channel: string, side: Side, role: Standing['role']): boolean {
    const key = `${channel} ${role} ${side.range.address} ${side.range.bytes}`;
    if (this.standing.has(key) || this.standing.size === MAX_STANDING) return false;
    this.standing.set(key, { channel, side, role });
    return true;
  }

  /** Judges and ends the transfers of a channel, or all. */
  settle(channel?: string): void {
    this.settleTurns(channel);
    for (const [key, each] of this.standing) {
      if (channel !== undefined && each.channel !== channel) continue;
      this.standing.delete(key);
      if (!this.state.view.needsMaintenance(each.side.range.address)) continue;
      if (each.role === 'destination') this.settleDestination(each.side);
      else this.settleSource(each.side, each.role === 'source');
    }
  }

  private settleTurns(channel: string | undefined): void {
    const rings = new Map<string, Standing[]>();
    for (const each of this.standing.values()) {
      const key = `${each.channel} ${each.role}`;
      const isEnding = channel === undefined || each.channel === channel;
      if (isEnding && each.role !== 'source once')
        rings.set(key, [...(rings.get(key) ?? []), each]);
    }
    for (const ring of rings.values()) {
      const sides = ring.map(({ side }) => side);
      checkTurns(this.state, this.transfers, sides, ring[0].role === 'source');
    }
  }

  private settleSource(side: Side, isRing: boolean): void {
    // Later writes cannot have been sent yet, unless an earlier round made them too.
    const until = isRing ? this.state.waitedAt : side.since;
    this.transfers.visit(side, (granule, mask) => {
      const { writtenAt, flushedAt } = granule;
      const unsent = (writtenAt > side.since ? granule.writtenInCache : granule.dirty) & mask;
      const isServed = flushedAt > Math.min(side.since, writtenAt);
      const isDue = writtenAt < until || (isRing && granule.rewritten);
      if (unsent !== 0 && isDue && !isServed)
        this.transfers.reportDirty('dirty-source', side, granule, unsent);
    });
  }

  private settleDestination(side: Side): void {
    const { row, range, since } = side;
    const { journal, view, waitedAt } = this.state;
    this.transfers.visit(side, (granule, mask) => {
      const { rereader: at, loader: holder, writtenAt } = granule;
      const isLeftDirty = writtenAt > since && writtenAt < waitedAt && granule.flushedAt < since;
      if (granule.reread & mask && granule.rereadAt > since && granule.refreshedAt < since) {
        const address = granule.addressOf(granule.reread & mask);
        const level = view.outermost(address);
        journal.report(
          { kind: 'stale-read', at, other: row, holder, address, range, level },
          { need: 'invalidate', since },
        );
      } else if (isLeftDirty && granule.dirty & mask) {
        this.transfers.reportDirty('dirty-target', side, granule, granule.dirty & mask);
      }
    });
  }
}
