import { deviceById } from '#simcore/devices/lookup';
import picomatch from 'picomatch';
import { inOtherBuild, type Description } from './descriptions/description';
import { isOwnSourceFolder, isProjectRoot } from './descriptions/markers';
import { collectDeviceHints } from './device-hints';
import { InputError } from './errors';
import { kindOf } from './file-kinds';
import { chooseLinkerFiles, type LinkerChoice } from './linker-files';
import {
  buildFromMap,
  chooseMap,
  describeMap,
  withOneOwnerPerMap,
  type LinkInputs,
} from './map-choice';
import { extensionOf, folderOf, isWithin, joinPath, relativePath, stemOf } from './paths';
import { librarySources, splitPrograms, type Program } from './programs';
import type { BuildOptions, Project, SkippedFile } from './project';
import type { Settings } from './settings';
import { ancestors, textOf, walk } from './walk';
import type { Workspace } from './workspace';

/** Folders beside a project in which its neighbours keep the headers that they share. */
const SHARED_HEADER_FOLDER = /^(include|inc|common|support|shared)$/i;

/** The compiler heads the assembly that it writes with its own name. */
const GENERATED_ASSEMBLY = /^;\*.*(C\/C\+\+ Codegen|ANSI C Codegen)/m;
const GENERATED_HEADING_CHARACTERS = 400;

/** What builds and debug sessions leave: maps, listings and target configurations. */
const BY_PRODUCT = /(\.(map|lst|asm|ccxml)|_linkInfo\.xml)$/i;

/** TI's files for chips with an ARM declare the DSP's memory under this macro. */
const DSP_SIDE = { DSP_CORE: '1' };

/** A description whose members are settled, with what surrounds it. */
export interface Plan {
  description: Description;
  /** Every file of its folder, generated ones and nested projects included. */
  folderFiles: string[];
  settings: Settings;
  /** A linker file that the user named. */
  linkerFile?: string;
}

/** One project for each program among the members. */
export function assembleProjects(workspace: Workspace, original: Plan): Project[] {
  const plan = withoutExcluded(original);
  const { description } = plan;
  const sources = description.members.filter((file) => kindOf(file) === 'source');
  const library = librarySources(workspace, description);
  const programs = splitPrograms(workspace, [...sources, ...library]);
  const surroundings = {
    includable: includableFiles(workspace, plan),
    byProducts: filesOutsideNestedProjects(workspace, plan).filter((file) => BY_PRODUCT.test(file)),
  };
  const folderFiles = plan.folderFiles.filter((file) => kindOf(file) === 'linker');
  const projects = programs.map((program) => {
    const narrowed = { ...plan, folderFiles, description: narrowedTo(program, description) };
    return assemble(workspace, narrowed, program, surroundings);
  });
  return plan.settings.map === undefined ? withOneOwnerPerMap(workspace, projects) : projects;
}

/** Of several programs in one project, each gets the assembly and BIOS files beside its sources. */
function narrowedTo({ main, sources }: Program, description: Description): Description {
  if (main === undefined) return description;
  const folders = new Set(sources.map(folderOf));
  const members = description.members.filter(
    (file) => folders.has(folderOf(file)) || kindOf(file) === 'linker',
  );
  return { ...description, members };
}

function assemble(
  workspace: Workspace,
  plan: Plan,
  program: Program,
  { includable, byProducts }: { includable: string[]; byProducts: string[] },
): Project {
  const { description, settings } = plan;
  const { root, name, members } = description;

  const assemblyFiles = members.filter(
    (file) => kindOf(file) === 'assembly' && !isGeneratedAssembly(workspace, file),
  );
  const configurationFiles = members.filter((file) => kindOf(file) === 'configuration');
  const linker = findLinkerFiles(workspace, plan, program);
  const units = [...program.sources, ...assemblyFiles];
  const inputs = { units, linkerFiles: linker.files, main: program.main };
  const { map, skipped: otherMaps } = findMap(workspace, plan, byProducts, inputs);
  const files = { sourceFiles: program.sources, linkerFiles: linker.files, configurationFiles };
  const hints = collectDeviceHints(workspace, description, {
    ...files,
    folderFiles: byProducts,
    mapFile: map?.file,
  });
  if (settings.target) hints.unshift({ name: settings.target, origin: 'settings', guess: false });
  return {
    root,
    name: program.main ? `${name} (${relativePath(root, program.main)})` : name,
    ...(program.main ? { main: program.main } : {}),
    descriptionFile: description.file,
    configuration: description.configuration,
    ...files,
    map,
    deviceHints: hints,
    build: settleBuild(workspace, plan, textOf(workspace, map?.file)),
    fileOptions: withoutOverridden(description.fileOptions, settings),
    assemblyFiles,
    listingFiles: listingsOf(workspace, description, byProducts, program),
    includableFiles: includable,
    skippedFiles: [
      ...description.skipped.filter(({ file }) => kindOf(file) !== 'library'),
      ...program.skipped,
      ...linker.skipped,
      ...otherMaps,
    ].filter(({ file }) => !linker.files.includes(file) && !program.sources.includes(file)),
    settings,
  };
}

function withoutExcluded(plan: Plan): Plan {
  const { description, settings } = plan;
  const patterns = (settings.exclude ?? []).map((pattern) =>
    pattern.replaceAll('\\', '/').replace(/\/$/, ''),
  );
  const matches = picomatch(
    patterns.filter(Boolean).flatMap((pattern) => [pattern, `${pattern}/**`]),
    { dot: true },
  );
  const members: string[] = [];
  const skipped: SkippedFile[] = [...description.skipped];
  for (const file of new Set(description.members)) {
    if (!matches(relativePath(description.root, file))) members.push(file);
    else if (kindOf(file) !== 'other') skipped.push({ file, reason: 'excluded by the settings' });
  }
  return { ...plan, description: { ...description, members, skipped } };
}

function filesOutsideNestedProjects(
  workspace: Workspace,
  { description, folderFiles }: Plan,
): string[] {
  const folders = [...new Set(folderFiles.map(folderOf))];
  const nested = folders.filter(
    (folder) =>
      folder !== description.root &&
      folder !== folderOf(description.file ?? '') &&
      isProjectRoot(workspace, folder),
  );
  const own = new Set(folders.filter((folder) => !nested.some((root) => isWithin(root, folder))));
  return folderFiles.filter((file) => own.has(folderOf(file)));
}

function listingsOf(
  workspace: Workspace,
  description: Description,
  files: string[],
  { sources }: Program,
): string[] {
  const stems = new Set(sources.map(stemOf));
  return files
    .filter((file) => stems.has(stemOf(file)) && !inOtherBuild(description, file))
    .filter((file) => extensionOf(file) === '.lst' || isGeneratedAssembly(workspace, file));
}

function isGeneratedAssembly(workspace: Workspace, file: string): boolean {
  if (extensionOf(file) !== '.asm') return false;
  return GENERATED_ASSEMBLY.test(textOf(workspace, file).slice(0, GENERATED_HEADING_CHARACTERS));
}

function findLinkerFiles(workspace: Workspace, plan: Plan, { main }: Program): LinkerChoice {
  const { linkerFiles, target } = plan.settings;
  if (linkerFiles) {
    return { files: linkerFiles.map((file) => existing(workspace, file, 'linker')), skipped: [] };
  }
  // The parts of a core share its leading digits: -mv6740 builds for a C6748.
  const device =
    target?.replace(/^c/i, '') ?? plan.description.build.siliconVersion?.replace(/0+\+?$/, '');
  const silicon = target && deviceById(target)?.c7x?.silicon;
  const words = [device ?? '', silicon ?? '', stemOf(main ?? '')].filter(Boolean);
  const clues = { requested: plan.linkerFile, main, words };
  return chooseLinkerFiles(workspace, plan.description, plan.folderFiles, clues);
}

function includableFiles(workspace: Workspace, { description, folderFiles }: Plan): string[] {
  const { root, members } = description;
  const parent = ancestors(workspace, root).at(1) ?? root;
  const shared = workspace
    .list(parent)
    .filter(({ name, folder }) => folder && SHARED_HEADER_FOLDER.test(name))
    .map(({ name }) => joinPath(parent, name));
  const linked = members.filter((file) => !isWithin(root, file)).map(folderOf);
  const nearby = [...new Set([...shared, ...linked])].flatMap((folder) =>
    walk(workspace, folder, (below, depth) => depth === 1 && isOwnSourceFolder(workspace, below)),
  );
  return [...new Set([...folderFiles, ...nearby])];
}

function findMap(
  workspace: Workspace,
  { description, settings }: Plan,
  files: string[],
  inputs: LinkInputs,
): ReturnType<typeof chooseMap> {
  if (settings.map === undefined) return chooseMap(workspace, description, files, inputs);
  if (settings.map === false) return { skipped: [] };
  return {
    map: describeMap(workspace, existing(workspace, settings.map, 'map'), inputs),
    skipped: [],
  };
}

/** The settings win over the project file, and that over the map. */
function settleBuild(
  workspace: Workspace,
  { description, settings }: Plan,
  mapText: string,
): BuildOptions {
  const { build } = description;
  const linked = buildFromMap(mapText);
  const added = (settings.includePaths ?? []).flatMap(
    (path) => workspace.resolveFolder(path, '.') ?? [],
  );
  return {
    ...build,
    abi: settings.abi ?? build.abi ?? linked.abi,
    compilerVersion: settings.compilerVersion ?? build.compilerVersion ?? linked.compilerVersion,
    family: build.family ?? linked.family,
    defines: { ...build.defines, ...settings.defines },
    linkerDefines: description.file ? build.linkerDefines : { ...DSP_SIDE, ...build.linkerDefines },
    includePaths: [...new Set([...added, ...build.includePaths])],
  };
}

function withoutOverridden(
  options: Project['fileOptions'],
  { defines = {} }: Settings,
): Project['fileOptions'] {
  const entries = [...options].map(([file, own]) => {
    const kept = Object.entries(own.defines).filter(([name]) => !Object.hasOwn(defines, name));
    return [file, { ...own, defines: Object.fromEntries(kept) }] as const;
  });
  return new Map(entries);
}

function existing(workspace: Workspace, path: string, kind: string): string {
  const found = workspace.resolve(path, '.');
  if (!found) throw new InputError(`the ${kind} file ${path} does not exist`);
  return found;
}
