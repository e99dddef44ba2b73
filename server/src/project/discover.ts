import { assembleProjects } from './assemble';
import { oddness } from './descriptions/description';
import { descriptionFiles, isGeneratedFolder, isProjectRoot } from './descriptions/markers';
import { InputError } from './errors';
import { kindOf } from './file-kinds';
import { planForFile } from './file-plan';
import { folderOf, isWithin } from './paths';
import { withPeers } from './peers';
import { plansAt } from './plans';
import type { Project } from './project';
import type { Settings } from './settings';
import { ancestors, walk } from './walk';
import type { Workspace } from './workspace';

/**
 * The program that a file belongs to, or the first one of a folder; the folder's other programs are
 * then listed as skipped. `path` and the paths in `overrides` are absolute. Throws an InputError.
 */
export function discoverProject(
  workspace: Workspace,
  path: string,
  overrides: Settings = {},
): Project {
  const [first, ...others] = discoverProjects(workspace, path, overrides);
  const listed = new Set([...first.sourceFiles, ...first.skippedFiles.map(({ file }) => file)]);
  for (const { name, sourceFiles } of others) {
    for (const file of sourceFiles.filter((source) => !listed.has(source))) {
      listed.add(file);
      first.skippedFiles.push({ file, reason: `belongs to another program, ${name}` });
    }
  }
  return first;
}

/** Every program in a folder, or the one that a file belongs to. Never empty. */
export function discoverProjects(
  workspace: Workspace,
  path: string,
  overrides: Settings = {},
): Project[] {
  const { target, cache, cacheable } = overrides;
  const peersAt = (root: string): Project[] =>
    projectsAt(workspace, root, { target, cache, cacheable });
  return projectsFor(workspace, path, overrides).map((project) =>
    withPeers(workspace, project, peersAt),
  );
}

function projectsFor(workspace: Workspace, path: string, overrides: Settings): Project[] {
  const folder = workspace.resolveFolder(path, '.');
  if (folder) return projectsInFolder(workspace, folder, overrides);
  const file = workspace.resolve(path, '.');
  if (!file) throw new InputError(`${path} does not exist`);
  const projects = assembleProjects(workspace, planForFile(workspace, file, overrides));
  return [projects.find((project) => holdsFile(project, file)) ?? projects[0]];
}

function holdsFile({ sourceFiles, linkerFiles }: Project, file: string): boolean {
  return sourceFiles.includes(file) || linkerFiles.includes(file);
}

function projectsInFolder(workspace: Workspace, folder: string, overrides: Settings): Project[] {
  const roots = nestedRoots(workspace, folder);
  if (descriptionFiles(workspace, folder).length > 0) {
    return describedProjects(workspace, folder, roots, overrides);
  }
  const enclosing = roots.length === 0 ? enclosingProjects(workspace, folder, overrides) : [];
  if (enclosing.length > 0) return enclosing;

  const nested = withoutTwins(roots.flatMap((root) => projectsAt(workspace, root, overrides)));
  const loose = looseProjects(workspace, folder, nested, overrides);
  const isOwnProject = isProjectRoot(workspace, folder) || loose.some(isLinkable);
  const projects = (isOwnProject ? [...loose, ...nested] : [...nested, ...loose]).filter(
    ({ sourceFiles, linkerFiles }) => sourceFiles.length + linkerFiles.length > 0,
  );
  if (projects.length > 0) return projects;
  throw new InputError(`${folder} holds no C sources and no linker command file`);
}

/** A workspace folder is often a project by accident: it then has no sources, or many mains. */
function describedProjects(
  workspace: Workspace,
  folder: string,
  roots: string[],
  overrides: Settings,
): Project[] {
  const own = projectsAt(workspace, folder, overrides);
  const others = roots.filter((root) => !isWithin(root, own[0].descriptionFile ?? ''));
  const withSources = own.filter(({ sourceFiles }) => sourceFiles.length > 0);
  if (withSources.length !== 1 && others.length > 0) {
    const nested = others.flatMap((root) => projectsAt(workspace, root, overrides));
    return withoutTwins([...nested, ...withSources]);
  }
  const skipped = others.map((file) => ({ file, reason: 'a project of its own' }));
  return own.map((project) => ({
    ...project,
    skippedFiles: [...project.skippedFiles, ...skipped],
  }));
}

function projectsAt(workspace: Workspace, root: string, overrides: Settings): Project[] {
  return plansAt(workspace, root, overrides).flatMap((plan) => assembleProjects(workspace, plan));
}

/** The programs among the files of `folder` that no nested project builds. */
function looseProjects(
  workspace: Workspace,
  folder: string,
  nested: Project[],
  overrides: Settings,
): Project[] {
  const [plan] = plansAt(workspace, folder, overrides);
  const taken = new Set(nested.flatMap(({ sourceFiles }) => sourceFiles));
  const members = plan.description.members.filter((file) => !taken.has(file));
  if (nested.length > 0 && !members.some((file) => kindOf(file) === 'source')) return [];
  return assembleProjects(workspace, { ...plan, description: { ...plan.description, members } });
}

function isLinkable({ root, linkerFiles, sourceFiles }: Project): boolean {
  return sourceFiles.length > 0 && linkerFiles.some((file) => folderOf(file) === root);
}

function nestedRoots(workspace: Workspace, folder: string): string[] {
  const roots: string[] = [];
  walk(workspace, folder, (below) => {
    if (isGeneratedFolder(workspace, below)) return false;
    if (isProjectRoot(workspace, below)) roots.push(below);
    return true;
  });
  return roots;
}

/** For a folder such as `src` inside a project that builds its files. */
function enclosingProjects(workspace: Workspace, folder: string, overrides: Settings): Project[] {
  if (isProjectRoot(workspace, folder)) return [];
  const root = ancestors(workspace, folder).find(
    (above) => descriptionFiles(workspace, above).length > 0,
  );
  if (root === undefined) return [];
  return projectsAt(workspace, root, overrides).filter(({ sourceFiles, linkerFiles, map }) =>
    [...sourceFiles, ...linkerFiles, map?.file ?? root].some((file) => isWithin(folder, file)),
  );
}

/** Libraries ship one project per ABI and byte order over the same sources: keep the usual one. */
function withoutTwins(projects: Project[]): Project[] {
  const kept = new Map<string, Project>();
  for (const project of projects) {
    const key = [...project.sourceFiles, ...project.linkerFiles].sort().join('\n');
    const twin = kept.get(key);
    if (!twin || oddness(project.build) < oddness(twin.build)) kept.set(key, project);
  }
  return [...kept.values()];
}
