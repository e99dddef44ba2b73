// A sample takes a line that only skipped iterations have used for a new one. But no object has
// more compulsory misses than lines, and the rest of those counted are misses of capacity.
import { PairKind } from '../../cache/pair-table';
import { Counter, COUNTERS_PER_ROW, type TallySnapshot } from '../../cache/tally';
import type { Device } from '../../devices/device';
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

/** Reclasses what has been counted after `since`. No line may have been invalidated. */
export function limitFirstUses(
  { tally, rows: { rows }, objects: { objects } }: Runtime,
  device: Device,
  since: TallySnapshot | undefined,
): void {
  const added = (row: number, counter: Counter): number =>
    tally.get(row, counter) - (since?.counts[row * COUNTERS_PER_ROW + counter] ?? 0);

  // An object may stand for several blocks, and an access may overrun its array.
  const [lows, highs] = [
    objects.map(({ address }) => address),
    objects.map(({ address, size }) => address + size),
  ];
  for (const { object, low, high } of rows) {
    if (object === undefined) continue;
    lows[object] = Math.min(lows[object], low);
    highs[object] = Math.max(highs[object], high);
  }

  const { weight } = tally;
  tally.setWeight(1);
  for (const { name, compulsory, pair, moves } of LEVELS) {
    const [totals, recent] = [0, 1].map(() => new Float64Array(objects.length));
    rows.forEach(({ object }, row) => {
      if (object === undefined) return;
      totals[object] += tally.get(row, compulsory);
      recent[object] += added(row, compulsory);
    });
    rows.forEach(({ object }, row) => {
      if (object === undefined) return;
      const lines = Math.ceil((highs[object] - lows[object]) / device[name].lineBytes) + 1;
      const share = Math.min((totals[object] - lines) / recent[object], 1);
      if (!(share > 0 && added(row, compulsory) > 0)) return;
      tally.addPair(row, row, pair, share * added(row, compulsory));
      for (const [from, to] of moves) {
        const amount = share * added(row, from);
        tally.add(row, from, -amount);
        tally.add(row, to, amount);
      }
    });
  }
  tally.setWeight(weight);
}
