// Usage: npx tsx test/c7x/measure.ts FOLDER [TARGET]
// FOLDER is one of TI's C7000 libraries: a folder for each kernel in src/, and for most of them a
// program of the same name in examples/ or test/. Prints how far each kernel is estimated.
import { Counter } from '#simcore/cache/tally';
import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Analysis, Scope } from '../../server/src/analysis/analysis';
import { countsOfRow } from '../../server/src/analysis/counts';
import { discoverProjects } from '../../server/src/project/discover';
import type { Project } from '../../server/src/project/project';
import { diskWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';

/** `resolved`: called from `main`, with every template known. `assumed`: estimated on guesses. */
type Outcome = 'resolved' | 'assumed' | 'not estimated';

const UNRESOLVED = /template .* not known|No analysed code opens/;

const [folder, target] = process.argv.slice(2);
const root = resolve(folder);
const workspace = diskWorkspace();

function programFor(kernel: string, programs: Project[]): Project | undefined {
  const holds = (program: Project, parent: string): boolean =>
    program.sourceFiles.some((file) => file.startsWith(join(root, parent, kernel, '/')));
  const users = programs.filter((program) => holds(program, 'src'));
  return (
    users.find((each) => holds(each, 'examples')) ??
    users.find((each) => holds(each, 'test')) ??
    users.at(0)
  );
}

/** A kernel's streams are those that advance in its own code, or in what that calls. */
function outcomeOf({ runs }: Analysis, kernel: string): Outcome {
  const isOwn = ({ site }: Scope): boolean =>
    site.span.file.startsWith(join(root, 'src', kernel, '/'));
  const streaming = runs.flatMap((run) => {
    const advances = (row: number): boolean =>
      countsOfRow(run.first, row)[Counter.streamAdvances] > 0;
    const rows = run.rows.filter(({ scopes }, row) => advances(row) && scopes.some(isOwn));
    return rows.length > 0 ? [{ run, rows }] : [];
  });
  const isResolved = streaming.some(
    ({ run, rows }) =>
      run.entry.kind === 'main' &&
      rows.every(({ assumptions }) => !assumptions.some(({ text }) => UNRESOLVED.test(text))),
  );
  if (isResolved) return 'resolved';
  return streaming.length > 0 ? 'assumed' : 'not estimated';
}

async function main(): Promise<void> {
  const programs = discoverProjects(workspace, root, target ? { target } : {});
  const kernels = readdirSync(join(root, 'src')).filter((name) => /^[A-Z]+LIB_/.test(name));
  const outcomes: Outcome[] = [];
  for (const kernel of kernels) {
    const program = programFor(kernel, programs);
    const check = program && (await new Checker().check(program, workspace));
    const outcome = check ? outcomeOf(check.analysis, kernel) : 'not estimated';
    outcomes.push(outcome);
    const { loops = [], skippedLoops = [] } = check?.analysis ?? {};
    console.log(`${kernel}: ${outcome}; ${loops.length} loops, ${skippedLoops.length} skipped`);
    for (const { severity, rule, span, message } of check?.findings ?? []) {
      if (severity !== 'error' && severity !== 'warning' && rule !== 'analysis-incomplete')
        continue;
      const line = workspace.read(span.file)?.positionAt(span.start).line;
      console.log(`  ${severity} ${rule} ${basename(span.file)}:${line} ${message}`);
    }
  }
  const share = (wanted: Outcome): string =>
    `${outcomes.filter((each) => each === wanted).length} ${wanted}`;
  console.log(
    `${kernels.length} kernels: ${share('resolved')}, ${share('assumed')}, ${share('not estimated')}`,
  );
}

void main();
