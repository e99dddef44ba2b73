import { count, counted, percent, roughly } from '../../analysis/wording';
import type { Report, ReportedEstimate } from '../../service/report';
import { printable, styled } from '../terminal';
import { findingLines, summaryLines } from './findings';
import { table, type Column } from './table';

/** Keeps the findings on the screen; `--all` lifts it. */
const SHORT_LIST = 10;

const place = ({ file, line }: { file: string; line: number }): string => `${file}:${line}`;

const ESTIMATE_COLUMNS: Column<ReportedEstimate>[] = [
  { title: 'Execute', figure: true, cell: (row) => roughly(row.executeCycles) },
  {
    title: 'Stall',
    figure: true,
    cell: (row) => (row.stallRange ?? [row.stalls.total]).map(roughly).join(' to '),
  },
  {
    title: 'Stalled',
    figure: true,
    cell: (row) => percent(row.stalls.total, row.stalls.total + row.executeCycles),
  },
  { title: 'L1D read misses', figure: true, cell: (row) => count(row.l1d.readMisses) },
  { title: 'Confidence', cell: (row) => row.confidence },
];

export function checkText(report: Report, all: boolean): string[][] {
  const most = all ? Infinity : SHORT_LIST;
  const entries = byStalls(report.entries);
  const loops = byStalls(report.loops);
  const entryColumn = { title: 'Entry', cell: (row: { function: string }) => row.function };
  const shown = [...entries.slice(0, most), ...loops.slice(0, most)];
  return [
    ...report.diagnostics.map(findingLines),
    [
      ...table<Report['entries'][number]>(
        [entryColumn, ...ESTIMATE_COLUMNS],
        entries.slice(0, most),
      ),
      ...leftOut(entries.length, most),
    ],
    [
      ...table([{ title: 'Loop', cell: place }, ...ESTIMATE_COLUMNS], loops.slice(0, most)),
      ...leftOut(loops.length, most),
    ],
    list('Assumed', [...new Set(shown.flatMap(({ assumptions }) => assumptions))], most),
    list('Not estimated', skipped(report), most),
    [coverage(report), ...summaryLines(report)],
  ];
}

function byStalls<T extends ReportedEstimate>(estimates: T[]): T[] {
  return estimates.toSorted((a, b) => b.stalls.total - a.stalls.total);
}

function skipped({ skippedLoops, skippedFiles }: Report): string[] {
  return [
    ...skippedFiles.map(({ file, reason }) => `${file}: ${reason}`),
    ...skippedLoops.map((loop) => `${place(loop)}: ${loop.reason}`),
  ];
}

function list(title: string, items: string[], most: number): string[] {
  if (items.length === 0) return [];
  const lines = items.slice(0, most).map((item) => `  ${printable(item)}`);
  return [styled('bold', title), ...lines, ...leftOut(items.length, most)];
}

function leftOut(length: number, most: number): string[] {
  return length > most ? [styled('dim', `  and ${count(length - most)} more (see --all)`)] : [];
}

function coverage({ loops, skippedLoops }: Report): string {
  const total = counted(loops.length + skippedLoops.length, 'loop');
  return `Estimated ${count(loops.length)} of ${total}. Execute and stall cycles are estimates.`;
}
