import { inOtherBuild, type Description } from './descriptions/description';
import { commandFileKind, kindOf, withoutComments, type CommandFileKind } from './file-kinds';
import { extensionOf, folderOf, nameOf, pathDistance, stemOf } from './paths';
import { nearest } from './programs';
import type { SkippedFile } from './project';
import { SHARED_FOLDER, sharedMemoryFile } from './shared-memory-file';
import { oncePerFile } from './walk';
import type { Workspace } from './workspace';

export interface LinkerChoice {
  files: string[];
  skipped: SkippedFile[];
}

export interface LinkerClues {
  /** A file that the user named. */
  requested?: string;
  /** The main file, where several programs share the project. */
  main?: string;
  /** Words that the right file's path may hold: the device, the main file's name. */
  words: string[];
}

const NOT_OURS: Record<Exclude<CommandFileKind, 'linker'>, string> = {
  'hex-converter': 'a command file of the hex converter',
  'gnu-linker': 'a script for the GNU linker',
  batch: 'a batch file',
  other: 'not a linker command file',
};

const REFERENCE = /(?:^|\s)(?:(?:-l|--library=?|#\s*include)[ \t]*)?["<]?([^\s"<>]+\.cmd)\b/gi;

/** `folderFiles` are the linker files below the project's root, generated ones included. */
export function chooseLinkerFiles(
  workspace: Workspace,
  description: Description,
  folderFiles: string[],
  clues: LinkerClues,
): LinkerChoice {
  const skipped: SkippedFile[] = [];
  const candidates = description.members.filter((file) => {
    if (file === clues.requested) return true;
    if (kindOf(file) !== 'linker') return false;
    const { kind } = summaryOf(workspace, file);
    if (kind !== 'linker') skipped.push({ file, reason: NOT_OURS[kind] });
    return kind === 'linker';
  });
  const isOneLink = description.singleLink && clues.main === undefined;
  const chosen = isOneLink ? candidates : oneLink(workspace, candidates, description.root, clues);
  const generated = generatedLinkerFiles(description, folderFiles).filter(
    (file) => !chosen.some((other) => nameOf(other) === nameOf(file)),
  );
  const { files, nested } = followReferences(workspace, [...chosen, ...generated], folderFiles);
  for (const file of candidates) {
    if (chosen.includes(file) || nested.has(file)) continue;
    skipped.push({ file, reason: `an alternative to ${nameOf(chosen[0])}` });
  }
  const isLooseProgram =
    description.file === undefined && description.members.some((file) => kindOf(file) === 'source');
  const choice = { files, skipped };
  if (!isLooseProgram || [...files, ...nested].some((file) => summaryOf(workspace, file).hasMemory))
    return choice;
  return withSharedMemory(workspace, description.root, choice, clues);
}

/** Fragments that no one MEMORY serves may be those of several cores, each named like its main file. */
function withSharedMemory(
  workspace: Workspace,
  root: string,
  { files, skipped }: LinkerChoice,
  { main = '', requested }: LinkerClues,
): LinkerChoice {
  const telling = wordsOf(main).filter(
    (word) => !files.every((file) => wordsOf(file).includes(word)),
  );
  const isOwn = (file: string): boolean =>
    file === requested || wordsOf(file).some((word) => telling.includes(word));
  for (const fragments of [files, files.filter(isOwn)]) {
    const shared = sharedMemoryFile(workspace, root, fragments);
    if (!shared) continue;
    const others = files
      .filter((file) => !fragments.includes(file))
      .map((file) => ({ file, reason: `an alternative to ${nameOf(fragments[0])}` }));
    return { files: [shared, ...fragments], skipped: [...skipped, ...others] };
  }
  return { files, skipped };
}

function wordsOf(file: string): string[] {
  const words = stemOf(file).split(/[\W_]+|(?<=[a-z])(?=[A-Z])/);
  return words.filter(Boolean).map((word) => word.toLowerCase());
}

/** Of the files in a folder that nothing describes: one with MEMORY, and the fragments beside it. */
function oneLink(
  workspace: Workspace,
  candidates: string[],
  root: string,
  clues: LinkerClues,
): string[] {
  const anchor = clues.main ?? root;
  const hasMemory = (file: string): boolean => summaryOf(workspace, file).hasMemory;
  const matches = (file: string): number =>
    clues.words.filter((word) => file.toLowerCase().includes(word.toLowerCase())).length;
  const ranked = candidates
    .map((file) => ({
      file,
      requested: Number(file === clues.requested),
      matches: matches(file),
      distance: pathDistance(file, anchor),
      shared: Number(SHARED_FOLDER.test(nameOf(folderOf(file)))),
    }))
    .sort(
      (a, b) =>
        b.requested - a.requested ||
        b.matches - a.matches ||
        a.distance - b.distance ||
        b.shared - a.shared,
    )
    .map(({ file }) => file);
  const primary = ranked.find(hasMemory) ?? ranked.at(0);
  if (!primary) return [];
  const fragments = ranked.filter(
    (file) =>
      !hasMemory(file) && (folderOf(file) === folderOf(primary) || file === clues.requested),
  );
  return [...new Set([primary, ...fragments])];
}

/** What DSP/BIOS and SYS/BIOS write for the linker, which CCS adds to the link unasked. */
function generatedLinkerFiles(description: Description, folderFiles: string[]): string[] {
  const { members, buildFolder, root } = description;
  const usable = folderFiles.filter((file) => !inOtherBuild(description, file));
  return members.flatMap((member) => {
    const extension = extensionOf(member);
    const legacy = extension === '.tcf' || extension === '.cdb';
    if (!legacy && extension !== '.cfg') return [];
    const tail = legacy ? `/${stemOf(member)}cfg.cmd` : '/configPkg/linker.cmd';
    const found = usable.filter((file) => file.toLowerCase().endsWith(tail.toLowerCase()));
    return nearest(found, buildFolder ?? root) ?? [];
  });
}

/** A file that another names is read through it, unless it lies where that one would not find it. */
function followReferences(
  workspace: Workspace,
  chosen: string[],
  folderFiles: string[],
): { files: string[]; nested: Set<string> } {
  const nested = new Set<string>();
  const files = new Set(chosen);
  for (const file of files) {
    for (const written of summaryOf(workspace, file).references) {
      const beside = workspace.resolve(folderOf(file), written);
      const isNamesake = (other: string): boolean =>
        nameOf(other).toLowerCase() === nameOf(written).toLowerCase();
      if (beside && beside !== file && !nested.has(file)) nested.add(beside);
      if (beside || [...files].some(isNamesake)) continue;
      const elsewhere = nearest(folderFiles.filter(isNamesake), file);
      if (elsewhere) files.add(elsewhere);
    }
  }
  return { files: [...files].filter((file) => !nested.has(file)), nested };
}

interface Summary {
  kind: CommandFileKind;
  hasMemory: boolean;
  /** The other command files that it names. */
  references: string[];
}

const summaryOf = oncePerFile(({ text }): Summary => {
  const code = withoutComments(text);
  const references = [...code.matchAll(REFERENCE)].map(([, written]) => written);
  return { kind: commandFileKind(text), hasMemory: /\bMEMORY\s*\{/i.test(code), references };
});
