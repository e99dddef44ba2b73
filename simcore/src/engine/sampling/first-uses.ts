// A sample takes a line that only skipped iterations have used for a new one. But no object has
// more compulsory misses than lines, and the rest of those counted are misses of capacity.
import { PairKind } from '../../cache/pair-table';
import { Counter, COUNTERS_PER_ROW, type Tally, type TallySnapshot } from '../../cache/tally';
import { cacheShape, type CacheSetup } from '../../devices/cache-setup';
import type { CacheLevel, Device } from '../../devices/device';
import type { CacheChange } from '../../program/machine';
import type { Runtime } from '../runtime';

const LEVELS = [
  {
    name: 'l1d',
    compulsory: Counter.l1dCompulsory,
    pair: PairKind.l1dCapacity,
    moves: [
      [Counter.l1dCompulsory, Counter.l1dCapacity],
      [Counter.compulsoryStalls, Counter.capacityStalls],
    ],
  },
  {
    name: 'l2',
    compulsory: Counter.l2Compulsory,
    pair: PairKind.l2Capacity,
    moves: [[Counter.l2Compulsory, Counter.l2Capacity]],
  },
] as const;

/** The rows that access one object, and how far they may reach. */
interface Use {
  bytes: number;
  rows: number[];
}

export class FirstUses {
  private readonly sizes: Record<CacheLevel, number>;
  private readonly frozen = { l1d: false, l1p: false, l2: false };
  /** Rows below this were in use before a cache was last resized, frozen or thawed. */
  private firstSettledRow = 0;

  constructor(
    private readonly device: Device,
    { l1d, l1p, l2 }: CacheSetup,
    private readonly tally: Tally,
  ) {
    this.sizes = { l1d, l1p, l2 };
  }

  note(change: CacheChange): void {
    if (change.kind === 'region' || change.level === 'l1p') return;
    if (change.kind === 'size') this.sizes[change.level] = change.bytes;
    else this.frozen[change.level] = change.frozen;
    this.firstSettledRow = this.tally.rowCount;
  }

  /** Reclasses what has been counted after `since`. No line may have been invalidated. */
  limit(runtime: Runtime, since: TallySnapshot | undefined): void {
    const { device, tally } = this;
    // A smaller object may well have stayed in L1D.
    const large = usesOf(runtime).filter(({ bytes }) => bytes > Math.max(...device.l1d.sizes));
    const settled = large.filter(({ rows }) => rows.every((row) => row >= this.firstSettledRow));
    const levels = LEVELS.filter(({ name }) => this.allocates(name));
    const { weight } = tally;
    tally.setWeight(1);
    for (const use of settled) for (const level of levels) this.reclass(use, level, since);
    tally.setWeight(weight);
  }

  /** In a cache that takes no lines, every miss is compulsory. */
  private allocates(level: CacheLevel): boolean {
    return !this.frozen[level] && cacheShape(this.device, level, this.sizes[level]).ways > 0;
  }

  private reclass(
    { bytes, rows }: Use,
    { name, compulsory, pair, moves }: (typeof LEVELS)[number],
    since: TallySnapshot | undefined,
  ): void {
    const { device, tally } = this;
    const added = (row: number, counter: Counter): number =>
      tally.get(row, counter) - (since?.counts[row * COUNTERS_PER_ROW + counter] ?? 0);
    const lines = Math.ceil(bytes / device[name].lineBytes) + 1;
    const excess = rows.reduce((sum, row) => sum + tally.get(row, compulsory), -lines);
    const recent = rows.reduce((sum, row) => sum + added(row, compulsory), 0);
    const share = Math.min(excess / recent, 1);
    for (const row of rows.filter((each) => share > 0 && added(each, compulsory) > 0)) {
      tally.addPair(row, row, pair, share * added(row, compulsory));
      for (const [from, to] of moves) {
        const amount = share * added(row, from);
        tally.add(row, from, -amount);
        tally.add(row, to, amount);
      }
    }
  }
}

/** An object may stand for several blocks, and an access may overrun its array. */
function usesOf({ rows, objects }: Runtime): Use[] {
  const uses = objects.objects.map(({ address, size }) => ({
    low: address,
    high: address + size,
    rows: [] as number[],
  }));
  rows.rows.forEach(({ object, low, high }, row) => {
    if (object === undefined) return;
    const use = uses[object];
    use.low = Math.min(use.low, low);
    use.high = Math.max(use.high, high);
    use.rows.push(row);
  });
  return uses.map(({ low, high, rows: own }) => ({ bytes: high - low, rows: own }));
}
