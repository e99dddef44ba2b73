import { count } from '../../analysis/wording';
import type { ComparedRow, ComparisonTable } from '../../service/measurements/comparison-table';
import { errorText, estimatedText, unmatchedText } from '../../service/measurements/wording';
import { printable, styled } from '../terminal';
import { table, type Column } from './table';

const COLUMNS: Column<ComparedRow>[] = [
  { title: 'Where', cell: ({ subject }) => subject },
  { title: 'Place', cell: ({ place }) => (place ? `${place.file}:${place.line}` : '') },
  { title: 'Figure', cell: ({ label }) => label },
  { title: 'Measured', cell: ({ measured }) => count(measured), figure: true },
  { title: 'Estimated', cell: estimatedText, figure: true },
  { title: 'Error', cell: errorText, figure: true },
  { title: '', cell: ({ remark }) => remark ?? '' },
];

/** A block of lines for each file. */
export function measuredText({ rows, sources }: ComparisonTable): string[][] {
  return sources.map(({ file, format, notes, unmatched }) => {
    const own = rows.filter(({ source }) => source === file);
    return [
      styled('bold', printable(`${file} (${format})`)),
      ...(own.length > 0 ? table(COLUMNS, own) : ['No row matches the project.']),
      ...notes.map(printable),
      ...unmatched.map(
        (group) => `${styled('yellow', 'unmatched')} ${printable(unmatchedText(group))}`,
      ),
    ];
  });
}
