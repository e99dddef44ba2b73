// Times the built language server on the projects of some C files, by default an example's.
import { spawn } from 'node:child_process';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TestEditor } from '../lsp/test-editor';

const SERVER = fileURLToPath(new URL('../../dist/server.js', import.meta.url));
const EXAMPLE = fileURLToPath(new URL('../../examples/thrashing/filter.c', import.meta.url));
const EDITS = 20;

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

/** Each edit adds a line at the top, so the whole file is read again and every position moves. */
async function measure(file: string): Promise<Record<string, string | number>> {
  const name = basename(file);
  const server = spawn(process.execPath, [SERVER], { stdio: ['pipe', 'pipe', 'inherit'] });
  const editor = await TestEditor.connect(dirname(file), {}, server);
  editor.open(name);
  const opening = await milliseconds(() => editor.diagnostics(name));

  const times: number[] = [];
  for (let edit = 0; edit < EDITS; edit++) {
    const [first] = editor.text(name);
    editor.replace(name, first, `\n${first}`);
    times.push(await milliseconds(() => editor.diagnostics(name)));
  }
  await editor.shutDown();
  server.kill();

  times.sort((a, b) => a - b);
  return {
    file: file.split(/[\\/]/).slice(-3).join('/'),
    'open to findings, ms': opening,
    'edit, median ms': times[EDITS / 2],
    'edit, p95 ms': times[Math.ceil(0.95 * EDITS) - 1],
  };
}

async function main(files: string[]): Promise<void> {
  const rows = [];
  for (const file of files) rows.push(await measure(resolve(file)));
  console.table(rows);
}

void main(process.argv.length > 2 ? process.argv.slice(2) : [EXAMPLE]);
