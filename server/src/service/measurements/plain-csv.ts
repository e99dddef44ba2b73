import { rejectedOf, RowError, type Capture, type Reading, type Whereabouts } from './capture';
import { METRIC_NAMES, metricNamed } from './metrics';
import type { Sheet, SheetRow } from './sheet';

/** Our own format: one figure a row. */
export function readPlainCsv(sheet: Sheet): Capture {
  const readings: Reading[] = [];
  const rejected = rejectedOf(sheet.rows, (row) => {
    const written = sheet.text(row, 'metric') ?? '';
    const metric = metricNamed(written);
    if (!metric)
      throw new RowError(`"${written}" is none of the metrics ${METRIC_NAMES.join(', ')}`);
    const value = sheet.count(row, 'value');
    if (value === undefined) throw new RowError('it has no value');
    const runs = sheet.count(row, 'runs');
    if (runs === 0) throw new RowError('it covers no runs');
    readings.push({ ...whereaboutsOf(sheet, row), row: row.line, metric, value, runs });
  });
  return { format: 'plain CSV', readings, rejected, notes: [] };
}

export function whereaboutsOf(sheet: Sheet, row: SheetRow): Whereabouts {
  return {
    file: sheet.text(row, 'file'),
    line: sheet.count(row, 'line'),
    function: sheet.text(row, 'function'),
    address: sheet.bits(row, 'address', 16),
  };
}
