import type { Analysis } from '../../analysis/analysis';
import { count } from '../../analysis/wording';
import type { SymbolId } from '../../c/model';
import { code, joined, md, paragraphs, table, type Markdown } from '../markdown';
import { comparisonOf, type Figure } from './compare';
import { comparedRow } from './comparison-table';
import { errorText, estimatedText } from './wording';

export function measuredOnLoop(analysis: Analysis, key: string): Markdown | undefined {
  return measuredTable(analysis, ({ scope }) => scope?.key === key);
}

/** What tracers saw of whole memories stands on `main`. */
export function measuredOnFunction(analysis: Analysis, id: SymbolId): Markdown | undefined {
  return measuredTable(analysis, ({ scope }) =>
    scope ? scope.site.kind === 'function' && scope.function === id : id === 'main',
  );
}

function measuredTable(
  analysis: Analysis,
  isWanted: (figure: Figure) => boolean,
): Markdown | undefined {
  const figures = comparisonOf(analysis)?.figures.filter(isWanted) ?? [];
  if (figures.length === 0) return undefined;
  const rows = figures.map((figure) => comparedRow(analysis, figure));
  const cells = rows.map((row) => [
    row.place ? row.label : `${row.subject}: ${row.label}`,
    count(row.measured),
    estimatedText(row),
    errorText(row),
  ]);
  const origins = new Map(
    rows.map(({ source, remark }) => [
      `${source} ${remark}`,
      md`${code(source)}${remark ? ` (${remark})` : ''}`,
    ]),
  );
  return paragraphs(
    table(['On the board', 'Measured', 'Estimated', 'Error'], cells),
    md`Measured in ${joined([...origins.values()], ', ')}.`,
  );
}
