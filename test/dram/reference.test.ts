import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import type { PolicyName } from '#simcore/dram/controller/policies';
import type { RowCounts } from '#simcore/dram/controller/statistics';
import { dramSystem } from '#simcore/dram/system';
import { replayTraces } from '../../server/src/service/dram/replay';
import { audited, type AuditedRun, chunksOf, expectWithin } from './helpers';

type Figure = 'completionCycle' | 'avgReadLatency';

interface Case {
  id: string;
  device: string;
  ranks: 1 | 2;
  arrival: 'dependent' | 'saturating' | 'spaced';
  trace: string;
  requests: number;
  writes: number;
  inOrder: RowCounts;
  results: Record<'dramsim3' | 'ramulator' | 'ramulatorFcfs', Record<Figure, number>>;
}

const folder = join(import.meta.dirname, '../../../shared/dram-reference');
const results = join(folder, 'results.json');
const cases: Case[] = existsSync(results) ? JSON.parse(readFileSync(results, 'utf8')).cases : [];

/** What each kind of arrival is judged by: a spaced trace sets its own completion time. */
const targets: Record<Case['arrival'], { figures: Figure[]; tolerance: number }> = {
  dependent: { figures: ['completionCycle', 'avgReadLatency'], tolerance: 0.02 },
  saturating: { figures: ['completionCycle'], tolerance: 0.05 },
  spaced: { figures: ['avgReadLatency'], tolerance: 0.1 },
};

if (cases.length === 0) test.skip('DRAMsim3 and Ramulator results are absent from ../shared');

describe.each(cases)('against DRAMsim3 and Ramulator: $id', (reference) => {
  const { dramsim3, ramulator, ramulatorFcfs } = reference.results;
  const { figures, tolerance } = targets[reference.arrival];
  const dependent = reference.arrival === 'dependent';
  const settings = { ranks: reference.ranks };
  const text = (): string => gunzipSync(readFileSync(join(folder, reference.trace))).toString();
  const run = (policy: PolicyName): Promise<AuditedRun> =>
    audited(dramSystem(reference.device, settings), [text()], { policy, dependent });

  test('row counts in order and without refresh are exact', async () => {
    const trace = { name: reference.trace, open: () => chunksOf(text()) };
    const options = { device: reference.device, settings, policy: 'fcfs', refresh: 'off' } as const;
    const report = await replayTraces([trace], options);
    expect(report).toMatchObject({ ...reference.inOrder, inOrder: reference.inOrder });
  });

  test('fr-fcfs lies in the range of the two', async () => {
    const report = await run('fr-fcfs');
    expect(report.requests).toBe(reference.requests);
    for (const figure of figures) {
      const peers = [dramsim3[figure], ramulator[figure]];
      expect(report[figure]).toBeGreaterThanOrEqual(Math.min(...peers) * (1 - tolerance));
      expect(report[figure]).toBeLessThanOrEqual(Math.max(...peers) * (1 + tolerance));
    }
  });

  if (reference.writes > 0) return;
  const inOrderPolicies = dependent ? (['fcfs', 'emif'] as const) : (['fcfs'] as const);
  test.each(inOrderPolicies)("%s matches Ramulator's in-order run", async (policy) => {
    const report = await run(policy);
    for (const figure of new Set(['completionCycle', ...figures] as const)) {
      expectWithin(report[figure], ramulatorFcfs[figure], dependent ? tolerance : 0.05);
    }
  });
});
