import { describe, expect, it } from 'vitest';
import { comparePolicies } from '../../server/src/lsp/worker/policies';
import { Session } from '../../server/src/lsp/worker/session';
import { loopAt } from '../../server/src/service/dram/loop-requests';
import { compareForLoop, comparisonMarkdown } from '../../server/src/service/dram/policies';
import type { DramReport } from '#simcore/dram/replay/replay';
import { stallscope } from '../cli/run-cli';
import { scratchProject } from '../scratch-project';
import { c6678Script, checkSource } from '../support/project';
import { BEHIND_L1D, dotProduct, inDdr, STRIDE } from './kernels';

/** Uncached, so each access is a request. The loops are on lines 9 to 10, 11, and 12. */
const SOURCE = inDdr(
  [`int a[${STRIDE}]`, `int b[${STRIDE}]`],
  `for (i = 0; i < 2; i++)
        b[i] = a[i];
    for (i = 0; i < 100; i++) sum += a[i] * b[i];
    for (i = 0; i < 100; i++) sum += result;`,
);
const FILES = {
  'main.c': SOURCE,
  'link.cmd': c6678Script(),
  'stallscope.json': '{ "target": "c6678" }',
};
const AS_WRITTEN = ['--schedule', 'source'];

describe('stallscope trace', () => {
  it("writes one loop's requests in order", () => {
    const options = ['--loop', 'main.c:10', '--trace-format', 'ramulator', ...AS_WRITTEN];
    const { stdout, status } = stallscope(scratchProject(FILES), 'trace', ...options);
    expect(status).toBe(0);
    expect(stdout).toBe('0x80000000 R\n0x80010000 W\n'.repeat(2));
  });

  it('takes the busiest loop, and `stallscope dram` replays its trace', () => {
    const { stdout, stderr } = stallscope(
      scratchProject(FILES),
      'trace',
      '--limit',
      '50',
      ...AS_WRITTEN,
    );
    expect(stderr).toMatch(/^main\.c:11: 50 requests.*50 of the loop's 200/);
    const replay = stallscope(
      scratchProject({ 'loop.stl': stdout }),
      'dram',
      'loop.stl',
      '--format',
      'json',
    );
    expect(JSON.parse(replay.stdout)).toMatchObject({
      requests: 50,
      inOrder: { rowConflicts: 49 },
    });
  });

  it.each([
    ['main.c:12', 'the loop makes no DRAM requests'],
    ['main.c:1', 'no analysed loop is at main.c:1'],
    ['main.c', 'Expected FILE:LINE'],
  ])('refuses --loop %s', (loop, cause) => {
    const outcome = stallscope(scratchProject(FILES), 'trace', '--loop', loop);
    expect(outcome).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });
});

describe('comparing policies', () => {
  it('shows that reordering hides the conflicts that TI pays for', () => {
    const options = ['--pace', 'saturated', '--format', 'json', ...AS_WRITTEN];
    const { stdout } = stallscope(scratchProject(FILES), 'policies', ...options);
    const { reports }: { reports: DramReport[] } = JSON.parse(stdout);
    const clocksOf = (name: string): number =>
      (reports.find(({ policy }) => policy === name)?.completionCycle ?? NaN) / 200;
    // In order, each request takes tRC = 33 clocks; on an open row it takes a burst of 4.
    expect(clocksOf('emif')).toBeGreaterThan(32);
    expect(clocksOf('fr-fcfs')).toBeLessThan(8);
    expect(clocksOf('permutation')).toBeLessThan(5);
  });

  it("answers the editor's command with a page, or with why there is none", async () => {
    const file = `${scratchProject(FILES)}/main.c`;
    const session = new Session({});
    const pageAt = (line: number): Promise<string> => comparePolicies(session, { file, line });
    expect(await pageAt(10)).toMatch(/^# DRAM policies for the loop at main\.c:9\n/);
    expect(await pageAt(12)).toContain('the loop makes no DRAM requests');
    expect(await pageAt(1)).toContain('Put the cursor in a loop');
  });

  it("gives the editor a table for the loop at a line, at the core's pace", async () => {
    const { analysis } = await checkSource(dotProduct(STRIDE), { settings: BEHIND_L1D });
    const loop = loopAt(analysis, () => true, 10) ?? expect.unreachable();
    const comparison = await compareForLoop(analysis, loop, 'core');
    const [emif] = comparison.reports;
    const permuted = comparison.reports.find(({ policy }) => policy === 'permutation');
    expect(permuted?.avgReadLatency).toBeLessThan(emif.avgReadLatency);
    expect(comparisonMarkdown('main.c:9', comparison).markdown).toContain('| fr-fcfs (what-if) |');
  });
});
