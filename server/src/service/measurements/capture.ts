/** What a reading says of the code, or the memory, that it is about. */
export interface Whereabouts {
  file?: string;
  line?: number;
  function?: string;
  address?: number;
  /** A CP tracer's slave, such as `DDR`. */
  memory?: string;
}

export interface Reading extends Whereabouts {
  /** The line of the measurement file; the first, where several were added up. */
  row: number;
  /** A `Metric`, or the name of something that the model does not count. */
  metric: string;
  value: number;
  /** How many runs of the loop, or calls of the function, the value covers. */
  runs?: number;
  /** Why the value may be less than the whole. */
  partial?: string;
}

export interface RejectedRow {
  row: number;
  reason: string;
}

/** The content of one measurement file. */
export interface Capture {
  format: 'plain CSV' | 'core trace' | 'CP tracer' | 'aetdata';
  readings: Reading[];
  rejected: RejectedRow[];
  notes: string[];
}

/** A fault in one row, which costs only that row. */
export class RowError extends Error {}

/** Runs `read` on each row, and lists those that it refuses. */
export function rejectedOf<Row extends { line: number }>(
  rows: readonly Row[],
  read: (row: Row) => void,
): RejectedRow[] {
  return rows.flatMap((row) => {
    try {
      read(row);
      return [];
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      return [{ row: row.line, reason: error.message }];
    }
  });
}

/** Adds up the readings of one metric at one place, as a trace has millions of rows. */
export class ReadingSums {
  private readonly sums = new Map<string, Reading>();

  add(reading: Reading): void {
    const { file, line, function: name, address, memory, metric } = reading;
    const key = [file, line, name, address, memory, metric].join('\n');
    const known = this.sums.get(key);
    if (known) known.value += reading.value;
    else this.sums.set(key, reading);
  }

  list(partial: string | undefined): Reading[] {
    return [...this.sums.values()].map((reading) => ({ ...reading, partial }));
  }
}
