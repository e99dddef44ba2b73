// Times the built language server on typical edits of some C files, or else on an example
// and at two trip counts.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { PublishDiagnosticsParams } from 'vscode-languageserver';
import { SETTLED_REQUEST } from '../../server/src/lsp/protocol';
import { TestEditor } from '../lsp/test-editor';
import { framesProject, TRIP_COUNTS } from '../speed/frames-project';
import { EXAMPLE, printLatencies, type Latency } from '../speed/latency-table';
import { EDITS, typicalEdit } from '../speed/typical-edits';

const SERVER = fileURLToPath(new URL('../../dist/server.js', import.meta.url));
/** As between two bursts of typing. Hovers are worded in it, and are not timed. */
const PAUSE_MILLISECONDS = 300;

type Change = (editor: TestEditor, name: string, edit: number) => void;

function editTypically(editor: TestEditor, name: string, edit: number): void {
  const { offset, text } = typicalEdit(editor.text(name), edit);
  editor.splice(name, offset, 0, text);
}

/** A finding in any file of the project, or the word that the open file has none. */
function firstFindings(editor: TestEditor): Promise<unknown> {
  return editor.until(() =>
    editor
      .paramsOf<PublishDiagnosticsParams>('textDocument/publishDiagnostics')
      .find(({ diagnostics, version }) => diagnostics.length > 0 || version !== undefined),
  );
}

async function latencyOf(
  editor: TestEditor,
  name: string,
  start: number,
  answer: Promise<unknown>,
): Promise<Latency> {
  await answer;
  const first = performance.now() - start;
  await editor.request(SETTLED_REQUEST, { uri: editor.uri(name) });
  return { first, final: performance.now() - start };
}

/** The versions of a file in which the findings of some rule came and went, or went and came back. */
function flickersIn(published: PublishDiagnosticsParams[]): number {
  const flickering = published.filter(({ version, diagnostics }, index) => {
    const before = published.slice(0, index).findLast((other) => other.version !== version);
    const final = published.findLast((other) => other.version === version);
    const ends = [before?.diagnostics ?? [], final?.diagnostics ?? []];
    return [...diagnostics, ...ends.flat()].some(({ code }) => {
      const [now, ...atEnds] = [diagnostics, ...ends].map(
        (all) => all.filter((it) => it.code === code).length,
      );
      return now < Math.min(...atEnds) || now > Math.max(...atEnds);
    });
  });
  return new Set(flickering.map(({ version }) => version)).size;
}

/** The first latency is that of opening the file, from the start of the server's process. */
async function measure(file: string, change: Change): Promise<Latency[]> {
  const [name, start] = [basename(file), performance.now()];
  const server = spawn(process.execPath, [SERVER], { stdio: ['pipe', 'pipe', 'inherit'] });
  const editor = await TestEditor.connect(dirname(file), {}, server);
  editor.open(name);
  const latencies = [await latencyOf(editor, name, start, firstFindings(editor))];
  for (let edit = 0; edit < EDITS; edit++) {
    await setTimeout(PAUSE_MILLISECONDS);
    change(editor, name, edit);
    latencies.push(await latencyOf(editor, name, performance.now(), editor.diagnostics(name)));
  }
  const flickers = flickersIn(editor.published(name));
  if (flickers > 0) console.log(`${file}: findings flickered after ${flickers} edits`);
  await editor.shutDown();
  server.kill();
  return latencies;
}

/** Each edit changes the trip count, so the entry is simulated again. */
async function measureTripCount(trips: number): Promise<Latency[]> {
  const folder = mkdtempSync(join(tmpdir(), 'stallscope-bench-'));
  try {
    for (const [name, text] of Object.entries(framesProject(trips)))
      writeFileSync(join(folder, name), text);
    return await measure(join(folder, 'main.c'), (editor, name, edit) =>
      editor.replace(name, `FRAMES ${trips + edit}`, `FRAMES ${trips + edit + 1}`),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function main(files: string[]): Promise<void> {
  const rows = new Map<string, Latency[]>();
  for (const file of files.length > 0 ? files : [EXAMPLE])
    rows.set(file, await measure(resolve(file), editTypically));
  for (const trips of files.length > 0 ? [] : TRIP_COUNTS)
    rows.set(`${trips} frames`, await measureTripCount(trips));
  printLatencies(rows);
}

void main(process.argv.slice(2));
