import { kindOf } from '../file-kinds';
import { nameOf } from '../paths';
import type { BuildOptions } from '../project';
import { emptyBuild, type Description } from './description';
import type { PathResolver } from './path-resolver';

/** Splits at blanks outside quotes. Backslashes are part of paths, except in `\"` around a value. */
export function splitCommandLine(line: string): string[] {
  const words = line.match(/(?:"(?:\\"(?=\S)|[^"])*"|'[^']*'|\\"|\S)+/g) ?? [];
  return words.map((word) =>
    word.replace(
      /"((?:\\"(?=\S)|[^"])*)"|(?<!=)'([^']*)'|\\"/g,
      (_, double?: string, single?: string) => {
        return double?.replaceAll('\\"', '"') ?? single ?? '"';
      },
    ),
  );
}

type Handler = (value: string, into: Description, paths: PathResolver) => void;

/** A pattern captures its value; where that is empty, the next word is the value. */
type Option = [RegExp, Handler];

const COMPILER_OPTIONS: Option[] = [
  [/^(?:--define=?|-[dD])(.*)$/s, (value, { build }) => define(build.defines, value)],
  [
    /^(?:--undefine=?|-[uU])(.*)$/,
    (name, { build }) => Reflect.deleteProperty(build.defines, name),
  ],
  [
    /^(?:--preinclude=?|-include$)(.*)$/,
    (path, { build }, paths) => addFound(build.preincludes, paths.file(path)),
  ],
  [
    /^(?:--include_path=?|-isystem|-iquote|-[iI])(.*)$/,
    (list, { build }, paths) => {
      for (const path of list.split(';')) addFound(build.includePaths, paths.folder(path));
    },
  ],
  [/^(?:--silicon_version=?|-mv=?)(.*)$/, (value, { build }) => setSiliconVersion(build, value)],
  [/^--abi=(.+)$/, (value, { build }) => (build.abi = /coff/i.test(value) ? 'coff' : 'eabi')],
  [
    /^(?:--opt_level=|-[oO])(off|[0-4])$/,
    (level, { build }) => {
      build.optimizationLevel = ([0, 1, 2, 3, 4] as const).find((n) => `${n}` === level) ?? 'off';
    },
  ],
  [/^(-me|--big_endian)$/, (_, { build }) => (build.bigEndian = true)],
  [
    /^--mem_model:data=(.+)$/,
    (model, { build }) => {
      build.dataModel = (['near', 'far', 'far_aggregates'] as const).find((name) => name === model);
    },
  ],
  [
    /^(-ml[023]?)$/,
    (flag, { build }) => (build.dataModel = flag === '-ml3' ? 'far' : 'far_aggregates'),
  ],
  [
    /^(-mo|--gen_func_subsections.*)$/,
    (flag, { build }) => (build.functionSubsections = !/=(off|false)$/.test(flag)),
  ],
  [
    /^(--gen_data_subsections.*)$/,
    (flag, { build }) => (build.dataSubsections = !/=(off|false)$/.test(flag)),
  ],
  [
    /^[^-].*?(?:c[67]000[_ ]|CGT|Generation Tools )(\d+\.\d+\.\d+)/i,
    (version, { build }) => (build.compilerVersion ??= version),
  ],
];

const LINKER_OPTIONS: Option[] = [
  [/^(?:--stack_size|-stack)=?(.*)$/, (size, { build }) => (build.stackSize = sizeOf(size))],
  [/^(?:--heap_size|-heap)=?(.*)$/, (size, { build }) => (build.heapSize = sizeOf(size))],
  [/^--define=?(.*)$/s, (value, { build }) => define(build.linkerDefines, value)],
  [/^(-c|--rom_model)$/, (_, { build }) => (build.initialization = 'rom')],
  [/^(-cr|--ram_model)$/, (_, { build }) => (build.initialization = 'ram')],
  [
    /^(?:--map_file|-m(?!v\d|e$))=?(.*)$/,
    (path, into, paths) => (into.mapName = nameOf(paths.expand(path))),
  ],
  [
    /^(?:--library|-l)=?(.*)$/,
    (path, { build, members }, paths) => {
      if (kindOf(path) === 'linker') addFound(members, paths.file(path));
      else build.libraries.push(nameOf(path));
    },
  ],
];

/** Options of cl6x, cl7x or gcc; those after `-z` are the linker's. */
export function applyCompilerOptions(
  words: string[],
  into: Description,
  paths: PathResolver,
): void {
  const split = words.findIndex((word) => word === '-z' || word === '--run_linker');
  applyOptions(COMPILER_OPTIONS, split < 0 ? words : words.slice(0, split), into, paths);
  if (split >= 0) applyLinkerOptions(words.slice(split + 1), into, paths);
}

export function applyLinkerOptions(words: string[], into: Description, paths: PathResolver): void {
  applyOptions(LINKER_OPTIONS, words, into, paths);
}

/** Records options that one file has on top of the project's. */
export function applyFileOptions(
  file: string,
  words: string[],
  into: Description,
  paths: PathResolver,
): void {
  const build = emptyBuild();
  applyCompilerOptions(words, { ...into, members: [], build }, paths);
  into.fileOptions.set(file, { defines: build.defines, includePaths: build.includePaths });
}

function applyOptions(
  options: Option[],
  words: string[],
  into: Description,
  paths: PathResolver,
): void {
  for (let index = 0; index < words.length; index++) {
    for (const [pattern, handle] of options) {
      const match = pattern.exec(words[index]);
      if (!match) continue;
      const value = match[1] || words.at(++index);
      if (value) handle(value, into, paths);
      break;
    }
  }
}

function define(defines: Record<string, string>, written: string): void {
  const [, name, value = '1'] = /^([a-z_][^=]*)(?:=(.*))?$/is.exec(written) ?? [];
  if (name) defines[name] = value;
}

function addFound(list: string[], path: string | undefined): void {
  if (path !== undefined && !list.includes(path)) list.push(path);
}

function sizeOf(written: string): number | undefined {
  const size = Number(written.replace(/^([\da-f]+)h$/i, '0x$1').replace(/^0(?=[0-7]+$)/, '0o'));
  return Number.isSafeInteger(size) && size >= 0 ? size : undefined;
}

/** The compiler accepts several spellings of each core. */
function setSiliconVersion(build: BuildOptions, written: string): void {
  const version = written.toLowerCase().replace(/_?plus$|p$/, '+');
  build.siliconVersion = version
    .replace(/^(6[2467])x?(\+?)$/, (_, core, plus) => `${core}00${plus}`)
    .replace(/^674x?$/, '6740');
}
