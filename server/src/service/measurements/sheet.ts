import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../project/errors';
import { simplified } from './metrics';
import { readBits, readCount, type DecimalSign } from './numbers';

const DELIMITERS = [',', ';', '\t', '|'];
/** A title and a few remarks may stand above the header. */
const MAX_LINES_ABOVE_HEADER = 30;
/** Without the space, it is a spreadsheet's error, such as #N/A. */
const REMARK = /^#\s/;
const RADIXES: Record<string, number> = { hex: 16, dec: 10, oct: 8, bin: 2 };

/** What each column may be called, the preferred name first. */
const HEADINGS = {
  file: ['file', 'filename', 'source file', 'path'],
  line: ['line', 'line number', 'line no'],
  function: ['function', 'function name', 'kernel'],
  address: ['address', 'program address', 'pc'],
  metric: ['metric'],
  value: ['value'],
  runs: ['runs', 'calls'],
  deltaCycles: ['delta cycles', 'delta cycle'],
  status: ['trace status'],
  memoryEvents: ['memory event binary', 'memory event'],
  stallEvents: ['stall cycle data binary', 'stall cycle data'],
  module: ['module'],
  domain: ['domain'],
  class: ['class'],
  data: ['data'],
};

export type Column = keyof typeof HEADINGS;

export interface SheetRow {
  line: number;
  cells: string[];
}

/** A CSV file as a tool or a spreadsheet saved it, with its columns found by name. */
export class Sheet {
  readonly rows: SheetRow[];
  private readonly columns: Map<Column, { index: number; radix?: number }>;
  private readonly decimalSign: DecimalSign;

  /** `renamed` gives the user's own heading for a column. Throws an InputError. */
  constructor(text: string, renamed: Record<string, string>) {
    const unknown = Object.keys(renamed).find((column) => !Object.hasOwn(HEADINGS, column));
    if (unknown !== undefined) {
      throw new InputError(
        `"${unknown}" is none of the columns ${Object.keys(HEADINGS).join(', ')}`,
      );
    }
    const { line, delimiter, cells } = findHeader(text, renamed);
    this.columns = columnsIn(cells, renamed);
    this.decimalSign = delimiter === ';' ? ',' : '.';
    const heading = cells.join();
    this.rows = recordsOf(text, delimiter, line).filter(
      // Files that were appended to one another repeat the header.
      (row) =>
        row.cells.some((cell) => cell !== '') &&
        !REMARK.test(row.cells[0]) &&
        row.cells.join() !== heading,
    );
  }

  has(column: Column): boolean {
    return this.columns.has(column);
  }

  /** Undefined for an empty cell. The apostrophe that keeps a formula from running is dropped. */
  text({ cells }: SheetRow, column: Column): string | undefined {
    const cell = cells[this.columns.get(column)?.index ?? -1];
    return cell ? cell.replace(/^'(?=[-=+@\d])|^="(.*)"$/, '$1') : undefined;
  }

  count(row: SheetRow, column: Column): number | undefined {
    const written = this.text(row, column);
    if (written === undefined) return undefined;
    const radix = this.columns.get(column)?.radix ?? 10;
    return radix === 10 ? readCount(written, this.decimalSign) : readBits(written, radix);
  }

  /** `radix` holds where neither the heading nor the cell gives one. */
  bits(row: SheetRow, column: Column, radix: number): number | undefined {
    const written = this.text(row, column);
    return written === undefined
      ? undefined
      : readBits(written, this.columns.get(column)?.radix ?? radix);
  }
}

function findHeader(
  text: string,
  renamed: Record<string, string>,
): SheetRow & { delimiter: string } {
  const lines = text.split(/\r\n?|\n/, MAX_LINES_ABOVE_HEADER);
  const candidates = lines.flatMap((written, index) =>
    DELIMITERS.map((delimiter) => {
      const cells = written.split(delimiter).map((cell) =>
        cell
          .trim()
          .replace(/^"(.*)"$/, '$1')
          .trim(),
      );
      return { line: index + 1, delimiter, cells, known: columnsIn(cells, renamed).size };
    }),
  );
  const [best] = candidates.sort((a, b) => b.known - a.known);
  if (best.known >= 2) return best;
  throw new InputError(
    'no header is known: expected file,line,function,metric,value, or the columns of a CCS trace',
  );
}

/** CCS writes headings as `Name:type:radix`. */
function columnsIn(cells: readonly string[], renamed: Record<string, string>): Sheet['columns'] {
  const headings = cells.map((cell) => cell.split(':').map(simplified));
  const columns: Sheet['columns'] = new Map();
  for (const [column, usual] of Object.entries(HEADINGS)) {
    const names = Object.hasOwn(renamed, column) ? [renamed[column].split(':')[0]] : usual;
    const index = names
      .map((name) => headings.findIndex(([heading]) => heading === simplified(name)))
      .find((found) => found >= 0);
    if (index === undefined) continue;
    const radix = Object.entries(RADIXES).find(([name]) => headings[index][2]?.startsWith(name));
    columns.set(column as Column, { index, radix: radix?.[1] });
  }
  return columns;
}

function recordsOf(text: string, delimiter: string, headerLine: number): SheetRow[] {
  const body = text.replace(/\r+\n?/g, '\n').replace(new RegExp(`^(.*\\n?){${headerLine}}`), '');
  const rows: SheetRow[] = [];
  try {
    parse(body, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      on_record(cells, { lines }) {
        rows.push({ line: headerLine + lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = (rows.at(-1)?.line ?? headerLine) + 1;
    throw new InputError(`line ${line}: ${error.message.split(':')[0].toLowerCase()}`);
  }
  return rows;
}
