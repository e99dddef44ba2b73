import { decode } from './encoding';
import { diskTree, memoryTree, type FileTree, type FolderEntry } from './file-tree';
import { folderOf, isWithin, joinPath, MAX_PATH_LENGTH, nameOf } from './paths';
import { SourceFile, type Sources } from './source';

/** Where `memoryWorkspace` puts files with relative names. */
export const MEMORY_ROOT = '/project';

export function diskWorkspace(): Workspace {
  return new Workspace(diskTree);
}

export function memoryWorkspace(
  files: Record<string, string | Uint8Array>,
  root = MEMORY_ROOT,
): Workspace {
  return new Workspace(memoryTree(files, root));
}

interface Listing {
  entries: FolderEntry[];
  /** By exact name and, failing that, by lower-case name. */
  byName: Map<string, FolderEntry>;
}

/** Saved files with unsaved buffers on top. It caches all it sees until `invalidate` is called. */
export class Workspace implements Sources {
  private readonly buffers = new Map<string, SourceFile>();
  private readonly saved = new Map<string, SourceFile | undefined>();
  /** Invalidated files, kept so that one whose text is unchanged keeps its identity. */
  private readonly outdated = new Map<string, SourceFile>();
  private readonly listings = new Map<string, Listing | undefined>();
  /** By folder and name as written. Each analysis asks again for every header of every file. */
  private readonly resolutions = new Map<string, string | undefined>();

  constructor(readonly tree: FileTree) {}

  /** Throws an InputError for a file above the size limit. */
  read(path: string): SourceFile | undefined {
    return this.buffers.get(path) ?? this.readSaved(path);
  }

  resolve(folder: string, written: string): string | undefined {
    const key = `${folder}\0${written}`;
    if (!this.resolutions.has(key)) {
      const found = this.locate(joinPath(folder, written));
      this.resolutions.set(key, found && !found.folder ? found.path : undefined);
    }
    return this.resolutions.get(key);
  }

  /** As `resolve`, for a folder. */
  resolveFolder(folder: string, written: string): string | undefined {
    const found = this.locate(joinPath(folder, written));
    return found?.folder ? found.path : undefined;
  }

  /** Sorted by name; empty for what is not a folder. */
  list(folder: string): readonly FolderEntry[] {
    return this.listing(folder)?.entries ?? [];
  }

  /** Lays an editor's text over a file, which need not exist. */
  setBuffer(path: string, text: string): void {
    const current = this.buffers.get(path) ?? this.saved.get(path);
    if (!current) this.forgetListing(folderOf(path));
    this.buffers.set(path, current?.text === text ? current : new SourceFile(path, text));
  }

  closeBuffer(path: string): void {
    this.buffers.delete(path);
    this.invalidate(path);
  }

  /** Whether a buffer differs from the saved file. */
  isUnsaved(path: string): boolean {
    const buffer = this.buffers.get(path);
    return buffer !== undefined && buffer.text !== this.readSaved(path)?.text;
  }

  /** Forgets a file or folder that was changed, created or deleted; everything, without a path. */
  invalidate(path?: string): void {
    for (const [known, file] of this.saved) {
      if (path !== undefined && !isWithin(path, known)) continue;
      if (file) this.outdated.set(known, file);
      this.saved.delete(known);
    }
    for (const folder of this.listings.keys()) {
      const affected = path === undefined || isWithin(path, folder) || isWithin(folder, path);
      if (affected) this.forgetListing(folder);
    }
  }

  private forgetListing(folder: string): void {
    this.listings.delete(folder);
    this.resolutions.clear();
  }

  private readSaved(path: string): SourceFile | undefined {
    if (this.saved.has(path)) return this.saved.get(path);
    const bytes = this.tree.readBytes(path);
    let file = bytes && new SourceFile(path, decode(bytes).text);
    const earlier = this.buffers.get(path) ?? this.outdated.get(path);
    if (file && earlier?.text === file.text) file = earlier;
    this.outdated.delete(path);
    this.saved.set(path, file);
    return file;
  }

  private locate(path: string): { path: string; folder: boolean } | undefined {
    if (path.length > MAX_PATH_LENGTH) return undefined;
    const parent = folderOf(path);
    if (parent === path || parent === '.') {
      return this.listing(path) && { path, folder: true };
    }
    const realParent = this.locate(parent)?.path ?? parent;
    const name = nameOf(path);
    const byName = this.listing(realParent)?.byName;
    const entry = byName?.get(name) ?? byName?.get(name.toLowerCase());
    if (entry) return { path: joinPath(realParent, entry.name), folder: entry.folder };
    // A folder may be open to us although its parent cannot be listed.
    return !byName && this.listing(path) ? { path, folder: true } : undefined;
  }

  private listing(folder: string): Listing | undefined {
    if (!this.listings.has(folder)) this.listings.set(folder, this.readListing(folder));
    return this.listings.get(folder);
  }

  private readListing(folder: string): Listing | undefined {
    const entries = this.tree.list(folder);
    if (!entries) return undefined;
    for (const path of this.buffers.keys()) {
      const name = nameOf(path);
      if (folderOf(path) === folder && !entries.some((entry) => entry.name === name)) {
        entries.push({ name, folder: false });
      }
    }
    entries.sort((a, b) => (a.name < b.name ? -1 : 1));
    const byName = new Map(entries.map((entry) => [entry.name.toLowerCase(), entry]));
    for (const entry of entries) byName.set(entry.name, entry);
    return { entries, byName };
  }
}
