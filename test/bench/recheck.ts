// The analysing thread's own time for a first check and for each edit, which a busy machine
// distorts far less than the language server's latency. Arguments: project folders.
import { existsSync, readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { tuneV8 } from '../../server/src/lsp/v8-tuning';
import { discoverProject, discoverProjects } from '../../server/src/project/discover';
import { withEdits } from '../../server/src/project/edits';
import { diskWorkspace, MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';
import { framesProject, TRIP_COUNTS } from '../speed/frames-project';

const EDITS = 10;
const SCHEDULER_STATISTICS = '/proc/thread-self/schedstat';

/** Elapsed time stands in where the system does not tell a thread's. */
function threadMilliseconds(): number {
  if (!existsSync(SCHEDULER_STATISTICS)) return performance.now();
  return parseInt(readFileSync(SCHEDULER_STATISTICS, 'utf8')) / 1e6;
}

/** `check` is given 0 for the first check, and then the number of each edit. */
async function printRow(name: string, check: (edit: number) => Promise<unknown>): Promise<void> {
  const times: number[] = [];
  for (let edit = 0; edit <= EDITS; edit++) {
    const start = threadMilliseconds();
    await check(edit);
    times.push(Math.round(threadMilliseconds() - start));
  }
  const edits = times.slice(1).sort((a, b) => a - b);
  console.log(`| ${[name, times[0], edits[EDITS / 2], edits[EDITS - 1]].join(' | ')} |`);
}

/** Each edit moves every line of the file that holds `main`, in the folder's largest project. */
async function measureFolder(folder: string): Promise<void> {
  const [workspace, checker] = [diskWorkspace(), new Checker()];
  const [project] = discoverProjects(workspace, resolve(folder), {}).sort(
    (a, b) => b.sourceFiles.length - a.sourceFiles.length,
  );
  let [file] = project.sourceFiles;
  await printRow(basename(folder), async (edit) => {
    const edits = edit > 0 ? [{ span: { file, start: 0, end: 0 }, text: '\n'.repeat(edit) }] : [];
    const { analysis } = await checker.check(project, withEdits(workspace, edits));
    file = analysis.link.program.functions.get('main')?.span.file ?? file;
  });
}

/** Each edit changes the trip count, so the entry is simulated again. */
async function measureTripCount(trips: number): Promise<void> {
  const checker = new Checker();
  const project = discoverProject(memoryWorkspace(framesProject(trips)), MEMORY_ROOT, {});
  await printRow(`${trips} frames`, (edit) =>
    checker.check(project, memoryWorkspace(framesProject(trips + edit))),
  );
}

async function main(folders: string[]): Promise<void> {
  tuneV8();
  console.log(
    '| Project | First check, ms | Edit, median ms | Edit, longest ms |\n| --- | --- | --- | --- |',
  );
  for (const folder of folders) await measureFolder(folder);
  if (folders.length === 0) for (const trips of TRIP_COUNTS) await measureTripCount(trips);
}

void main(process.argv.slice(2));
