import type { Analysis, EntryRun, Scope } from '../../analysis/analysis';
import { addCounts, noCounts, sumRows, type Counts } from '../../analysis/counts';
import { sharesOf } from '../../analysis/estimates';
import { InputError } from '../../project/errors';
import type { MeasurementFile } from '../../project/settings';
import type { Capture, Reading, RejectedRow } from './capture';
import { Joiner } from './join';
import { describeMetric } from './metrics';
import { loadCapture } from './read-capture';
import { runsOf } from './run-counts';

/** What one file says of one metric of one loop, function or memory. */
export interface Figure extends Pick<Reading, 'metric' | 'runs' | 'partial' | 'memory'> {
  source: string;
  /** Absent for a memory. */
  scope?: Scope;
  measured: number;
  /** A trace tells the instructions of a function from those of its callees; a timer does not. */
  withCallees: boolean;
}

export interface SourceOutcome {
  file: string;
  format?: Capture['format'];
  /** Why nothing was read. */
  failure?: string;
  notes: string[];
  unmatched: RejectedRow[];
}

export interface Comparison {
  sources: SourceOutcome[];
  figures: Figure[];
}

const comparisons = new WeakMap<Analysis, Comparison>();

/** For the files that the settings name; undefined where they name none. */
export function comparisonOf(analysis: Analysis): Comparison | undefined {
  const files = analysis.project.settings.measurements ?? [];
  if (files.length === 0) return undefined;
  const comparison = comparisons.get(analysis) ?? compare(analysis, files);
  comparisons.set(analysis, comparison);
  return comparison;
}

function compare(analysis: Analysis, files: readonly MeasurementFile[]): Comparison {
  const joiner = new Joiner(analysis);
  const figures: Figure[] = [];
  const sources = files.map((named): SourceOutcome => {
    const { file } = named;
    try {
      const capture = loadCapture(analysis.sources, named);
      const joined = join(joiner, capture, file);
      figures.push(...joined.figures);
      const unmatched = [...capture.rejected, ...joined.unmatched].sort((a, b) => a.row - b.row);
      return { file, format: capture.format, notes: capture.notes, unmatched };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { file, failure: error.message, notes: [], unmatched: [] };
    }
  });
  return { sources, figures };
}

function join(
  joiner: Joiner,
  capture: Capture,
  source: string,
): { figures: Figure[]; unmatched: RejectedRow[] } {
  const withCallees = capture.format !== 'core trace';
  const figures = new Map<string, Figure>();
  const unmatched = new Map<number, RejectedRow>();
  for (const reading of capture.readings) {
    const { metric, memory, runs, partial, row, value } = reading;
    const around = memory === undefined ? joiner.scopesAt(reading) : [undefined];
    if (typeof around === 'string') {
      unmatched.set(row, { row, reason: around });
      continue;
    }
    // An instruction belongs to every loop around it; a timed figure to the one that it names.
    for (const scope of withCallees ? around.slice(0, 1) : around) {
      const key = [scope?.key, memory, metric, runs === undefined, partial].join('\n');
      const figure = figures.get(key) ?? {
        source,
        scope,
        memory,
        metric,
        partial,
        withCallees,
        measured: 0,
      };
      figure.measured += value;
      if (runs !== undefined) figure.runs = (figure.runs ?? 0) + runs;
      figures.set(key, figure);
    }
  }
  return { figures: [...figures.values()], unmatched: [...unmatched.values()] };
}

/** The model's like figure, for as many runs as were measured. Undefined where it has none. */
export function estimateFor(runs: readonly EntryRun[], figure: Figure): number | undefined {
  const { scope } = figure;
  const { estimate } = describeMetric(figure.metric);
  if (!scope || !estimate) return undefined;
  const counts = countsOf(runs, scope, figure.withCallees);
  if (!counts) return undefined;
  if (figure.runs === undefined) return estimate(counts);
  const modelled = runsOf(runs, scope);
  return modelled > 0 ? (estimate(counts) * figure.runs) / modelled : undefined;
}

function countsOf(
  runs: readonly EntryRun[],
  scope: Scope,
  withCallees: boolean,
): Counts | undefined {
  const shares = sharesOf(runs, scope);
  if (shares.length === 0) return undefined;
  const counts = noCounts();
  for (const { run, rows } of shares) {
    const isOwn = (row: number): boolean => functionOfRow(run, row) === scope.function;
    addCounts(counts, sumRows(run.first, withCallees ? rows : rows.filter(isOwn)));
  }
  return counts;
}

function functionOfRow({ record }: EntryRun, row: number): string {
  return record.contexts[record.rows[row].context].function;
}
