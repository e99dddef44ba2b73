import { describe, expect, it } from 'vitest';
import { constraints } from '../dram/device/protocol';
import { PairKind } from './pair-table';
import { Counter, COUNTERS_PER_ROW, difference, Tally } from './tally';

describe('a tally', () => {
  it('keeps counts and pairs as it grows', () => {
    const tally = new Tally();
    for (let index = 0; index < 500; index++) {
      const row = tally.addRow();
      tally.add(row, Counter.l1dReads, row);
      tally.addPair(row, 499 - row, PairKind.bank, 1);
      tally.addPair(0, 0, PairKind.l1dConflict, 1);
    }
    expect(tally.total(Counter.l1dReads)).toBe((499 * 500) / 2);
    expect(tally.pairs()).toHaveLength(501);
    expect(tally.pairs()).toContainEqual({
      victim: 0,
      culprit: 0,
      kind: PairKind.l1dConflict,
      count: 500,
    });
  });

  it('scales what came after a snapshot, new rows and pairs included', () => {
    const tally = new Tally();
    const first = tally.addRow();
    tally.add(first, Counter.l1dReads, 5);
    const since = tally.snapshot();
    const second = tally.addRow();
    tally.add(first, Counter.l1dReads, 1);
    tally.add(second, Counter.bankStalls, 2);
    tally.addPair(second, first, PairKind.bank, 2);
    tally.addScaled(since, 9);
    expect([tally.get(first, Counter.l1dReads), tally.get(second, Counter.bankStalls)]).toEqual([
      15, 20,
    ]);
    expect(tally.pairs(difference(tally.snapshot(), since))[0].count).toBe(20);
    expect(tally.pairs(since)).toEqual([]);
  });

  it('has room for every DRAM constraint', () => {
    expect(Counter.dramLimits + constraints.length).toBeLessThanOrEqual(COUNTERS_PER_ROW);
  });
});
