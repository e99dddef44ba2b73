import picomatch from 'picomatch';
import { InputError } from '../errors';
import { kindOf } from '../file-kinds';
import { folderOf, isWithin, relativePath } from '../paths';
import type { DeviceHint } from '../project';
import { walk } from '../walk';
import type { Workspace } from '../workspace';
import {
  applyCompilerOptions,
  applyFileOptions,
  applyLinkerOptions,
  splitCommandLine,
} from './command-line';
import { chooseConfiguration } from './configuration';
import { addMember, emptyDescription, type Description } from './description';
import { defineVariables, readLinks, type Link } from './eclipse-links';
import { isOwnSourceFolder } from './markers';
import { PathResolver } from './path-resolver';
import { descendants, xmlAt, type XmlElement } from './xml';

/** The command-line spelling of the options that matter, by the id that CCS gives them. */
const FLAGS = new Map([
  ['DEFINE', '--define='],
  ['UNDEFINE', '--undefine='],
  ['INCLUDE_PATH', '--include_path='],
  ['PREINCLUDE', '--preinclude='],
  ['SILICON_VERSION', '--silicon_version='],
  ['ABI', '--abi='],
  ['OPT_LEVEL', '--opt_level='],
  ['MEM_MODEL__DATA', '--mem_model:data='],
  ['GEN_FUNC_SUBSECTIONS', '--gen_func_subsections='],
  ['GEN_DATA_SUBSECTIONS', '--gen_data_subsections='],
  ['STACK_SIZE', '--stack_size='],
  ['HEAP_SIZE', '--heap_size='],
  ['MAP_FILE', '--map_file='],
  ['LIBRARY', '--library='],
]);

/** Reads a .cproject (.cdtbuild in CCS 4) or a lone .ccsproject, with the files beside it. */
export function readCcsProject(workspace: Workspace, file: string, wanted?: string): Description[] {
  const root = folderOf(file);
  const description = { ...emptyDescription(root, file), singleLink: true };
  const project = readCompanion(workspace, '.project', description);
  description.name = descendants(project, 'name').at(0)?.text ?? description.name;

  const configurations = descendants(xmlAt(workspace, file), 'configuration').filter(
    ({ attributes }) => attributes.name,
  );
  const names = configurations.map(({ attributes }) => attributes.name ?? '');
  const chosen = chooseConfiguration(workspace, description, names, wanted);
  const configuration = configurations.find(({ attributes }) => attributes.name === chosen);

  const paths = new PathResolver(
    workspace,
    root,
    [description.buildFolder ?? root, root],
    description.name,
  );
  paths.define('ConfigName', chosen ?? '');
  defineVariables(workspace, root, project, paths);
  applyProjectOptions(readCompanion(workspace, '.ccsproject', description), description);
  if (configuration) applyConfiguration(configuration, description, paths);
  const resources = listResources(workspace, description, readLinks(project), paths);
  takeResources(resources, configuration, description, paths);
  return [description];
}

/** The project is still of use where a file beside it is missing or damaged. */
function readCompanion(workspace: Workspace, name: string, description: Description): XmlElement {
  const file = workspace.resolve(description.root, name);
  try {
    if (file) return xmlAt(workspace, file);
  } catch (error) {
    if (!(error instanceof InputError) || !file) throw error;
    description.skipped.push({ file, reason: `cannot be read: ${error.message}` });
  }
  return { name: '', attributes: {}, children: [], text: '' };
}

function applyProjectOptions(options: XmlElement, { build, deviceHints, file }: Description): void {
  const value = (name: string): string | undefined =>
    descendants(options, name).at(0)?.attributes.value || undefined;
  build.family = value('deviceFamily');
  build.compilerVersion = value('codegenToolVersion');
  if (value('isElfFormat')) build.abi = value('isElfFormat') === 'true' ? 'eabi' : 'coff';
  if (value('deviceEndianness') === 'big') build.bigEndian = true;
  deviceHints.push(...ccsDeviceHint(value('deviceVariant'), file));
}

/** From ids such as `TMS320C67XX.OMAPL138.LCDKOMAPL138` and `….C6000.GenericC674xDevice`. */
export function ccsDeviceHint(id: string | undefined, file: string | undefined): DeviceHint[] {
  if (!id || /Custom|^TMS320C\d\dXX$/.test(id)) return [];
  const core = /Generic ?(\w+?)\s?Device/.exec(id)?.[1];
  if (core)
    return [
      { name: core.replace(/Plus$/i, '+').replace('xx', 'x'), origin: 'core', file, guess: true },
    ];
  return [{ name: id.split('.').at(1) ?? id, origin: 'project-file', file, guess: false }];
}

function applyConfiguration(
  configuration: XmlElement,
  into: Description,
  paths: PathResolver,
): void {
  const { build } = into;
  for (const { attributes } of descendants(configuration, 'stringMacro')) {
    paths.define(attributes.name ?? '', attributes.value ?? '');
  }
  const parent = configuration.attributes.parent ?? '';
  build.family = /buildDefinitions\.([A-Z]\w+)\./.exec(parent)?.[1] ?? build.family;
  // CCS writes no option that has its default value, and Release optimises by default.
  if (parent.endsWith('.Release')) build.optimizationLevel = 2;

  const options = configuration.children
    .filter(({ attributes }) => !attributes.resourcePath)
    .flatMap((child) => descendants(child, 'option'));
  for (const option of options) {
    const id = option.attributes.superClass ?? '';
    if (id.includes('OPT_CODEGEN_VERSION'))
      build.compilerVersion = /\d+(\.\d+)+/.exec(valuesOf(option).join())?.[0];
    if (id.includes('OPT_TAGS')) applyTags(valuesOf(option), into);
  }
  applyCompilerOptions(toolWords(options, 'compilerID'), into, paths);
  applyLinkerOptions(toolWords(options, 'linkerID'), into, paths);
}

function applyTags(tags: string[], { build, deviceHints, file }: Description): void {
  for (const [name, value] of tags.map((tag) => tag.split('='))) {
    if (name === 'DEVICE_CONFIGURATION_ID') deviceHints.unshift(...ccsDeviceHint(value, file));
    if (name === 'DEVICE_ENDIANNESS') build.bigEndian = value === 'big';
    if (name === 'OUTPUT_FORMAT') build.abi = value === 'COFF' ? 'coff' : 'eabi';
  }
}

function toolWords(options: XmlElement[], tool: string): string[] {
  return options.flatMap((option) => {
    const id = option.attributes.superClass?.split(`.${tool}.`).at(1)?.split('.')[0] ?? '';
    const values = valuesOf(option);
    if (id === 'OTHER_FLAGS') return values.flatMap(splitCommandLine);
    if (id === 'BIG_ENDIAN') return values[0] === 'true' ? ['--big_endian'] : [];
    if (id === 'INITIALIZATION_MODEL') return values.map((model) => `--${model.toLowerCase()}`);
    const flag = FLAGS.get(id);
    return flag ? values.map((value) => flag + splitCommandLine(value).join(' ')) : [];
  });
}

/** An enumerated value is a long id that ends in the choice. */
function valuesOf(option: XmlElement): string[] {
  const values = [option, ...option.children].map(({ attributes }) => attributes.value ?? '');
  return values.filter(Boolean).map((value) => value.replace(/^com\.ti\.ccstudio\..*\./, ''));
}

/** What CCS shows in the project: real paths by the names that exclusions refer to. */
function listResources(
  workspace: Workspace,
  description: Description,
  links: Link[],
  paths: PathResolver,
): Map<string, string> {
  const outputs = [description.buildFolder, ...description.otherBuildFolders];
  const enter = (folder: string): boolean =>
    !outputs.includes(folder) && isOwnSourceFolder(workspace, folder);
  const resources = new Map<string, string>();
  const addFolder = (folder: string, prefix: string): void => {
    for (const file of walk(workspace, folder, enter)) {
      resources.set(prefix + relativePath(folder, file), file);
    }
  };
  addFolder(description.root, '');
  for (const { name, location, folder } of links) {
    const found = folder ? paths.folder(location) : paths.file(location);
    if (found && folder) addFolder(found, `${name}/`);
    else if (found) resources.set(name, found);
    else if (!resources.has(name)) addMember(description, undefined, paths.nominal(name));
  }
  return resources;
}

function takeResources(
  resources: Map<string, string>,
  configuration: XmlElement | undefined,
  into: Description,
  paths: PathResolver,
): void {
  const entries = configuration ? descendants(configuration, 'entry').map(sourceEntryTest) : [];
  const settings =
    configuration?.children.filter(({ attributes }) => attributes.resourcePath) ?? [];
  for (const [name, file] of resources) {
    if (kindOf(file) === 'other') continue;
    const own = settings.filter(({ attributes }) =>
      isWithin(attributes.resourcePath?.replace(/^\/[^/]*\//, '') ?? '', name),
    );
    const inBuild = entries.length === 0 || entries.some((takes) => takes(name));
    if (!inBuild || own.some(({ attributes }) => attributes.exclude === 'true')) {
      into.skipped.push({ file, reason: `excluded from the ${into.configuration} build` });
      continue;
    }
    into.members.push(file);
    const options = own.flatMap((setting) => descendants(setting, 'option'));
    if (options.length > 0) applyFileOptions(file, toolWords(options, 'compilerID'), into, paths);
  }
}

/** A source entry takes a folder, less the files, folders and patterns that it is `excluding`. */
function sourceEntryTest({ attributes }: XmlElement): (name: string) => boolean {
  const folder = `/${attributes.name ?? ''}`;
  const exclusions = (attributes.excluding ?? '').split('|').filter(Boolean);
  const tests = exclusions.map((excluded) =>
    excluded.includes('*')
      ? picomatch(excluded)
      : (name: string) => isWithin(excluded.toLowerCase(), name.toLowerCase()),
  );
  return (name) =>
    isWithin(folder, `/${name}`) && !tests.some((test) => test(relativePath(folder, name)));
}
