import { joinPath } from '../paths';
import { textOf } from '../walk';
import type { Workspace } from '../workspace';
import type { PathResolver } from './path-resolver';
import { childText, descendants, type XmlElement } from './xml';

/** A file or folder that appears in the project under `name` but lies elsewhere. */
export interface Link {
  name: string;
  location: string;
  folder: boolean;
}

const FOLDER_LINK = '2';

/** Path variables, from the macros.ini that CCS imports and from .project. */
export function defineVariables(
  workspace: Workspace,
  root: string,
  project: XmlElement,
  paths: PathResolver,
): void {
  for (const name of ['macros.ini_initial', 'macros.ini']) {
    const text = textOf(workspace, workspace.resolve(root, name));
    for (const [, variable, value] of text.matchAll(/^[ \t]*(\w+)[ \t]*=[ \t]*(.*\S)/gm)) {
      paths.define(variable, value.startsWith('.') ? joinPath(root, value) : value);
    }
  }
  for (const variable of descendants(project, 'variable')) {
    paths.define(childText(variable, 'name') ?? '', fromUri(childText(variable, 'value') ?? ''));
  }
}

export function readLinks(project: XmlElement): Link[] {
  return descendants(project, 'link').flatMap((link) => {
    const uri = childText(link, 'locationURI');
    const written = uri === undefined ? childText(link, 'location') : fromUri(uri);
    if (!written || written.startsWith('virtual:')) return [];
    // A location starts with a bare variable name unless it is absolute.
    const location = written.replace(/^[\w-]+(?=[\\/]|$)/, '${$&}');
    const folder = childText(link, 'type') === FOLDER_LINK;
    return [{ name: childText(link, 'name') ?? '', location, folder }];
  });
}

function fromUri(uri: string): string {
  const path = uri.replace(/^file:\/*(?=[a-z]:)|^file:/i, '');
  return path.replace(/(%[\da-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}
