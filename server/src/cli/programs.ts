import type { AnalysisOptions } from '../analysis/options';
import { SimulationPool } from '../analysis/parallel/pool';
import { tuneV8 } from '../analysis/v8-tuning';
import { discoverProjects } from '../project/discover';
import { InputError } from '../project/errors';
import { absolutePath } from '../project/paths';
import type { Project } from '../project/project';
import type { Settings } from '../project/settings';
import { diskWorkspace, type Workspace } from '../project/workspace';
import { Checker, type Check } from '../service/check';
import { rebased, type ProgramReport } from './merged-report';
import { settingsFrom, type ProjectOptions } from './project-options';
import { withProgress } from './terminal';

/** What a PATH holds: usually one program, but a workspace or a folder of demos has several. */
export interface Programs {
  workspace: Workspace;
  projects: Project[];
  /** The folder to which the files in reports are relative. */
  root: string;
}

export function openPrograms(
  path: string,
  options: ProjectOptions,
  overrides: Settings = {},
): Programs {
  tuneV8();
  const workspace = diskWorkspace();
  const projects = discoverProjects(workspace, absolutePath(path), {
    ...settingsFrom(options),
    ...overrides,
  });
  const isOneRoot = projects.every(({ root }) => root === projects[0].root);
  return { workspace, projects, root: isOneRoot ? projects[0].root : absolutePath(path) };
}

export function reportsOn(
  programs: Programs,
  options: ProjectOptions & { layoutOnly?: boolean },
): Promise<ProgramReport[]> {
  return forEachProgram(programs, options, (project) =>
    withCheck(programs, project, options, (check) =>
      rebased(check.report(), project, programs.root),
    ),
  );
}

/** With `--entry`, the programs that lack the function are passed over. */
export async function forEachProgram<Result>(
  programs: Programs,
  options: ProjectOptions,
  work: (project: Project) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const refusals: InputError[] = [];
  for (const project of programs.projects) {
    try {
      results.push(await work(project));
    } catch (error) {
      if (!(error instanceof InputError) || !options.entry) throw error;
      refusals.push(error);
    }
  }
  if (results.length === 0) throw refusals[0];
  return results;
}

const pool = new SimulationPool(new URL('simulator.js', import.meta.url));

/** Checks one program and hands it to `use`, with progress shown for both. */
export function withCheck<Result>(
  { workspace }: Programs,
  project: Project,
  { schedule, exact, layoutOnly }: ProjectOptions & { layoutOnly?: boolean },
  use: (check: Check, options: AnalysisOptions) => Result,
): Promise<Result> {
  return withProgress(async (onProgress) => {
    const options = { schedule, exact, layoutOnly, onProgress, pool };
    return use(await new Checker().check(project, workspace, options), options);
  });
}
