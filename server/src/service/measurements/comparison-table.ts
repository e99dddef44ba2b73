import type { Analysis } from '../../analysis/analysis';
import { nameOfSymbol } from '../../analysis/objects';
import { counted } from '../../analysis/wording';
import { relativePath } from '../../project/paths';
import type { LineColumn } from '../../project/source';
import { placeOf } from '../places';
import { estimateFor, type Comparison, type Figure, type SourceOutcome } from './compare';
import { describeMetric } from './metrics';

/** A trace can have thousands of rows that are unmatched for one reason. */
const MAX_ROWS_PER_REASON = 10;

/** Measured beside estimated, as plain data. Files are relative to the project. */
export interface ComparisonTable {
  rows: ComparedRow[];
  sources: SourceSummary[];
}

export interface ComparedRow {
  source: string;
  /** Such as "loop in fir", "fir" or "DDR". */
  subject: string;
  place?: LineColumn & { file: string };
  metric: string;
  label: string;
  measured: number;
  estimated?: number;
  /** What the figures cover, where that is not all of the loop or function. */
  remark?: string;
}

export interface SourceSummary extends Omit<SourceOutcome, 'unmatched'> {
  /** `rows` are the first few of `count` lines of the file. */
  unmatched: { reason: string; count: number; rows: number[] }[];
}

export function tableOf(analysis: Analysis, { figures, sources }: Comparison): ComparisonTable {
  return {
    rows: figures.map((figure) => comparedRow(analysis, figure)),
    sources: sources.map((source) => ({
      ...source,
      file: relativePath(analysis.project.root, source.file),
      unmatched: byReason(source.unmatched),
    })),
  };
}

export function comparedRow(analysis: Analysis, figure: Figure): ComparedRow {
  const { scope, metric, runs, partial } = figure;
  const name = scope ? nameOfSymbol(analysis, scope.function) : (figure.memory ?? '');
  const isLoop = scope?.site.kind === 'loop';
  const estimated = estimateFor(analysis.runs, figure);
  const remarks = [
    runs !== undefined && counted(runs, isLoop ? 'run' : 'call'),
    !figure.withCallees && 'without callees',
    partial !== undefined && `partial: ${partial}`,
  ];
  return {
    source: relativePath(analysis.project.root, figure.source),
    subject: isLoop ? `loop in ${name}` : name,
    place: scope && placeOf(analysis, scope.site.span),
    metric,
    label: describeMetric(metric).label,
    measured: figure.measured,
    estimated: estimated === undefined ? undefined : Math.round(estimated),
    remark: remarks.filter((remark) => remark !== false).join('; ') || undefined,
  };
}

function byReason(unmatched: SourceOutcome['unmatched']): SourceSummary['unmatched'] {
  const groups = new Map<string, SourceSummary['unmatched'][number]>();
  for (const { row, reason } of unmatched) {
    const group = groups.get(reason) ?? { reason, count: 0, rows: [] };
    if (group.count++ < MAX_ROWS_PER_REASON) group.rows.push(row);
    groups.set(reason, group);
  }
  return [...groups.values()];
}
