import { InputError } from './errors';
import { folderOf, joinPath, nameOf, relativePath } from './paths';
import type { Project } from './project';
import type { Workspace } from './workspace';

/** `core0`, `fft_dsp3`, `Core_1_app`. */
const NUMBERED = /^((?:.*[^a-z])?(?:core|dsp|cpu)[_-]?)([0-7])(\D*)$/i;
const MAX_CORES = 8;

/**
 * Adds the programs of a device's other cores. Their names differ only in the core's number: those of
 * project folders side by side, or of the main files or their folders within one project.
 */
export function withPeers(
  workspace: Workspace,
  project: Project,
  projectsAt: (root: string) => Project[],
): Project {
  if (project.settings.cores) return project;
  const { root, main } = project;
  const inFolder = (name: string): Project[] => {
    const folder = workspace.resolveFolder(folderOf(root), name);
    return folder === undefined ? [] : readable(() => projectsAt(folder));
  };
  const parts = main === undefined ? [] : relativePath(root, main).split('/');
  let siblings: Project[] | undefined;
  const withMain = (name: string, index: number): Project[] => {
    siblings ??= readable(() => projectsAt(root));
    return siblings.filter(
      (each) => each.main === joinPath(root, parts.with(index, name).join('/')),
    );
  };
  const cores = [
    coresNamedLike(nameOf(root), inFolder),
    ...parts.map((part, index) => coresNamedLike(part, (name) => withMain(name, index))),
  ].find((each) => each !== undefined);
  return cores ? { ...project, cores } : project;
}

function coresNamedLike(name: string, find: (name: string) => Project[]): Project['cores'] {
  const [, prefix, number, suffix] = NUMBERED.exec(name) ?? [];
  if (number === undefined) return undefined;
  const others = Array.from({ length: MAX_CORES }, (_, core) => core).filter(
    (core) => core !== Number(number),
  );
  const peers = others.flatMap((core) => {
    const found = find(`${prefix}${core}${suffix}`);
    return found.length === 1 && found[0].sourceFiles.length > 0
      ? [{ core, project: found[0] }]
      : [];
  });
  return peers.length > 0 ? { own: Number(number), peers } : undefined;
}

/** A fault in another core's project is told when that project is checked. */
function readable(discover: () => Project[]): Project[] {
  try {
    return discover();
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
