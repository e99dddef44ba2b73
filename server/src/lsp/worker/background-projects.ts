import { discoverProjects } from '../../project/discover';
import { kindOf } from '../../project/file-kinds';
import type { Project } from '../../project/project';
import { walk } from '../../project/walk';
import type { Workspace } from '../../project/workspace';

/** A folder with more, such as an SDK, has only the projects of its open files analysed. */
const MAX_PROJECTS = 8;
/** Discovery cannot be cancelled, so it is not tried on a tree where it would hold up an edit. */
const MAX_FOLDERS = 300;
const MAX_SOURCES = 500;

/** One file of each project in `folder` that is worth analysing unasked. */
export function representativeFiles(workspace: Workspace, folder: string): string[] {
  let folders = 0;
  const files = walk(workspace, folder, () => ++folders <= MAX_FOLDERS);
  const sources = files.filter((file) => kindOf(file) === 'source');
  if (folders > MAX_FOLDERS || sources.length > MAX_SOURCES) return [];
  const projects = discoverProjects(workspace, folder);
  return projects.length > MAX_PROJECTS ? [] : ownFiles(projects);
}

/** For each project, a file that no other has, if there is one. */
function ownFiles(projects: readonly Project[]): string[] {
  const filesOf = (project: Project): string[] => [...project.sourceFiles, ...project.linkerFiles];
  return projects.flatMap((project) => {
    const shared = new Set(projects.filter((other) => other !== project).flatMap(filesOf));
    const files = filesOf(project);
    return files.find((file) => !shared.has(file)) ?? files.slice(0, 1);
  });
}
