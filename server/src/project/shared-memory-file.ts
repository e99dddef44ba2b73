import { isLinkerFile, kindOf, withoutComments } from './file-kinds';
import { folderOf, joinPath, nameOf } from './paths';
import { ancestors, oncePerFile, walk } from './walk';
import type { Workspace } from './workspace';

/** Such a folder serves its neighbours, where any other holds a program of its own. */
export const SHARED_FOLDER = /^(cmd|link|linker|common|support|shared|platform)/i;

/** A shared folder may have one folder for each device. */
const SHARED_DEPTH = 1;

const MEMORY_BLOCK = /\bMEMORY\s*\{([^}]*)/gi;
const DECLARED_RANGE = /(\w+)\s*(?:\(\w*\)\s*)?:\s*(?:o|org|origin)\b/gi;
const WANTED_RANGES = /(?:>|\b(?:load|run)\s*=)\s*([a-z_]\w*(?:\s*\|\s*\w+)*)/gi;

/**
 * An SDK keeps MEMORY in one file for all its programs, which bring only SECTIONS. This finds it in a
 * shared folder above `root`, by the ranges that the fragments name. None where two would do.
 */
export function sharedMemoryFile(
  workspace: Workspace,
  root: string,
  fragments: string[],
): string | undefined {
  const wanted = fragments.flatMap((file) => rangesOf(workspace, file).wanted);
  if (wanted.length === 0) return undefined;
  const declaresAll = (file: string): boolean =>
    wanted.every((name) => rangesOf(workspace, file).declared.has(name));
  const isForOurDevice = (file: string): boolean =>
    root.split('/').includes(nameOf(folderOf(file)));
  for (const folder of ancestors(workspace, root).slice(1)) {
    const fitting = sharedLinkerFiles(workspace, folder).filter(declaresAll);
    if (fitting.length === 0) continue;
    const best = fitting.length > 1 ? fitting.filter(isForOurDevice) : fitting;
    return best.length === 1 ? best[0] : undefined;
  }
  return undefined;
}

function sharedLinkerFiles(workspace: Workspace, parent: string): string[] {
  return workspace
    .list(parent)
    .filter(({ name, folder }) => folder && SHARED_FOLDER.test(name))
    .flatMap(({ name }) =>
      walk(workspace, joinPath(parent, name), (_, depth) => depth <= SHARED_DEPTH),
    )
    .filter((file) => kindOf(file) === 'linker');
}

const rangesOf = oncePerFile(({ text }): { declared: Set<string>; wanted: string[] } => {
  const code = isLinkerFile(text) ? withoutComments(text).replace(/^[ \t]*#.*/gm, '') : '';
  const found = (within: string, pattern: RegExp): string[] =>
    [...within.matchAll(pattern)].map(([, part]) => part);
  return {
    declared: new Set(found(code, MEMORY_BLOCK).flatMap((block) => found(block, DECLARED_RANGE))),
    wanted: found(code, WANTED_RANGES).flatMap((names) => names.split(/\s*\|\s*/)),
  };
});
