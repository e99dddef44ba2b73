import { extensionOf, joinPath } from '../paths';
import { SETTINGS_FILE } from '../settings';
import type { Workspace } from '../workspace';

/** CCS writes one into each folder of its output. */
export const GENERATED_FILE_LIST = 'subdir_vars.mk';

export const COMPILATION_DATABASE = 'compile_commands.json';

/** Where build tools leave their output, below the project's root. */
export const OUTPUT_FOLDER = /^(build|out|debug|release)$/i;

/** By extension or whole name, best first. */
const FORMATS = ['.cproject', '.cdtbuild', '.pjt', '.projectspec', '.ccsproject'];

/** The files that describe projects rooted at `folder`: one list per format, best format first. */
export function descriptionFiles(workspace: Workspace, folder: string): string[][] {
  const entries = workspace.list(folder);
  const subfolders = entries.filter((entry) => entry.folder).map(({ name }) => name);
  const firstIn = (folders: string[], name: string): string[] =>
    folders
      .map((below) => joinPath(folder, below))
      .filter((below) => holds(workspace, below, name))
      .map((below) => joinPath(below, name))
      .slice(0, 1);
  const byFormat = FORMATS.map((format) =>
    entries
      .filter(
        ({ name, folder }) => !folder && extensionOf(name) === format && !name.startsWith('._'),
      )
      .map(({ name }) => joinPath(folder, name)),
  );
  const outputs = subfolders.filter((name) => OUTPUT_FOLDER.test(name));
  const built = subfolders.filter((name) => isBuildFolder(workspace, joinPath(folder, name)));
  const database = firstIn(['.', ...outputs], COMPILATION_DATABASE);
  return [...byFormat, database, firstIn(built, 'makefile')].filter((files) => files.length > 0);
}

export function isBuildFolder(workspace: Workspace, folder: string): boolean {
  return holds(workspace, folder, 'sources.mk') && holds(workspace, folder, 'objects.mk');
}

export function isProjectRoot(workspace: Workspace, folder: string): boolean {
  return holds(workspace, folder, SETTINGS_FILE) || descriptionFiles(workspace, folder).length > 0;
}

/** Output of CCS, XDCtools (which marks it with .exclude) or CMake. */
export function isGeneratedFolder(workspace: Workspace, folder: string): boolean {
  const marks = [GENERATED_FILE_LIST, 'sources.mk', '.exclude', 'CMakeCache.txt'];
  return marks.some((mark) => holds(workspace, folder, mark));
}

/** Whether the sources in a subfolder belong to the project above it. */
export function isOwnSourceFolder(workspace: Workspace, folder: string): boolean {
  return !isGeneratedFolder(workspace, folder) && !isProjectRoot(workspace, folder);
}

function holds(workspace: Workspace, folder: string, name: string): boolean {
  return workspace.list(folder).some((entry) => entry.name === name);
}
