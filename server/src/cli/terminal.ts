import type { Progress } from '../analysis/options';
import { describeProgress } from '../lsp/progress-wording';
import { jsonPieces } from './json-pieces';

const STYLE_CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
const CLEAR_LINE = '\r\x1b[K';
/** A run that ends sooner shows no progress, which would only flicker. */
const QUIET_MILLISECONDS = 300;
/** Characters. The report of a large project would take 60 MB to write whole. */
const WRITTEN_AT_ONCE = 500_000;

export type Style = keyof typeof STYLE_CODES;

/** Keeps names from a project from sending control codes to the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\uFFFD');
}

export function styled(style: Style, text: string): string {
  const hasColours = process.stdout.isTTY && process.stdout.hasColors();
  return hasColours ? `\x1b[${STYLE_CODES[style]}m${text}\x1b[0m` : text;
}

/** Prints blocks of lines, with an empty line between them. */
export function printBlocks(blocks: readonly (readonly string[])[]): void {
  const present = blocks.filter((lines) => lines.length > 0);
  process.stdout.write(`${present.map((lines) => lines.join('\n')).join('\n\n')}\n`);
}

/** Only a terminal gets it made printable: a pipe needs the exact text. */
export function printDiff(diff: string): void {
  process.stdout.write(process.stdout.isTTY ? diff.replace(/[^\t\r\n]+/g, printable) : diff);
}

export function printJson(value: object): void {
  let text = '';
  for (const piece of jsonPieces(value)) {
    text += piece;
    if (text.length < WRITTEN_AT_ONCE) continue;
    process.stdout.write(text);
    text = '';
  }
  process.stdout.write(`${text}\n`);
}

/**
 * Shows the progress of `work` on one line of a terminal. It changes no terminal mode and
 * catches no signal, so Ctrl-C ends even a simulation at once and leaves nothing to undo.
 */
export async function withProgress<T>(
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return work(() => undefined);
  const start = performance.now();
  try {
    return await work((progress) => {
      const mayBeLong = progress.stage !== 'reading';
      if (!mayBeLong && performance.now() - start < QUIET_MILLISECONDS) return;
      const line = printable(describeProgress(progress));
      stderr.write(CLEAR_LINE + line.slice(0, stderr.columns - 1));
    });
  } finally {
    stderr.write(CLEAR_LINE);
  }
}
