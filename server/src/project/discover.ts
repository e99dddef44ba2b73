import { assembleProjects, type Plan } from './assemble';
import { descriptionFiles, isGeneratedFolder, isProjectRoot } from './descriptions/markers';
import { InputError } from './errors';
import { kindOf } from './file-kinds';
import { planForFile } from './file-plan';
import { folderOf, isWithin } from './paths';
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
  const assemble = (plans: Plan[]): Project[] =>
    plans.flatMap((plan) => assembleProjects(workspace, plan));
  if (descriptionFiles(workspace, folder).length > 0) {
    return assemble(plansAt(workspace, folder, overrides));
  }
  const roots = nestedRoots(workspace, folder);
  if (roots.length === 0) {
    const enclosing = enclosingPlans(workspace, folder, overrides);
    if (enclosing.length > 0) return assemble(enclosing);
  }

  const nested = withoutTwins(
    assemble(roots.flatMap((root) => plansAt(workspace, root, overrides))),
  );
  const [own] = plansAt(workspace, folder, overrides);
  const taken = new Set(nested.flatMap(({ sourceFiles }) => sourceFiles));
  const members = own.description.members.filter((file) => !taken.has(file));
  const wanted = nested.length > 0 ? ['source'] : ['source', 'linker'];
  const hasOwn = members.some((file) => wanted.includes(kindOf(file))) || own.settings.linkerFiles;
  const loose = hasOwn ? assemble([{ ...own, description: { ...own.description, members } }]) : [];
  const isOwnProject = isProjectRoot(workspace, folder) || loose.some(isLinkable);
  const projects = isOwnProject ? [...loose, ...nested] : [...nested, ...loose];
  const usable = projects.filter(
    (project) => project.sourceFiles.length + project.linkerFiles.length > 0,
  );
  if (usable.length === 0)
    throw new InputError(`${folder} holds no C sources and no linker command file`);
  return usable;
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
function enclosingPlans(workspace: Workspace, folder: string, overrides: Settings): Plan[] {
  if (isProjectRoot(workspace, folder)) return [];
  const root = ancestors(workspace, folder).find(
    (above) => descriptionFiles(workspace, above).length > 0,
  );
  if (root === undefined) return [];
  return plansAt(workspace, root, overrides).filter(
    ({ description }) =>
      description.buildFolder === folder ||
      description.members.some((file) => isWithin(folder, file)),
  );
}

/** Libraries ship one project per ABI and byte order over the same sources: keep the usual one. */
function withoutTwins(projects: Project[]): Project[] {
  const rank = ({ build }: Project): number =>
    Number(build.abi === 'coff') + 2 * Number(build.bigEndian === true);
  const kept = new Map<string, Project>();
  for (const project of projects) {
    const key = [...project.sourceFiles, ...project.linkerFiles].sort().join('\n');
    const twin = kept.get(key);
    if (!twin || rank(project) < rank(twin)) kept.set(key, project);
  }
  return [...kept.values()];
}
