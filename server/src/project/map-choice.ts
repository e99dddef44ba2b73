import { inOtherBuild, type Description } from './descriptions/description';
import { InputError } from './errors';
import { outlineAt } from './outline';
import { extensionOf, folderOf, nameOf, stemOf } from './paths';
import type { BuildOptions, MapFile, Project, SkippedFile } from './project';
import { ancestors, filesIn, oncePerFile, textOf } from './walk';
import type { Workspace } from './workspace';

/** A checkout or a copy writes its files moments apart, in any order. */
const SAME_SAVE_MILLISECONDS = 10_000;

const ANOTHER_PROGRAM = 'the map of another program';

const LINK_INFO = /_linkInfo\.xml$/i;
const BANNER =
  /(TMS320C?\w+|C7\w+|ARM|TMS470|MSP430|PRU)\b[^\r\n<]{0,40}Linker[^\r\n<]{0,20}?(?:v|Version )(\d+(?:\.\d+)+)/;
const BANNER_CHARACTERS = 1000;
/** An object named on the command line; a library's members follow a colon. A trampoline has three addresses. */
const OWN_OBJECT =
  /^ +[\da-f]{8,16} +[\da-f]{8,16} +(?:[\da-f]{8,16} +)?([^\s:][^:\r\n]*?)\.(?:obj|o\w*) \(/gim;
const OWN_OBJECT_XML = /<kind>object<\/kind>\s*<file>([^<]+)\.\w+<\/file>/g;

const FAMILIES: [RegExp, string][] = [
  [/^TMS320C6/, 'C6000'],
  [/^C7|^TMS320C7/, 'C7000'],
  [/^TMS320C5/, 'C5000'],
  [/^TMS320C2/, 'C2000'],
  [/^TMS470/, 'ARM'],
];

export interface LinkInputs {
  /** C and assembly sources that the build compiles. */
  units: string[];
  linkerFiles: string[];
  /** The main file, where several programs share the folder. */
  main?: string;
}

/** The map of this program's last link: not one of another configuration, program or tool. */
export function chooseMap(
  workspace: Workspace,
  description: Description,
  files: string[],
  inputs: LinkInputs,
): { map?: MapFile; skipped: SkippedFile[] } {
  const { buildFolder, mapName, name } = description;
  const maps = [...files, ...filesAboveNamedAfter(workspace, description)].filter(
    (file) => extensionOf(file) === '.map',
  );
  const loneLinkInfos = files.filter(
    (file) => LINK_INFO.test(file) && !maps.includes(file.replace(LINK_INFO, '.map')),
  );
  const candidates = [...maps, ...loneLinkInfos]
    .filter((file) => !inOtherBuild(description, file))
    .filter((file) => bannerOf(textOf(workspace, file)))
    .map((file) => ({
      file,
      named: nameOf(file).toLowerCase() === (mapName ?? `${name}.map`).toLowerCase(),
      share: sharedObjects(workspace, file, inputs),
    }));
  const fitting = candidates.filter(({ named, share }) => (named ? share > 0 : share > 0.5));
  const best = fitting
    .toSorted(
      (a, b) =>
        Number(b.named) - Number(a.named) ||
        Number(folderOf(b.file) === buildFolder) - Number(folderOf(a.file) === buildFolder) ||
        b.share - a.share ||
        linkTime(workspace, b.file) - linkTime(workspace, a.file),
    )
    .at(0);
  const skipped = candidates
    .filter((candidate) => candidate !== best)
    .map((candidate) => ({
      file: candidate.file,
      reason: fitting.includes(candidate) ? 'the map of another link' : ANOTHER_PROGRAM,
    }));
  return { map: best && describeMap(workspace, best.file, inputs), skipped };
}

/** Programs of one folder often have files of the same names: a map is theirs whose symbols it has. */
export function withOneOwnerPerMap(workspace: Workspace, projects: Project[]): Project[] {
  if (projects.length < 2) return projects;
  const shares = projects.map((project) => sharedSymbols(workspace, project));
  return projects.map((project, index) => {
    const file = project.map?.file;
    const isOutdone = projects.some(
      (rival, other) => rival.map?.file === file && shares[other] > shares[index],
    );
    if (file === undefined || !isOutdone) return project;
    const skippedFiles = [...project.skippedFiles, { file, reason: ANOTHER_PROGRAM }];
    return { ...project, map: undefined, skippedFiles };
  });
}

/** The share of the sources' global names that the map has. */
function sharedSymbols(workspace: Workspace, { map, sourceFiles }: Project): number {
  if (!map) return 0;
  const words = wordsIn(workspace, map.file);
  const names = sourceFiles.flatMap((file) => [...outlineAt(workspace, file).defined]);
  const found = names.filter((name) => words.has(name) || words.has(`_${name}`));
  return found.length / Math.max(1, names.length);
}

const wordsIn = oncePerFile(({ text }) => new Set(text.match(/\w+/g)));

/** A makefile that builds one folder per core leaves `demo_dss.map` in the folder above `dss`. */
function filesAboveNamedAfter(workspace: Workspace, { root, file }: Description): string[] {
  const parent = ancestors(workspace, root).at(1);
  if (file !== undefined || parent === undefined) return [];
  return filesIn(workspace, parent).filter((path) => stemOf(path).endsWith(`_${nameOf(root)}`));
}

/** Throws an InputError for a file that TI's linker did not write. */
export function describeMap(workspace: Workspace, file: string, inputs: LinkInputs): MapFile {
  const text = workspace.read(file)?.text;
  if (text === undefined) throw new InputError(`the map file ${file} cannot be read`);
  if (!bannerOf(text) && !/SECTION ALLOCATION MAP|MEMORY CONFIGURATION|<link_info>/.test(text)) {
    throw new InputError(`${file} is not a map file of TI's linker`);
  }
  const linked = workspace.tree.modified(file) ?? Infinity;
  const changedFiles = [...inputs.units, ...inputs.linkerFiles].filter(
    (input) =>
      workspace.isUnsaved(input) ||
      (workspace.tree.modified(input) ?? 0) > linked + SAME_SAVE_MILLISECONDS,
  );
  return { file, changedFiles };
}

/** What a map tells of the tools that made it. */
export function buildFromMap(
  text: string,
): Pick<BuildOptions, 'abi' | 'compilerVersion' | 'family'> {
  const [, tool = '', compilerVersion] = bannerOf(text) ?? [];
  const family = FAMILIES.find(([pattern]) => pattern.test(tool))?.[1] ?? (tool || undefined);
  if (/\b__TI_(STACK_END|STACK_SIZE|CINIT_Base|STATIC_BASE)\b/.test(text)) {
    return { abi: 'eabi', compilerVersion, family };
  }
  const coff = /\b__STACK_(END|SIZE)\b|\b_main\b|COFF Linker/.test(text);
  return { abi: coff ? 'coff' : undefined, compilerVersion, family };
}

function bannerOf(text: string): RegExpExecArray | null {
  return BANNER.exec(text.slice(0, BANNER_CHARACTERS));
}

/** The share of the map's objects that today's sources make; 1 where there is nothing to compare. */
function sharedObjects(workspace: Workspace, map: string, { units, main }: LinkInputs): number {
  const objects = objectsIn(workspace, map);
  if (units.length === 0 || objects.length === 0) return 1;
  if (main && !objects.includes(objectName(main))) return 0;
  const stems = new Set(units.map(objectName));
  return objects.filter((name) => stems.has(name)).length / objects.length;
}

const objectsIn = oncePerFile(({ path, text }) => {
  const pattern = LINK_INFO.test(path) ? OWN_OBJECT_XML : OWN_OBJECT;
  const named = [...text.matchAll(pattern)].map(([, name]) => objectName(name));
  // BIOS adds objects of its own.
  return [...new Set(named)].filter((name) => !/cfg(_c)?$|_pe?\d\w*$/.test(name));
});

function objectName(path: string): string {
  return nameOf(path).toLowerCase().split('.')[0];
}

function linkTime(workspace: Workspace, map: string): number {
  return Date.parse(/>> Linked (.*)/.exec(textOf(workspace, map))?.[1] ?? '') || 0;
}
