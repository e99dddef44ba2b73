import type { Granule } from './granules';
import { covers, serves } from './journal';
import type { State } from './state';
import type { Side, Transfers } from './transfers';

/** Bytes of a ring's buffer that were dirty when the ring was started. */
interface Start {
  side: Side;
  granule: Granule;
  mask: number;
  writer: number;
  writtenAt: number;
}

/**
 * A ring sends each buffer once before the core has refilled any. Its port may be started much
 * later than its channel, so any write-back of the start-up will do, but not one of the rounds.
 */
export class RingStarts {
  private fresh: Start[] = [];
  /** Those that were still dirty when the core first waited. */
  private readonly held: Start[] = [];

  constructor(
    private readonly state: State,
    private readonly transfers: Transfers,
  ) {}

  add(side: Side): void {
    if (!this.state.view.needsMaintenance(side.range.address)) return;
    let last: Start | undefined;
    this.transfers.visit(side, (granule, mask) => {
      const { dirty, writer, writtenAt } = granule;
      if (dirty & mask) last = { side, granule, mask: dirty & mask, writer, writtenAt };
    });
    if (last) this.fresh.push(last);
  }

  wait(): void {
    if (this.fresh.length === 0) return;
    const isHeld = ({ granule, mask, writtenAt }: Start): boolean =>
      (granule.dirty & mask) !== 0 && granule.flushedAt < writtenAt;
    this.held.push(...this.fresh.filter(isHeld));
    this.fresh = [];
  }

  settle(): void {
    const { journal, view } = this.state;
    for (const { side, granule, mask, writer: holder, writtenAt: since } of this.held) {
      const address = granule.addressOf(mask);
      // A buffer that is never refilled is the business of the standing transfers.
      const isRefilled = granule.writer !== holder;
      const isKnown = journal.isComplete && granule.flushedAt !== Infinity;
      if (!isRefilled || !isKnown || this.isServedOnce(address, since)) continue;
      const [at, range, level] = [side.row, side.range, view.outermost(address)];
      const { doubt } = journal.explain({ address, range }, { need: 'writeback', since });
      journal.report({ kind: 'dirty-start', at, holder, address, range, level, doubt });
    }
  }

  /** Whether some place writes the address back that does not do so again and again. */
  private isServedOnce(address: number, since: number): boolean {
    const rows = this.state.journal.entries
      .filter((entry) => entry.time > since && serves(entry, 'writeback') && covers(entry, address))
      .map(({ row }) => row);
    return rows.some((row) => rows.indexOf(row) === rows.lastIndexOf(row));
  }
}
