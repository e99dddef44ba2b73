import { stringify } from 'csv-stringify/sync';
import type { Analysis, Scope } from '../../analysis/analysis';
import { estimateOf, sharesOf } from '../../analysis/estimates';
import { nameOfSymbol } from '../../analysis/objects';
import { Scopes } from '../../analysis/scopes';
import { relativePath } from '../../project/paths';
import { placeOf } from '../places';
import { describeMetric, METRIC_NAMES, type Metric } from './metrics';
import { runsOf } from './run-counts';

const COLUMNS = ['file', 'line', 'function', 'metric', 'value', 'runs', 'confidence'];
/** Written even where they are zero. */
const MAIN_METRICS: Metric[] = ['cycles', 'stalls'];

type Cell = string | number;

/**
 * The estimates of all entries and loops, in the plain CSV that is also read. The byte-order mark
 * makes spreadsheets read UTF-8, and a cell that could be a formula gets an apostrophe.
 */
export function estimatesCsv(analyses: readonly Analysis[], root: string): string {
  const rows = analyses.flatMap((analysis) =>
    scopesOf(analysis).flatMap((scope) => rowsOf(analysis, scope, root)),
  );
  return stringify([COLUMNS, ...rows], {
    bom: true,
    escape_formulas: true,
    record_delimiter: 'windows',
    quoted_match: /[\r\n;\t]/,
  });
}

function scopesOf({ model, runs, loops }: Analysis): Scope[] {
  const entries = runs.filter(({ entry }) => entry.kind !== 'forced');
  const scopes = model && new Scopes(model);
  return [...entries.flatMap(({ entry }) => scopes?.of(entry.function).get(0) ?? []), ...loops];
}

function rowsOf(analysis: Analysis, scope: Scope, root: string): Cell[][] {
  const { first, confidence } = estimateOf(analysis, sharesOf(analysis.runs, scope));
  const { line } = placeOf(analysis, scope.site.span);
  const file = relativePath(root, scope.site.span.file);
  const where = [
    file,
    scope.site.kind === 'loop' ? line : '',
    nameOfSymbol(analysis, scope.function),
  ];
  const runs = Math.round(runsOf(analysis.runs, scope)) || '';
  return METRIC_NAMES.flatMap((metric) => {
    const value = Math.round(describeMetric(metric).estimate?.(first) ?? 0);
    return value > 0 || MAIN_METRICS.includes(metric)
      ? [[...where, metric, value, runs, confidence]]
      : [];
  });
}
