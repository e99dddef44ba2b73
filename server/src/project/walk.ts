import { InputError } from './errors';
import { folderOf, joinPath } from './paths';
import { SourceFile } from './source';
import type { Workspace } from './workspace';

/** Several times a whole vendor SDK. More means that a home folder or a drive was opened. */
export const MAX_WALKED_FILES = 300_000;

/** Every file below `root`, outside hidden folders and those that `enter` declines. */
export function walk(
  workspace: Workspace,
  root: string,
  enter: (folder: string, depth: number) => boolean = () => true,
): string[] {
  const files: string[] = [];
  const visited = new Set<string>();
  const visit = (folder: string, depth: number): void => {
    const real = workspace.tree.realPath(folder);
    if (visited.has(real)) return;
    visited.add(real);
    for (const entry of workspace.list(folder)) {
      const path = joinPath(folder, entry.name);
      // macOS leaves a binary ._name beside each file on foreign drives.
      if (entry.name.startsWith('._') || entry.name === 'node_modules') continue;
      if (!entry.folder) files.push(path);
      else if (!entry.name.startsWith('.') && enter(path, depth + 1)) visit(path, depth + 1);
    }
    if (files.length > MAX_WALKED_FILES) {
      const limit = MAX_WALKED_FILES.toLocaleString('en-US');
      throw new InputError(
        `${root} exceeds the folder limit of ${limit} files; name a project in it`,
      );
    }
  };
  visit(root, 0);
  return files;
}

export function filesIn(workspace: Workspace, folder: string): string[] {
  return walk(workspace, folder, () => false);
}

/** `folder` and the folders above it, nearest first, as far as the top of its repository. */
export function ancestors(workspace: Workspace, folder: string): string[] {
  const parent = folderOf(folder);
  const isTop = parent === folder || workspace.list(folder).some(({ name }) => name === '.git');
  return isTop ? [folder] : [folder, ...ancestors(workspace, parent)];
}

/** For a look at a file that may not matter: one that is too large is left to the stage that needs it. */
function glanceAt(workspace: Workspace, path: string | undefined): SourceFile | undefined {
  try {
    return path === undefined ? undefined : workspace.read(path);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function textOf(workspace: Workspace, path: string | undefined): string {
  return glanceAt(workspace, path)?.text ?? '';
}

/** Remembers what `read` finds in a file: in an SDK, hundreds of programs ask about the same ones. */
export function oncePerFile<T>(
  read: (file: SourceFile) => T,
): (workspace: Workspace, path: string) => T {
  const results = new WeakMap<SourceFile, T>();
  return (workspace, path) => {
    const file = glanceAt(workspace, path) ?? new SourceFile(path, '');
    const result = results.get(file) ?? read(file);
    results.set(file, result);
    return result;
  };
}
