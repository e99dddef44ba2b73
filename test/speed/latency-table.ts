import { fileURLToPath } from 'node:url';

export const EXAMPLE = fileURLToPath(new URL('../../examples/thrashing/filter.c', import.meta.url));

/** Milliseconds until the file has diagnostics, and until they are those of the whole check. */
export interface Latency {
  first: number;
  final: number;
}

const HEADINGS = [
  ...['File', 'Open: first', 'Open: final'],
  ...['Edit: first, median', 'Edit: first, p95', 'Edit: final, median', 'Edit: final, p95'],
];

/** Each row holds the latency of opening a file, and then those of its edits. */
export function printLatencies(rows: ReadonlyMap<string, Latency[]>): void {
  printRow(HEADINGS);
  printRow(HEADINGS.map(() => '---'));
  for (const [file, [opening, ...edits]] of rows) {
    const times = [
      ...[opening.first, opening.final],
      ...medianAndTail(edits.map(({ first }) => first)),
      ...medianAndTail(edits.map(({ final }) => final)),
    ];
    printRow([file.split(/[\\/]/).slice(-3).join('/'), ...times.map((time) => time.toFixed(0))]);
  }
}

function medianAndTail(times: number[]): number[] {
  const sorted = times.toSorted((a, b) => a - b);
  return [0.5, 0.95].map((share) => sorted[Math.ceil(share * sorted.length) - 1]);
}

function printRow(cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}
