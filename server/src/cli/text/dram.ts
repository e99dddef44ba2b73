import type { DramReport } from '#simcore/dram/replay/replay';
import { count, percent } from '../../analysis/wording';
import { table, type Column } from './table';

const UNITS = 'Times are DRAM clocks.';

const FIGURES: Column<DramReport>[] = [
  { title: 'Completion', figure: true, cell: (run) => count(run.completionCycle) },
  { title: 'Mean read latency', figure: true, cell: (run) => run.avgReadLatency.toFixed(1) },
  { title: 'Worst read latency', figure: true, cell: (run) => count(run.maxReadLatency) },
  { title: 'Row hits', figure: true, cell: (run) => count(run.rowHits) },
  { title: 'Row conflicts', figure: true, cell: (run) => count(run.rowConflicts) },
  { title: 'Turnarounds', figure: true, cell: (run) => count(run.turnarounds) },
  { title: 'Bus use', figure: true, cell: (run) => percent(run.busEfficiency, 1) },
  { title: 'MB/s', figure: true, cell: (run) => count(run.megabytesPerSecond) },
];

export function dramText(run: DramReport): string[][] {
  const columns: Column<Column<DramReport>>[] = [
    { title: 'Policy', cell: ({ title }) => title },
    { title: policyName(run), figure: true, cell: ({ cell }) => cell(run) },
  ];
  return [[heading(run)], table(columns, FIGURES), [`${UNITS} Confidence: ${run.confidence}.`]];
}

export function comparisonText(runs: DramReport[]): string[][] {
  const columns = [{ title: 'Policy', cell: policyName }, ...FIGURES];
  return [
    [heading(runs[0])],
    table(columns, runs),
    [`${UNITS} No TI device has a what-if policy.`],
  ];
}

function heading({ device, requests, reads, writes }: DramReport): string {
  return `${count(requests)} requests to ${device}: ${count(reads)} reads, ${count(writes)} writes`;
}

function policyName({ policy, whatIf }: DramReport): string {
  return whatIf ? `${policy} (what-if)` : policy;
}
