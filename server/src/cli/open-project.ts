import { setFlagsFromString } from 'node:v8';
import { discoverProject } from '../project/discover';
import { absolutePath } from '../project/paths';
import type { Project } from '../project/project';
import { diskWorkspace, type Workspace } from '../project/workspace';
import { Checker } from '../service/check';
import type { Report } from '../service/report';
import { settingsFrom, type ProjectOptions } from './project-options';
import { withProgress } from './terminal';

export interface OpenedProject {
  workspace: Workspace;
  project: Project;
}

export function openProject(path: string, options: ProjectOptions): OpenedProject {
  // Optimising the parsers' WebAssembly takes longer than most runs do, and Node waits for it.
  setFlagsFromString('--liftoff-only');
  const workspace = diskWorkspace();
  const project = discoverProject(workspace, absolutePath(path), settingsFrom(options));
  return { workspace, project };
}

export function reportOn(
  { workspace, project }: OpenedProject,
  { schedule, exact, layoutOnly }: ProjectOptions & { layoutOnly?: boolean },
): Promise<Report> {
  return withProgress(async (onProgress) => {
    const options = { schedule, exact, layoutOnly, onProgress };
    const check = await new Checker().check(project, workspace, options);
    return check.report();
  });
}
