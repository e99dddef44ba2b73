import { comparePoliciesOn, type DramReport } from '#simcore/dram/replay/replay';
import type { Analysis, Scope } from '../../analysis/analysis';
import type { AnalysisOptions } from '../../analysis/options';
import { count, percent } from '../../analysis/wording';
import { md, paragraphs, table, type Markdown } from '../markdown';
import { requestsOfLoop } from './loop-requests';

/** Every policy replays them all, and this many take a second or two together. */
const MAX_COMPARED_REQUESTS = 200_000;

export const UNITS = 'Times are DRAM clocks.';
export const WHAT_IFS = 'No TI device has a what-if policy.';

export const FIGURES: [title: string, cell: (run: DramReport) => string][] = [
  ['Completion', (run) => count(run.completionCycle)],
  ['Mean read latency', (run) => run.avgReadLatency.toFixed(1)],
  ['Worst read latency', (run) => count(run.maxReadLatency)],
  ['Row hits', (run) => count(run.rowHits)],
  ['Row conflicts', (run) => count(run.rowConflicts)],
  ['Turnarounds', (run) => count(run.turnarounds)],
  ['Bus use', (run) => percent(run.busEfficiency, 1)],
  ['MB/s', (run) => count(run.megabytesPerSecond)],
];

/** When requests are offered: as the core made them, each after the last read, or all at once. */
export const PACES = ['core', 'dependent', 'saturated'] as const;
export type Pace = (typeof PACES)[number];

const PACE_NOTES: Record<Pace, string> = {
  core: "Requests arrive when the core made them under TI's controller, so a better policy shows in the latencies, not in the completion.",
  dependent: 'Each read waits for the one before it.',
  saturated: 'Requests arrive as fast as the controller takes them.',
};

export interface Comparison {
  /** TI's controller first. */
  reports: DramReport[];
  /** Sentences on what was replayed. */
  notes: string[];
}

/** Replays a loop's requests under TI's controller and under every what-if. */
export async function compareForLoop(
  analysis: Analysis,
  loop: Scope,
  pace: Pace,
  options: AnalysisOptions = {},
): Promise<Comparison> {
  const { system, requests, omission } = requestsOfLoop(
    analysis,
    loop,
    MAX_COMPARED_REQUESTS,
    options,
  );
  const paced = pace === 'core' ? requests : requests.map((request) => ({ ...request, time: 0 }));
  const reports = await comparePoliciesOn(system, paced, { dependent: pace === 'dependent' });
  return { reports, notes: [PACE_NOTES[pace], ...(omission === undefined ? [] : [omission])] };
}

export function comparisonMarkdown(place: string, { reports, notes }: Comparison): Markdown {
  const rows = reports.map((run) => [policyName(run), ...FIGURES.map(([, cell]) => cell(run))]);
  return paragraphs(
    md`# DRAM policies for the loop at ${place}`,
    `${trafficOf(reports[0])}.`,
    table(['Policy', ...FIGURES.map(([title]) => title)], rows),
    [UNITS, WHAT_IFS, ...notes].join(' '),
  );
}

export function trafficOf({ device, requests, reads, writes }: DramReport): string {
  return `${count(requests)} requests to ${device}: ${count(reads)} reads, ${count(writes)} writes`;
}

export function policyName({ policy, whatIf }: DramReport): string {
  return whatIf ? `${policy} (what-if)` : policy;
}
