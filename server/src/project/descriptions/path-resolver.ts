import { folderOf, forwardSlashes, isAbsolute, joinPath, MAX_PATH_LENGTH, nameOf } from '../paths';
import { ancestors } from '../walk';
import type { Workspace } from '../workspace';

/** Variables may be defined through others, or through themselves. */
const MAX_VARIABLE_ROUNDS = 8;

/** A moved project's neighbours are sought beside it and this far above, not all over the disk. */
const MAX_RELOCATION_LEVELS = 3;

const VARIABLE = /\$\{([^${}]*)\}|\$\(([^$()]*)\)|%(\w+)%/g;

/** Finds what a project file's paths mean on this machine, which is seldom where they were written. */
export class PathResolver {
  private readonly variables = new Map<string, string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly root: string,
    /** Relative paths are tried against each, in order. */
    private readonly bases: string[],
    private readonly projectName = nameOf(root),
  ) {
    for (const name of ['PROJECT_ROOT', 'PROJECT_LOC', 'ProjDirPath', 'Proj_dir']) {
      this.define(name, root);
    }
    this.define('ProjName', projectName);
    this.define('WORKSPACE_LOC', folderOf(root));
    this.define('PARENT_LOC', folderOf(root));
  }

  define(name: string, value: string): void {
    this.variables.set(name.toLowerCase(), value);
  }

  /** Unknown variables stay as written. */
  expand(written: string): string {
    let text = written;
    for (let round = 0; round < MAX_VARIABLE_ROUNDS && text.length < MAX_PATH_LENGTH; round++) {
      text = text.replace(VARIABLE, (whole, ...names: (string | undefined)[]) => {
        return this.valueOf(names[0] ?? names[1] ?? names[2] ?? '') ?? whole;
      });
    }
    return text;
  }

  file(written: string): string | undefined {
    return this.find(written, (folder, path) => this.workspace.resolve(folder, path));
  }

  folder(written: string): string | undefined {
    // The compiler's own folders are not to be confused with a project's `include`.
    if (/CG_TOOL_ROOT|cgtools|ti-cgt|tools.compiler/i.test(written)) return undefined;
    return this.find(written, (folder, path) => this.workspace.resolveFolder(folder, path));
  }

  /** Where the path points, whether or not anything is there. */
  nominal(written: string): string {
    return joinPath(this.root, this.expand(written));
  }

  private valueOf(name: string): string | undefined {
    const parent = /^PARENT-(\d\d?)-(.+)$/.exec(name);
    if (parent) return `\${${parent[2]}}${'/..'.repeat(Number(parent[1]))}`;
    const inWorkspace = /^workspace_loc:[\\/]?([^\\/]*)(.*)$/i.exec(name);
    if (!inWorkspace) return this.variables.get(name.toLowerCase());
    const [, project, rest] = inWorkspace;
    return (project === this.projectName ? this.root : `${folderOf(this.root)}/${project}`) + rest;
  }

  private find(
    written: string,
    lookUp: (folder: string, path: string) => string | undefined,
  ): string | undefined {
    const path = forwardSlashes(this.expand(written).replaceAll('"', '').trim());
    if (path.length > MAX_PATH_LENGTH) return undefined;
    for (const base of this.bases) {
      const found = lookUp(base, path);
      if (found) return found;
    }
    if (!isAbsolute(path) && !/^(\.\.|[$%])/.test(path)) return undefined;

    // The longest tail of a dead path that exists in or near the project.
    const parts = path.split('/').filter((part) => part !== '' && part !== '.');
    const near = ancestors(this.workspace, this.root).slice(0, MAX_RELOCATION_LEVELS);
    for (let first = parts.lastIndexOf('..') + 1; first < parts.length; first++) {
      const tail = parts.slice(first + 1).join('/');
      const ownFolder = parts[first].toLowerCase() === this.projectName.toLowerCase();
      const candidates = near.map((folder) => lookUp(folder, parts.slice(first).join('/')));
      const found = (ownFolder ? lookUp(this.root, tail) : undefined) ?? candidates.find(Boolean);
      if (found) return found;
    }
    return undefined;
  }
}
