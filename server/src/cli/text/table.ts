import { printable, styled } from '../terminal';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => string;
  /** Figures are set to the right. */
  figure?: boolean;
}

/** No lines at all where there are no rows. */
export function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string[] {
  if (rows.length === 0) return [];
  const titles = columns.map(({ title }) => title);
  const body = rows.map((row) => columns.map(({ cell }) => printable(cell(row))));
  const widths = titles.map((title, index) =>
    body.reduce((width, cells) => Math.max(width, cells[index].length), title.length),
  );
  const line = (cells: string[]): string => {
    const padded = cells.map((cell, index) =>
      columns[index].figure ? cell.padStart(widths[index]) : cell.padEnd(widths[index]),
    );
    return padded.join('  ').trimEnd();
  };
  return [styled('bold', line(titles)), ...body.map(line)];
}
