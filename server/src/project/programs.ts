import { kindOf } from './file-kinds';
import type { Description } from './descriptions/description';
import { isOwnSourceFolder } from './descriptions/markers';
import { outlineAt } from './outline';
import { folderOf, isWithin, nameOf, pathDistance, stemOf } from './paths';
import type { SkippedFile } from './project';
import { walk } from './walk';
import type { Workspace } from './workspace';

/** Sources that link together. */
export interface Program {
  /** Set where it is one of several programs in the same files; its first source if it has no `main`. */
  main?: string;
  sources: string[];
  skipped: SkippedFile[];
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
  const definers = definersAmong(workspace, others);
  const needs = mains.map((main) => neededBy(workspace, [main], definers));
  const needed = new Set(needs.flat());
  const spare = others.filter((file) => !needed.has(file));
  const unclaimed = new Set(spare);
  const programs: Program[] = mains.map((main, index) => {
    const own = new Set([main, ...needs[index]]);
    const folder = folderOf(main);
    // Nothing in C names an interrupt handler, so what lies beside a main goes with it.
    for (const file of spare) {
      if (folderOf(file) !== folder || clashes(workspace, file, own)) continue;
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
  return candidates.length > 0
    ? neededBy(workspace, sources, definersAmong(workspace, candidates))
    : [];
}

/** Whether `file` defines a name that one of `others` defines too. */
export function clashes(workspace: Workspace, file: string, others: Iterable<string>): boolean {
  const names = [...outlineAt(workspace, file).defined];
  return [...others].some((other) => {
    const { defined } = outlineAt(workspace, other);
    return names.some((name) => defined.has(name));
  });
}

function definersAmong(workspace: Workspace, candidates: string[]): Map<string, string[]> {
  const definers = new Map<string, string[]>();
  for (const file of candidates) {
    for (const name of outlineAt(workspace, file).defined) {
      definers.set(name, [...(definers.get(name) ?? []), file]);
    }
  }
  return definers;
}

/** As a linker draws on a library: for each undefined name, the nearest file that defines it. */
function neededBy(
  workspace: Workspace,
  roots: string[],
  definers: Map<string, string[]>,
): string[] {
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
