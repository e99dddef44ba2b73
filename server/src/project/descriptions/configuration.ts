import { InputError } from '../errors';
import { extensionOf, joinPath } from '../paths';
import type { Workspace } from '../workspace';
import type { Description } from './description';

/** Thrown past the fallback for unreadable project files: the user asked for this by name. */
export class UnknownConfiguration extends InputError {}

/**
 * CCS keeps the active configuration in its workspace, not in the project. Unless the user names
 * one, take the first that was linked, else the first that was built, else the first.
 */
export function chooseConfiguration(
  workspace: Workspace,
  description: Description,
  names: string[],
  wanted: string | undefined,
): string | undefined {
  const folder = (name: string): string =>
    workspace.resolveFolder(description.root, name) ?? joinPath(description.root, name);
  const named = names.find((name) => name.toLowerCase() === wanted?.toLowerCase());
  if (wanted !== undefined && named === undefined && names.length > 0) {
    const known = names.join(', ');
    throw new UnknownConfiguration(
      `${description.file} has no configuration ${wanted}, only ${known}`,
    );
  }
  const chosen =
    named ??
    names.find((name) =>
      workspace.list(folder(name)).some((e) => extensionOf(e.name) === '.map'),
    ) ??
    names.find((name) => workspace.list(folder(name)).length > 0) ??
    names.at(0);
  description.configuration = chosen;
  description.buildFolder = chosen ? folder(chosen) : undefined;
  description.otherBuildFolders = names.filter((name) => name && name !== chosen).map(folder);
  return chosen;
}
