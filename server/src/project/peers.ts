import { InputError } from './errors';
import { folderOf, nameOf } from './paths';
import type { Project } from './project';
import type { Workspace } from './workspace';

/** `core0`, `fft_dsp3`, `Core_1_app`. */
const NUMBERED = /^((?:.*[^a-z])?(?:core|dsp|cpu)[_-]?)([0-7])(\D*)$/i;
const MAX_CORES = 8;

/** Adds the projects of a device's other cores: folders beside it that differ only in the core's number. */
export function withPeers(
  workspace: Workspace,
  project: Project,
  projectsAt: (root: string) => Project[],
): Project {
  const [, prefix, number, suffix] = NUMBERED.exec(nameOf(project.root)) ?? [];
  if (number === undefined || project.settings.cores) return project;
  const others = Array.from({ length: MAX_CORES }, (_, core) => core).filter(
    (core) => core !== Number(number),
  );
  const peers = others.flatMap((core) => {
    const root = workspace.resolveFolder(folderOf(project.root), `${prefix}${core}${suffix}`);
    const found = root === undefined ? [] : readable(() => projectsAt(root));
    return found.length === 1 && found[0].sourceFiles.length > 0
      ? [{ core, project: found[0] }]
      : [];
  });
  return peers.length > 0 ? { ...project, cores: { own: Number(number), peers } } : project;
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
