import fs from 'node:fs';
import { InputError } from './errors';
import { joinPath } from './paths';

/** Above the largest images and tables that projects keep as C initialisers. */
export const MAX_FILE_BYTES = 64 * 2 ** 20;

export interface FolderEntry {
  name: string;
  folder: boolean;
}

/** Where a workspace gets its bytes. What is missing or unreadable is undefined. */
export interface FileTree {
  readBytes(path: string): Uint8Array | undefined;
  list(folder: string): FolderEntry[] | undefined;
  /** In milliseconds since 1970. */
  modified(path: string): number | undefined;
  /** The path with symbolic links followed. */
  realPath(path: string): string;
}

export const diskTree: FileTree = {
  readBytes(path) {
    const status = attempt(() => fs.statSync(path));
    // Reading a pipe or a device could block for ever.
    if (!status?.isFile()) return undefined;
    if (status.size > MAX_FILE_BYTES) {
      const limit = MAX_FILE_BYTES / 2 ** 20;
      throw new InputError(`${path} is larger than the file size limit of ${limit} MB`);
    }
    return attempt(() => fs.readFileSync(path));
  },
  list(folder) {
    const entries = attempt(() => fs.readdirSync(folder, { withFileTypes: true }));
    return entries?.map((entry) => ({ name: entry.name, folder: isFolder(folder, entry) }));
  },
  modified: (path) => attempt(() => fs.statSync(path).mtimeMs),
  realPath: (path) => attempt(() => fs.realpathSync(path)) ?? path,
};

function isFolder(parent: string, entry: fs.Dirent): boolean {
  if (!entry.isSymbolicLink()) return entry.isDirectory();
  return attempt(() => fs.statSync(`${parent}/${entry.name}`).isDirectory()) ?? false;
}

function attempt<T>(access: () => T): T | undefined {
  try {
    return access();
  } catch {
    return undefined;
  }
}

/** Relative names lie below `root`. */
export function memoryTree(files: Record<string, string | Uint8Array>, root: string): FileTree {
  const contents = new Map(
    Object.entries(files).map(([name, data]) => [joinPath(root, name), data]),
  );
  return {
    readBytes(path) {
      const data = contents.get(path);
      return typeof data === 'string' ? new TextEncoder().encode(data) : data;
    },
    list(folder) {
      const prefix = folder.endsWith('/') ? folder : `${folder}/`;
      const entries = new Map<string, FolderEntry>();
      for (const path of contents.keys()) {
        if (!path.startsWith(prefix)) continue;
        const [name, ...below] = path.slice(prefix.length).split('/');
        entries.set(name, { name, folder: below.length > 0 });
      }
      return entries.size > 0 ? [...entries.values()] : undefined;
    },
    modified: () => undefined,
    realPath: (path) => path,
  };
}
