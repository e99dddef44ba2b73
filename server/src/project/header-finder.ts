import { folderOf, isAbsolute, nameOf, pathDistance } from './paths';
import type { Project } from './project';
import type { SourceFile, Sources } from './source';

/** A header under one of these is the vendor's, whatever namesake the project has. */
const PACKAGE_PREFIX = /^(ti|xdc|sys)\//;

const indexes = new WeakMap<readonly string[], Map<string, string[]>>();

/** Finds a header anywhere in the project, for include paths that exist only on another machine. */
export function headerFinder(
  project: Pick<Project, 'includableFiles'>,
  sources: Sources,
): (name: string, includer: string) => SourceFile | undefined {
  const byName = indexByName(project.includableFiles);
  return (name, includer) => {
    const namesakes = (byName.get(nameOf(name).toLowerCase()) ?? [])
      .filter((file) => file !== includer)
      .map((file) => ({ file, shared: sharedTail(file, name) }))
      .filter(({ shared }) => !PACKAGE_PREFIX.test(name) || shared === name.split('/').length)
      .sort(
        (a, b) =>
          b.shared - a.shared || pathDistance(a.file, includer) - pathDistance(b.file, includer),
      );
    const path = inPackageAbove(sources, name, includer) ?? namesakes.at(0)?.file;
    return path === undefined ? undefined : sources.read(path);
  };
}

/** A project inside an SDK includes `ti/common/x.h` from a `packages` folder above it. */
function inPackageAbove(sources: Sources, name: string, includer: string): string | undefined {
  if (!name.includes('/') || name.startsWith('.') || isAbsolute(name)) return undefined;
  for (let folder = folderOf(includer); folderOf(folder) !== folder; folder = folderOf(folder)) {
    const found = sources.resolve(folder, name);
    if (found) return found;
  }
  return undefined;
}

function indexByName(files: readonly string[]): Map<string, string[]> {
  let index = indexes.get(files);
  if (!index) {
    index = new Map();
    for (const file of files) {
      const name = nameOf(file).toLowerCase();
      const namesakes = index.get(name) ?? [];
      namesakes.push(file);
      index.set(name, namesakes);
    }
    indexes.set(files, index);
  }
  return index;
}

/** How many parts two paths have in common at their ends. */
function sharedTail(first: string, second: string): number {
  const [a, b] = [first, second].map((path) => path.toLowerCase().split('/').reverse());
  const differing = b.findIndex((part, index) => part !== a[index]);
  return differing < 0 ? b.length : differing;
}
