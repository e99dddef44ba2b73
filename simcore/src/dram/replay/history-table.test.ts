import { describe, expect, test } from 'vitest';
import { dramSystem } from '../system';
import { TraceRecord } from '../trace/formats';
import type { RecordSource } from '../trace/reader';
import { deBruijnSequence, extendHistory, TABLE_ENTRIES } from './history-table';
import { type DramReport, replay, type ReplayOptions } from './replay';

test('the de Bruijn sequence holds each window of ten symbols once', () => {
  expect([...deBruijnSequence(2, 3)].join('')).toBe('0001011100');
  const sequence = deBruijnSequence(4, 10);
  const seen = new Uint8Array(4 ** 10);
  let history = 0;
  sequence.forEach((symbol, position) => {
    history = extendHistory(history, symbol);
    if (position >= 9) seen[history]++;
  });
  expect(sequence.length).toBe(1_048_585);
  expect(seen.every((count) => count === 1)).toBe(true);
});

describe('a long trace', () => {
  /** The table is built once it would have answered as many requests as it has entries. */
  const LENGTH = 1.5 * TABLE_ENTRIES;
  const scrambled = (i: number): number => Math.imul(i ^ (i >>> 7), 0x9e3779b1) >>> 20;

  function run(
    fill: (record: TraceRecord, i: number) => void,
    options: ReplayOptions,
  ): Promise<DramReport> {
    const record = new TraceRecord();
    let count = 0;
    const source: RecordSource = {
      name: 'generated',
      format: 'dramsys',
      record,
      next() {
        fill(record, count);
        return count++ < LENGTH;
      },
      refill: async () => false,
      close: async () => undefined,
    };
    return replay(dramSystem('ddr3-1600'), async () => [source], options);
  }

  test.each(['fcfs', 'emif'] as const)(
    'that is dense in one bank is estimated within 1% (%s)',
    async (policy) => {
      const oneBank = (record: TraceRecord, i: number): void => {
        record.address = scrambled(i) % 5 === 0 ? 0x10000 : 0;
        record.isWrite = policy === 'fcfs' && scrambled(i) % 3 === 0;
        // Now and then another bank, which hands the trace back to the exact model.
        if (i % 5000 === 0) record.address += 0x2000;
      };
      const fast = await run(oneBank, { policy });
      const exact = await run(oneBank, { policy, exact: true });
      expect([fast.confidence, exact.confidence]).toEqual(['extrapolated', 'exact']);
      expect([fast.reads, fast.writes]).toEqual([exact.reads, exact.writes]);
      expect(fast.inOrder).toEqual(exact.inOrder);
      for (const figure of ['completionCycle', 'avgReadLatency', 'rowHits'] as const) {
        expect(Math.abs(fast[figure] / exact[figure] - 1), figure).toBeLessThan(0.01);
      }
    },
  );

  test.each([
    ['sparse', (record: TraceRecord, i: number) => void (record.time = 10 * i)],
    [
      'spread over banks',
      (record: TraceRecord, i: number) => void (record.address = (i % 2) * 0x2000),
    ],
  ])('that is %s stays exact', async (_, fill) => {
    expect((await run(fill, { policy: 'fcfs' })).confidence).toBe('exact');
  });
});
