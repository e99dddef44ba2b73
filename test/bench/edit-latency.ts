// Times the built language server on the projects of some C files, or else on an example
// and at two trip counts.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TestEditor } from '../lsp/test-editor';
import { framesProject, TRIP_COUNTS } from '../speed/frames-project';

const SERVER = fileURLToPath(new URL('../../dist/server.js', import.meta.url));
const EXAMPLE = fileURLToPath(new URL('../../examples/thrashing/filter.c', import.meta.url));
const EDITS = 20;

type Row = Record<string, string | number>;
type Change = (editor: TestEditor, name: string, edit: number) => void;

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

/** A line at the top: the whole file is read again and every position moves. */
function addLine(editor: TestEditor, name: string): void {
  const [first] = editor.text(name);
  editor.replace(name, first, `\n${first}`);
}

async function measure(file: string, change: Change): Promise<Row> {
  const name = basename(file);
  const server = spawn(process.execPath, [SERVER], { stdio: ['pipe', 'pipe', 'inherit'] });
  const editor = await TestEditor.connect(dirname(file), {}, server);
  editor.open(name);
  const opening = await milliseconds(() => editor.diagnostics(name));

  const times: number[] = [];
  for (let edit = 0; edit < EDITS; edit++) {
    change(editor, name, edit);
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

/** Each edit changes the trip count, so the entry is simulated again. */
async function measureTripCount(trips: number): Promise<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'stallscope-bench-'));
  try {
    for (const [name, text] of Object.entries(framesProject(trips)))
      writeFileSync(join(folder, name), text);
    const row = await measure(join(folder, 'main.c'), (editor, name, edit) =>
      editor.replace(name, `FRAMES ${trips + edit}`, `FRAMES ${trips + edit + 1}`),
    );
    return { ...row, file: `${trips} frames` };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function main(files: string[]): Promise<void> {
  const rows = [];
  for (const file of files.length > 0 ? files : [EXAMPLE])
    rows.push(await measure(resolve(file), addLine));
  if (files.length === 0) for (const trips of TRIP_COUNTS) rows.push(await measureTripCount(trips));
  console.table(rows);
}

void main(process.argv.slice(2));
