import { folderOf } from '../paths';
import { walk } from '../walk';
import type { Workspace } from '../workspace';
import { ccsDeviceHint } from './ccs';
import { applyCompilerOptions, applyLinkerOptions, splitCommandLine } from './command-line';
import { chooseConfiguration } from './configuration';
import { addMember, emptyDescription, type Description } from './description';
import { PathResolver } from './path-resolver';
import { descendants, xmlAt, type XmlElement } from './xml';

/** Reads the recipe from which CCS creates one or more projects. */
export function readProjectSpec(
  workspace: Workspace,
  file: string,
  wanted?: string,
): Description[] {
  const specification = xmlAt(workspace, file);
  const context = descendants(specification, 'context').at(0)?.attributes;
  return descendants(specification, 'project').map((project) => {
    const description = readProject(workspace, file, project, wanted);
    description.build.family = context?.deviceFamily;
    return description;
  });
}

function readProject(
  workspace: Workspace,
  file: string,
  project: XmlElement,
  wanted: string | undefined,
): Description {
  const root = folderOf(file);
  const { name, device, cgtVersion, outputFormat, endianness } = project.attributes;
  const description = { ...emptyDescription(root, file), singleLink: true };
  description.name = name ?? description.name;
  description.deviceHints = ccsDeviceHint(device, file);
  description.build.compilerVersion = cgtVersion;
  description.build.bigEndian = endianness === 'big';
  if (outputFormat) description.build.abi = /coff/i.test(outputFormat) ? 'coff' : 'eabi';

  const paths = new PathResolver(workspace, root, [root], description.name);
  for (const tag of ['pathVariable', 'buildVariable']) {
    for (const { attributes } of descendants(project, tag)) {
      paths.define(attributes.name ?? '', attributes.path ?? attributes.value ?? '');
    }
  }
  const configurations = descendants(project, 'configuration');
  const names = configurations.map(({ attributes }) => attributes.name ?? '');
  const chosen = chooseConfiguration(workspace, description, names, wanted);
  const layers = [
    project,
    ...configurations.filter(({ attributes }) => attributes.name === chosen),
  ];
  for (const { attributes } of layers) {
    applyCompilerOptions(
      splitCommandLine(attributes.compilerBuildOptions ?? ''),
      description,
      paths,
    );
    applyLinkerOptions(splitCommandLine(attributes.linkerBuildOptions ?? ''), description, paths);
  }
  for (const entry of descendants(project, 'file')) addEntry(workspace, entry, description, paths);
  return description;
}

function addEntry(
  workspace: Workspace,
  { attributes }: XmlElement,
  into: Description,
  paths: PathResolver,
): void {
  const { path, excludeFromBuild, applicableConfigurations } = attributes;
  if (!path) return;
  const written = path.replace(/^[A-Z][A-Z\d]*_[A-Z\d_]+(?=[\\/])/, '${$&}');
  const applies = applicableConfigurations?.split(/\s*,\s*/).includes(into.configuration ?? '');
  const file = paths.file(written);
  const folder = file ? undefined : paths.folder(written);
  for (const found of folder ? walk(workspace, folder) : [file]) {
    if (excludeFromBuild !== 'true' && applies !== false)
      addMember(into, found, paths.nominal(written));
    else if (found) into.skipped.push({ file: found, reason: 'excluded from the build' });
  }
}
