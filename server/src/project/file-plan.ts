import type { Plan } from './assemble';
import { emptyDescription, oddness } from './descriptions/description';
import { descriptionFiles, isProjectRoot } from './descriptions/markers';
import { InputError } from './errors';
import { commandFileKind, isLinkerFile, kindOf } from './file-kinds';
import { extensionOf, folderOf, nameOf, stemOf } from './paths';
import { plansAt, settingsFor } from './plans';
import { clashes, librarySources } from './programs';
import type { Settings } from './settings';
import { ancestors, filesIn, textOf, walk } from './walk';
import type { Workspace } from './workspace';

/** Subfolders that are part of the folder above rather than projects of their own. */
const CONVENTIONAL_FOLDER =
  /^(src|source|sources|inc|include|includes|cmd|link|linker|lib|common|drivers?|debug|release)$/i;

/** Projects that link to a file from outside are sought this many folders above it, and below those. */
const NEIGHBOURHOOD_LEVELS = 2;

const HEADER = /^\.(h|hh|hpp|hxx|inc|cof|dat)$/;

/** The plan of the project that `file` belongs to. A source or linker file is always a member. */
export function planForFile(workspace: Workspace, file: string, overrides: Settings): Plan {
  const isSource = kindOf(file) === 'source';
  const isLinker = !isSource && looksLikeLinkerFile(workspace, file);
  if (!isLinker && kindOf(file) === 'linker') return lonePlan(workspace, file, overrides);
  const root = ancestors(workspace, folderOf(file)).find((folder) =>
    isProjectRoot(workspace, folder),
  );
  const enclosing = root === undefined ? [] : plansAt(workspace, root, overrides);
  const lists = ({ description }: Plan): boolean =>
    description.file === file || description.members.includes(file);
  const plan =
    enclosing.find((candidate) => candidate.description.file && lists(candidate)) ??
    (isSource ? neighbourUsing(workspace, file, overrides) : undefined) ??
    enclosing.at(0) ??
    undescribedPlan(workspace, file, overrides, isLinker);
  if (isLinker) return withLinkerFile(plan, file);
  return isSource && !lists(plan) ? withSource(workspace, plan, file) : plan;
}

/** A linker file may have any extension, and a `.cmd` that is still empty or broken counts as one. */
function looksLikeLinkerFile(workspace: Workspace, file: string): boolean {
  const text = workspace.read(file)?.text;
  if (text === undefined) throw new InputError(`${file} cannot be read`);
  if (kindOf(file) === 'linker') return ['linker', 'other'].includes(commandFileKind(text));
  const isSomethingElse = HEADER.test(extensionOf(file)) || extensionOf(file) === '.map';
  return !isSomethingElse && /\b(MEMORY|SECTIONS)\b/.test(text) && isLinkerFile(text);
}

/** The nearest project that links to `file` from outside, or calls it as a library. */
function neighbourUsing(workspace: Workspace, file: string, overrides: Settings): Plan | undefined {
  const uses = ({ description }: Plan): boolean =>
    description.members.includes(file) || librarySources(workspace, description).includes(file);
  for (const top of ancestors(workspace, folderOf(file)).slice(0, NEIGHBOURHOOD_LEVELS)) {
    const plan = plansBelow(workspace, top, overrides).find(uses);
    if (plan) return plan;
  }
  return undefined;
}

/** Little-endian EABI projects come first. A damaged one is passed over. */
function plansBelow(workspace: Workspace, top: string, overrides: Settings): Plan[] {
  const roots: string[] = [];
  walk(workspace, top, (folder, depth) => {
    const described = descriptionFiles(workspace, folder).length > 0;
    if (described) roots.push(folder);
    return !described && depth < NEIGHBOURHOOD_LEVELS;
  });
  const plans = roots.flatMap((root) => {
    try {
      return plansAt(workspace, root, overrides);
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return plans.sort((a, b) => oddness(a.description.build) - oddness(b.description.build));
}

/** With no project file to go by, the file's folder is the root, or the one above a `src`. */
function undescribedPlan(
  workspace: Workspace,
  file: string,
  overrides: Settings,
  isLinker: boolean,
): Plan {
  const folders = ancestors(workspace, folderOf(file));
  const holdsLinkerFile = (folder: string): boolean =>
    filesIn(workspace, folder).some(
      (path) => kindOf(path) === 'linker' && isLinkerFile(textOf(workspace, path)),
    );
  const hasSiblingParts = (folder: string): boolean =>
    workspace
      .list(folderOf(folder))
      .some(
        ({ name }) =>
          name !== nameOf(folder) && (CONVENTIONAL_FOLDER.test(name) || kindOf(name) !== 'other'),
      );
  const isRoot = (folder: string): boolean =>
    !CONVENTIONAL_FOLDER.test(nameOf(folder)) ||
    !hasSiblingParts(folder) ||
    (!isLinker && holdsLinkerFile(folder));
  const root = folders.find(isRoot) ?? folders[0];
  const ownsSubfolders = !isLinker && holdsLinkerFile(root);
  const [plan] = plansAt(
    workspace,
    root,
    overrides,
    (folder, depth) => ownsSubfolders || depth > 1 || CONVENTIONAL_FOLDER.test(nameOf(folder)),
  );
  const hasSources = plan.description.members.some((member) => kindOf(member) === 'source');
  if (hasSources || HEADER.test(extensionOf(file))) return plan;
  if (isLinker || isLinkerFile(textOf(workspace, file)))
    return withLinkerFile(lonePlan(workspace, file, overrides), file);
  throw new InputError(`${file} is not a C source, a linker command file or part of a project`);
}

/** Other linker files beside it are no part of it, and a map is its own only if it can be no other's. */
function lonePlan(workspace: Workspace, file: string, overrides: Settings): Plan {
  const root = folderOf(file);
  const beside = filesIn(workspace, root);
  const isAlone = beside.every((other) => other === file || kindOf(other) !== 'linker');
  return {
    description: { ...emptyDescription(root), name: stemOf(file), members: [file] },
    folderFiles: beside.filter((other) => isAlone || stemOf(other) === stemOf(file)),
    settings: settingsFor(workspace, root, overrides),
  };
}

/** One that the project does not use takes the place of those that it does; their map is not its map. */
function withLinkerFile(plan: Plan, file: string): Plan {
  const { description, settings } = plan;
  const isGenerated = /(cfg|\/configPkg\/linker)\.cmd$/i.test(file);
  if (isGenerated && description.members.some((member) => kindOf(member) === 'configuration'))
    return plan;
  const isUsed = settings.linkerFiles?.includes(file) ?? description.members.includes(file);
  if (isUsed) return { ...plan, linkerFile: file };
  return { ...plan, settings: { ...settings, linkerFiles: [file], map: settings.map ?? false } };
}

/** A source that the build leaves out is analysed in place of those that it would clash with. */
function withSource(workspace: Workspace, plan: Plan, file: string): Plan {
  const { members, skipped } = plan.description;
  const rivals = members.filter(
    (member) => kindOf(member) === 'source' && clashes(workspace, file, [member]),
  );
  const reason = `defines the same names as ${nameOf(file)}`;
  const description = {
    ...plan.description,
    members: [...members.filter((member) => !rivals.includes(member)), file],
    skipped: [...skipped, ...rivals.map((rival) => ({ file: rival, reason }))],
  };
  return { ...plan, description };
}
