import type { Plan } from './assemble';
import type { Description } from './descriptions/description';
import { isOwnSourceFolder } from './descriptions/markers';
import { readDescriptions } from './descriptions/read';
import { kindOf } from './file-kinds';
import { outlineAt } from './outline';
import { folderOf, isWithin, joinPath } from './paths';
import {
  anchorSettings,
  mergeSettings,
  parseSettings,
  SETTINGS_FILE,
  type Settings,
} from './settings';
import { ancestors, walk } from './walk';
import type { Workspace } from './workspace';

/** The nearest stallscope.json at or above `root`, with `overrides` on top. */
export function settingsFor(workspace: Workspace, root: string, overrides: Settings): Settings {
  const file = workspace.read(settingsPath(workspace, root));
  if (!file) return overrides;
  return mergeSettings(anchorSettings(parseSettings(file), folderOf(file.path)), overrides);
}

/** Where the settings of `root` are, or would be. */
export function settingsPath(workspace: Workspace, root: string): string {
  for (const folder of ancestors(workspace, root)) {
    const path = workspace.resolve(folder, SETTINGS_FILE);
    if (path !== undefined) return path;
  }
  return joinPath(root, SETTINGS_FILE);
}

/** The plans rooted at `root`. `enter` narrows the search where the root itself is a guess. */
export function plansAt(
  workspace: Workspace,
  root: string,
  overrides: Settings,
  enter: (folder: string, depth: number) => boolean = () => true,
): Plan[] {
  const settings = settingsFor(workspace, root, overrides);
  const folderFiles = walk(workspace, root, enter);
  const ownFiles = walk(
    workspace,
    root,
    (folder, depth) => enter(folder, depth) && isOwnSourceFolder(workspace, folder),
  ).filter((file) => kindOf(file) !== 'other');
  return readDescriptions(workspace, root, settings.configuration).map((description) => ({
    description: completed(workspace, description, ownFiles),
    folderFiles,
    settings,
  }));
}

/** The folder's files fill in for what a description does not list, or lists in vain. */
function completed(
  workspace: Workspace,
  description: Description,
  ownFiles: string[],
): Description {
  const { members, skipped } = description;
  const known = new Set([...members, ...skipped.map(({ file }) => file)]);
  const outputs = [description.buildFolder ?? [], description.otherBuildFolders].flat();
  const unlisted = ownFiles.filter(
    (file) => !known.has(file) && !outputs.some((folder) => isWithin(folder, file)),
  );
  const listsSources = members.some((file) => kindOf(file) === 'source');
  const renamedMain = renamedMainAmong(workspace, description, unlisted);
  const listsLinkerFile = members.some((file) => kindOf(file) === 'linker');
  const isWanted = (file: string): boolean => {
    if (kindOf(file) === 'source') return !listsSources || file === renamedMain;
    return !description.singleLink || (kindOf(file) === 'linker' && !listsLinkerFile);
  };
  const added = unlisted.filter(isWanted);
  const left = unlisted.filter(
    (file) => !isWanted(file) && ['source', 'linker'].includes(kindOf(file)),
  );
  return {
    ...description,
    singleLink: description.singleLink && added.every((file) => file === renamedMain),
    members: [...members, ...added],
    skipped: [...skipped, ...left.map((file) => ({ file, reason: 'not listed in the project' }))],
  };
}

/** Where a listed source is gone and `main` with it, the one unlisted source that defines `main`. */
function renamedMainAmong(
  workspace: Workspace,
  { members, skipped }: Description,
  unlisted: string[],
): string | undefined {
  const hasMain = (file: string): boolean =>
    kindOf(file) === 'source' && outlineAt(workspace, file).hasMain;
  const isGone = skipped.some(
    ({ file }) => kindOf(file) === 'source' && workspace.resolve(file, '.') === undefined,
  );
  if (!isGone || members.some(hasMain)) return undefined;
  const mains = unlisted.filter(hasMain);
  return mains.length === 1 ? mains[0] : undefined;
}
