import type { Description } from './descriptions/description';
import { withoutComments } from './file-kinds';
import { extensionOf, nameOf } from './paths';
import { outlineAt } from './outline';
import type { DeviceHint } from './project';
import { oncePerFile, textOf } from './walk';
import type { Workspace } from './workspace';

/** Part numbers as they occur inside file, macro and board names, and how each is spelled alone. */
const PARTS: [RegExp, string][] = [
  [/66AK2[A-Z]\w{0,2}|TCI6\d{3}(?:K2[A-Z])?|AM57\w\w|AM62[AD]|J72\w\w|DRA7\w\w|TDA[234]\w/i, '$&'],
  [/[AIX]WR(?:1[68]|68)\w\w|DM64[0-8](?![\dX])/i, '$&'],
  [/(?:EVM|SOC_|DEVICE_)K2([EGHKL])/i, '66AK2$1'],
  [/OMAP[-_]?L(13[278])/i, 'OMAPL$1'],
  [/(?<!\d)(64(?:3[1357]|4[136]|67))(?!\d)/, 'DM$1'],
  [
    /(?<![\d.]|0x[\da-f]*)(6(?:20[1-5]|211|41[0-8]|42[14]|45[2457]|47[24]|65[2457]|67[0-8]|701|71[1-3]|72[0267]|74[2-8]))(?!\d)/i,
    'C$1',
  ],
];

const CORES: [RegExp, string][] = [
  [/c75(?:\d\d|x)|^75\d\d$/i, 'C75x'],
  [/c71(?:\d\d|x)|c7x|^71\d\d$/i, 'C71x'],
  [/c66(?!\d)|^6600$/i, 'C66x'],
  [/c674(?!\d)|^6740$/i, 'C674x'],
  [/c64x?(?:p|\+)|^6400\+$/i, 'C64x+'],
  [/c64x|^64\d\d$/i, 'C64x'],
  [/^6710$/, 'C6713'],
  [/c67x|^67\d\d\+?$/i, 'C67x'],
  [/c62x|^62\d\d$/i, 'C62x'],
];

/** A linker file names its device, if at all, in the comment at its top. */
const HEADING_CHARACTERS = 1500;

/** Folders further up are the user's own, such as a home folder. */
const NAMED_FOLDER_LEVELS = 6;

const TRUST: DeviceHint['origin'][] = [
  'settings',
  'project-file',
  'target-configuration',
  'bios-configuration',
  'define',
  'library',
  'linker-file',
  'header',
  'core',
  'folder-name',
  'run-time-library',
];

export interface HintSources {
  sourceFiles: string[];
  linkerFiles: string[];
  configurationFiles: string[];
  mapFile?: string;
  /** Files of the project's folder, among which are its .ccxml files. */
  folderFiles: string[];
}

export function collectDeviceHints(
  workspace: Workspace,
  description: Description,
  sources: HintSources,
): DeviceHint[] {
  const { build, members, skipped, file } = description;
  const listed = [...members, ...skipped.map((entry) => entry.file)];
  const libraries = [...build.libraries, ...listed.filter((path) => /\.(lib|l6\w+)$/i.test(path))];
  const hints = [
    ...description.deviceHints,
    ...targetConfigurationHints(workspace, sources.folderFiles),
    ...sources.configurationFiles.flatMap((path) => biosHints(textOf(workspace, path), path)),
    ...Object.keys(build.defines).flatMap((name) => defineHints(name, file)),
    ...sources.linkerFiles.flatMap((path) => linkerHints(workspace, path)),
    ...sourceHints(workspace, sources.sourceFiles),
    ...libraryHints(libraries.map(nameOf), file),
    ...[...sources.linkerFiles, sources.mapFile ?? []]
      .flat()
      .flatMap((path) => libraryHints(librariesNamedIn(workspace, path), path)),
    ...partHints(build.siliconVersion ?? '', 'core', file),
    ...coreHints(build.siliconVersion ?? '', 'core', file),
    ...folderHints(sources.linkerFiles.at(0) ?? `${description.root}/`),
  ].sort((a, b) => TRUST.indexOf(a.origin) - TRUST.indexOf(b.origin));
  return hints.filter((hint, index) => hints.findIndex(({ name }) => name === hint.name) === index);
}

function partHints(text: string, origin: DeviceHint['origin'], file?: string): DeviceHint[] {
  for (const [pattern, spelling] of PARTS) {
    const name = pattern.exec(text)?.[0].replace(pattern, spelling).toUpperCase();
    if (name) return [{ name, origin, file, guess: true }];
  }
  return [];
}

function coreHints(text: string, origin: DeviceHint['origin'], file?: string): DeviceHint[] {
  const name = CORES.find(([pattern]) => pattern.test(text))?.[1];
  return name ? [{ name, origin, file, guess: true }] : [];
}

/** A board's or a chip's library names the device, and the run-time library names the core. */
function libraryHints(names: string[], file?: string): DeviceHint[] {
  return names.flatMap((name) => {
    const core = /^rts(\d\d)(\d\d|p)/i.exec(name);
    if (!core) return partHints(name, 'library', file);
    const version = core[1] + core[2].replace(/p/i, '00+');
    return coreHints(version, 'run-time-library', file);
  });
}

const librariesNamedIn = oncePerFile(({ text }) =>
  [...new Set(withoutComments(text).match(/(?<![\w.])\w+\.lib\b/gi))].map((name) =>
    name.replace(/^l(?=rts)/, ''),
  ),
);

function certain(hints: DeviceHint[]): DeviceHint[] {
  return hints.map((hint) => ({ ...hint, guess: false }));
}

function targetConfigurationHints(workspace: Workspace, files: string[]): DeviceHint[] {
  const hints = files
    .filter((file) => extensionOf(file) === '.ccxml')
    .flatMap((file) => {
      const target = /href="(?:devices|boards)\/([^"]*)"/.exec(textOf(workspace, file));
      return partHints(target?.[1] ?? '', 'target-configuration', file);
    });
  return new Set(hints.map(({ name }) => name)).size === 1 ? certain(hints) : hints;
}

function biosHints(text: string, file: string): DeviceHint[] {
  const platform = /ti\.platforms\.[\w.:]+|deviceName\s*:\s*"\w+"|--device "\w+|\/\/! .*Seed/.exec(
    text,
  );
  return certain(partHints(platform?.[0] ?? '', 'bios-configuration', file));
}

/** The chip support libraries need exactly one such macro, so it names the device for certain. */
function defineHints(name: string, file: string | undefined): DeviceHint[] {
  const hints = partHints(name, 'define', file);
  return /^(CHIP|SOC|DEVICE)_/.test(name) ? certain(hints) : hints;
}

const linkerHints = oncePerFile(({ text, path: file }) => {
  const heading = /^\s*(?:\/\*[^]*?\*\/\s*|\/\/.*\s*)+/.exec(text.slice(0, HEADING_CHARACTERS));
  const libraries = text.match(/^[ \t]*-l.*/gm)?.map(nameOf) ?? [];
  const places = [nameOf(file), heading?.[0] ?? '', ...libraries];
  return places.flatMap((place) => partHints(place, 'linker-file', file));
});

/** Chip macros that the sources name, then board headers, the most often included first. */
function sourceHints(workspace: Workspace, files: string[]): DeviceHint[] {
  const hints = files.flatMap((file) => {
    const chip = /^[ \t]*#[ \t]*define[ \t]+(CHIP_\w+)/m.exec(textOf(workspace, file))?.[1];
    const { includes } = outlineAt(workspace, file);
    return [
      ...defineHints(chip ?? '', file),
      ...includes.flatMap((name) => partHints(name, 'header', file)),
      ...(includes.some((name) => /^c7x(_scalable)?\.h$/.test(name))
        ? coreHints('c7x', 'header', file)
        : []),
    ];
  });
  const votes = new Map<string, number>();
  for (const { name } of hints) votes.set(name, (votes.get(name) ?? 0) + 1);
  return hints.sort((a, b) => (votes.get(b.name) ?? 0) - (votes.get(a.name) ?? 0));
}

function folderHints(file: string): DeviceHint[] {
  const names = file.split('/').slice(0, -1).reverse().slice(0, NAMED_FOLDER_LEVELS);
  // A bare number in a folder's name is as likely a date or a ticket.
  const spelled = names.filter((name) =>
    /(?<![a-z\d])(c|dm|dsk|evm|lcdk|tms320\w+?|omap|[aix]wr|am|j)[-_l]?\d/i.test(name),
  );
  return [partHints, coreHints].flatMap((hintsIn) =>
    spelled.flatMap((name) => hintsIn(name, 'folder-name')),
  );
}
