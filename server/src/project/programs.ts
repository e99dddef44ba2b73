import { kindOf } from './file-kinds';
import type { Description } from './descriptions/description';
import { isOwnSourceFolder } from './descriptions/markers';
import { outlineOf, type Outline } from './outline';
import { folderOf, isWithin, nameOf, pathDistance, stemOf } from './paths';
import type { SkippedFile } from './project';
import { SourceFile } from './source';
import { glanceAt, walk } from './walk';
import type { Workspace } from './workspace';

/** Sources that link together. */
export interface Program {
  /** Set where it is one of several programs in the same files; its first source if it has no `main`. */
  main?: string;
  sources: string[];
  skipped: SkippedFile[];
}

export function outlineAt(workspace: Workspace, path: string): Outline {
  return outlineOf(glanceAt(workspace, path) ?? new SourceFile(path, ''));
}

/** One program for each `main`, and more for sources that no `main` needs. Never empty. */
export function splitPrograms(workspace: Workspace, files: string[]): Program[] {
  const included = includedSources(workspace, files);
  const units = files.filter((file) => !included.some((skipped) => skipped.file === file));
  const mains = units
    .filter((file) => outlineAt(workspace, file).hasMain)
    .sort((a, b) => Number(stemOf(b) === 'main') - Number(stemOf(a) === 'main'));
  if (mains.length <= 1) return [{ sources: units, skipped: included }];

  const others = units.filter((file) => !mains.includes(file));
  const needs = mains.map((main) => neededBy(workspace, [main], others));
  const spare = new Set(others.filter((file) => !needs.some((needed) => needed.includes(file))));
  const unclaimed = new Set(spare);
  const programs: Program[] = mains.map((main, index) => {
    const own = new Set([main, ...needs[index]]);
    // Nothing in C names an interrupt handler, so what lies beside a main goes with it.
    for (const file of spare) {
      if (folderOf(file) !== folderOf(main) || clashes(workspace, file, own)) continue;
      own.add(file);
      unclaimed.delete(file);
    }
    return { main, sources: units.filter((file) => own.has(file)), skipped: included };
  });
  const rest = linkableGroups(workspace, [...unclaimed]);
  return [
    ...programs,
    ...rest.map((sources) => ({ main: sources[0], sources, skipped: included })),
  ];
}

/** All together, unless they define the same names, as copies of one exercise do: then by folder. */
function linkableGroups(workspace: Workspace, files: string[]): string[][] {
  const names = files.flatMap((file) => [...outlineAt(workspace, file).defined]);
  if (files.length > 0 && new Set(names).size === names.length) return [files];
  const folders = [...new Set(files.map(folderOf))];
  return folders.map((folder) => files.filter((file) => folderOf(file) === folder));
}

/**
 * A test driver that links its sources from elsewhere often takes the code under test from a
 * prebuilt library. These are the sources beside the linked ones that supply what it calls.
 */
export function librarySources(workspace: Workspace, description: Description): string[] {
  const { root, members, skipped } = description;
  const sources = members.filter((file) => kindOf(file) === 'source');
  const folders = new Set(sources.filter((file) => !isWithin(root, file)).map(folderOf));
  const known = new Set([...members, ...skipped.map(({ file }) => file)]);
  const enter = (below: string, depth: number): boolean =>
    depth === 1 && below !== root && isOwnSourceFolder(workspace, below);
  const candidates = [...folders]
    .filter((folder) => isOwnSourceFolder(workspace, folder))
    .flatMap((folder) => walk(workspace, folder, enter))
    .filter((file) => kindOf(file) === 'source' && !known.has(file))
    .filter((file) => !clashes(workspace, file, sources));
  return candidates.length > 0 ? neededBy(workspace, sources, candidates) : [];
}

/** Whether `file` defines a name that one of `others` defines too. */
export function clashes(workspace: Workspace, file: string, others: Iterable<string>): boolean {
  const names = [...outlineAt(workspace, file).defined];
  return [...others].some((other) => {
    const { defined } = outlineAt(workspace, other);
    return names.some((name) => defined.has(name));
  });
}

/** As a linker draws on a library: for each undefined name, the nearest candidate that has it. */
function neededBy(workspace: Workspace, roots: string[], candidates: string[]): string[] {
  const definers = new Map<string, string[]>();
  for (const file of candidates) {
    for (const name of outlineAt(workspace, file).defined) {
      definers.set(name, [...(definers.get(name) ?? []), file]);
    }
  }
  const linked = [...roots];
  const defined = new Set(roots.flatMap((file) => [...outlineAt(workspace, file).defined]));
  for (const file of linked) {
    for (const name of outlineAt(workspace, file).mentioned) {
      const definer = defined.has(name) ? undefined : nearest(definers.get(name) ?? [], file);
      if (!definer) continue;
      linked.push(definer);
      for (const supplied of outlineAt(workspace, definer).defined) defined.add(supplied);
    }
  }
  return linked.slice(roots.length);
}

export function nearest(files: readonly string[], to: string): string | undefined {
  return files.toSorted((a, b) => pathDistance(a, to) - pathDistance(b, to)).at(0);
}

function includedSources(workspace: Workspace, files: string[]): SkippedFile[] {
  return files.flatMap((includer) => {
    const names = outlineAt(workspace, includer).includes.filter(
      (name) => kindOf(name) === 'source',
    );
    return names.flatMap((name) => {
      const namesakes = files.filter(
        (file) => nameOf(file).toLowerCase() === nameOf(name).toLowerCase(),
      );
      const file = workspace.resolve(folderOf(includer), name) ?? nearest(namesakes, includer);
      if (!file || file === includer || !files.includes(file)) return [];
      return [{ file, reason: `analysed as part of ${nameOf(includer)}, which includes it` }];
    });
  });
}
