/** How much of the C and C++ below a folder is understood: `npx tsx test/c/survey.ts FOLDER...` */
import { resolve } from 'node:path';
import type { TranslationUnit } from '../../server/src/c/model';
import { loadParsers } from '../../server/src/c/parsers';
import { translateUnit } from '../../server/src/c/translate';
import { visitStatements } from '../../server/src/c/walk';
import { discoverProjects } from '../../server/src/project/discover';
import { headerFinder } from '../../server/src/project/header-finder';
import type { Span } from '../../server/src/project/source';
import { diskWorkspace, type Workspace } from '../../server/src/project/workspace';

interface Tally {
  files: number;
  loops: number;
  skippedLoops: number;
  statements: number;
  opaque: number;
}

function* unitsIn(workspace: Workspace, folder: string): Iterable<TranslationUnit> {
  const seen = new Set<string>();
  for (const project of discoverProjects(workspace, folder)) {
    const { build } = project;
    const core = build.family === 'C7000' ? 'c7x' : 'c66x';
    const headerProviders = [headerFinder(project, workspace)];
    for (const file of project.sourceFiles.filter((each) => !seen.has(each))) {
      seen.add(file);
      yield translateUnit(file, {
        abi: 'eabi',
        ...build,
        core,
        sources: workspace,
        headerProviders,
      });
    }
  }
}

function survey(folder: string): Tally {
  const workspace = diskWorkspace();
  const tally: Tally = { files: 0, loops: 0, skippedLoops: 0, statements: 0, opaque: 0 };
  const list = ({ span, reason }: { span: Span; reason: string }): void =>
    console.error(
      `${span.file}:${workspace.read(span.file)?.positionAt(span.start).line}: ${reason}`,
    );
  for (const unit of unitsIn(workspace, folder)) {
    tally.files++;
    tally.skippedLoops += unit.skippedLoops.length;
    unit.skippedLoops.forEach(list);
    for (const body of unit.functions.flatMap((each) => each.body ?? [])) {
      visitStatements(body, (statement) => {
        tally.statements++;
        if (statement.kind === 'loop') tally.loops++;
        if (statement.kind !== 'opaque' || statement.reason === 'inline assembly') return;
        tally.opaque++;
        list(statement);
      });
    }
  }
  return tally;
}

void loadParsers(['c', 'cpp']).then(() => {
  const folders = process.argv.slice(2);
  console.table(Object.fromEntries(folders.map((folder) => [folder, survey(resolve(folder))])));
});
