// The analysing thread's own time for a first check and for typical edits, which a busy machine
// distorts far less than the language server's latency. Arguments: the C files to edit.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { uriOfPath } from '../../server/src/lsp/uris';
import { tuneV8 } from '../../server/src/analysis/v8-tuning';
import { checkProject } from '../../server/src/lsp/worker/check-project';
import { Session } from '../../server/src/lsp/worker/session';
import { textOf } from '../../server/src/project/walk';
import { EXAMPLE, printLatencies, type Latency } from '../speed/latency-table';
import { EDITS, typicalEdit } from '../speed/typical-edits';

const SCHEDULER_STATISTICS = '/proc/thread-self/schedstat';

/** Elapsed time stands in where the system does not tell a thread's. */
function threadMilliseconds(): number {
  if (!existsSync(SCHEDULER_STATISTICS)) return performance.now();
  return parseInt(readFileSync(SCHEDULER_STATISTICS, 'utf8')) / 1e6;
}

/** The first latency is that of opening the file. */
async function measure(path: string): Promise<Latency[]> {
  let told: number[] = [];
  const session = new Session({}, ({ kind }) => {
    if (['draft', 'preview', 'findings'].includes(kind)) told.push(threadMilliseconds());
  });
  let text = textOf(session.workspace, path);
  const latencies: Latency[] = [];
  for (let version = 0; version <= EDITS; version++) {
    const start = threadMilliseconds();
    told = [];
    session.apply({ kind: 'edited', path, buffer: { uri: uriOfPath(path), version, text } });
    await checkProject(session, { file: path, openFiles: [path] });
    latencies.push({ first: told[0] - start, final: told[told.length - 1] - start });
    text = typicalEdit(text, version).result;
  }
  return latencies;
}

async function main(files: string[]): Promise<void> {
  tuneV8();
  const rows = new Map<string, Latency[]>();
  for (const file of files) rows.set(file, await measure(resolve(file)));
  printLatencies(rows);
}

void main(process.argv.length > 2 ? process.argv.slice(2) : [EXAMPLE]);
