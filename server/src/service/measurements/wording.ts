import { count, counted, listed, percent } from '../../analysis/wording';
import type { ComparedRow, SourceSummary } from './comparison-table';
import type { Fit } from './fit';

export function estimatedText({ estimated }: ComparedRow): string {
  return estimated === undefined ? 'none' : count(estimated);
}

/** The estimate against the measurement: "+12%". */
export function errorText({
  measured,
  estimated,
}: Pick<ComparedRow, 'measured' | 'estimated'>): string {
  if (estimated === undefined || measured === 0) return '';
  const error = Math.round((100 * (estimated - measured)) / measured);
  return `${error > 0 ? '+' : ''}${count(error || 0)}%`;
}

/** "lines 4, 9 and 20 more: the project defines no function fir". */
export function unmatchedText({
  reason,
  count: all,
  rows,
}: SourceSummary['unmatched'][number]): string {
  const more = all > rows.length ? ` and ${count(all - rows.length)} more` : '';
  return `${all === 1 ? 'line' : 'lines'} ${rows.join(', ')}${more}: ${reason}`;
}

/** One line for each fitted timing, then the error before and after. */
export function fitLines({ timings, figures, errorBefore, errorAfter }: Fit): string[] {
  const error = `Error over ${counted(figures, 'figure')} (root mean square): ${percent(errorBefore, 1)}`;
  if (timings.length === 0)
    return ['No change to an unpublished timing explains the measurements better.', `${error}.`];
  const changes = timings.map(({ name, before, after, alternatives }) => {
    const doubt = ` (these measurements cannot tell it from ${listed(alternatives)})`;
    return `${name}: ${before} → ${after} cycles${alternatives.length > 0 ? doubt : ''}`;
  });
  return [...changes, `${error} → ${percent(errorAfter, 1)}.`];
}
