import { InputError } from '../errors';
import { folderOf, forwardSlashes, stemOf } from '../paths';
import { textOf } from '../walk';
import type { Workspace } from '../workspace';
import {
  applyCompilerOptions,
  applyFileOptions,
  applyLinkerOptions,
  splitCommandLine,
} from './command-line';
import { chooseConfiguration } from './configuration';
import { addMember, emptyDescription, type Description } from './description';
import { PathResolver } from './path-resolver';

/** The values of a key in a section, without their quotes. */
type Lookup = (section: string, key: string) => string[];

const FAMILIES: [RegExp, string][] = [
  [/320C6/, 'C6000'],
  [/320C5/, 'C5000'],
  [/320C2/, 'C2000'],
  [/470|ARM/, 'ARM'],
];

/** Reads a project of CCS 2 or 3, whose compilers know only COFF. */
export function readPjt(workspace: Workspace, file: string, wanted?: string): Description[] {
  const root = folderOf(file);
  const values = parseSections(textOf(workspace, file), root);
  const sources = [...values('Source Files', 'Source'), ...values('Generated Files', 'Source')];
  if (sources.length === 0) throw new InputError('it lists no source files');

  const description = { ...emptyDescription(root, file), name: stemOf(file), singleLink: true };
  const names = values('Project Settings', 'Config');
  const configuration = chooseConfiguration(workspace, description, names, wanted);
  const setting = (owner: string, key: string): string =>
    values(`"${owner}" Settings: "${configuration}"`, key).join(' ');
  const paths = new PathResolver(workspace, root, [root], description.name);

  const family = values('Project Settings', 'CPUFamily').join();
  description.build.abi = 'coff';
  description.build.family = FAMILIES.find(([pattern]) => pattern.test(family))?.[1];
  applyCompilerOptions(splitCommandLine(setting('Compiler', 'Options')), description, paths);
  applyLinkerOptions(splitCommandLine(setting('Linker', 'Options')), description, paths);
  description.build.siliconVersion ??= /C(6\d)XX/.exec(family)?.[1].concat('00');

  const linkOrder = (source: string): number =>
    Number(setting(source, 'LinkOrder')) || sources.length;
  for (const source of sources.toSorted((a, b) => linkOrder(a) - linkOrder(b))) {
    const found = paths.file(source);
    if (setting(source, 'ExcludeFromBuild') === 'true') {
      const reason = `excluded from the ${configuration} build`;
      if (found) description.skipped.push({ file: found, reason });
      continue;
    }
    addMember(description, found, paths.nominal(source));
    const added = /\+\{([^}]*)\}/.exec(setting(source, 'Options'))?.[1];
    if (found && added) applyFileOptions(found, splitCommandLine(added), description, paths);
  }
  return [description];
}

/** Paths below the folder where the project was last saved are moved to where it is now. */
function parseSections(text: string, root: string): Lookup {
  const savedAt = /^ProjectDir="(.+?)[\\/]?"/m.exec(text)?.[1];
  const relocated = savedAt
    ? text.replaceAll(`"${savedAt}\\`, () => `"${forwardSlashes(root)}/`)
    : text;
  const entries = new Map<string, string[]>();
  let section = '';
  for (const line of relocated.split(/[\r\n]+/).map((written) => written.trim())) {
    const [, key, value] = /^(\w+)=(.*)$/.exec(line) ?? [];
    if (line.startsWith('[')) section = line.slice(1, -1);
    if (!key) continue;
    const earlier = entries.get(`${section}/${key}`) ?? [];
    entries.set(`${section}/${key}`, [...earlier, value.replace(/^"([^"]*)"$/, '$1')]);
  }
  return (wantedSection, key) => entries.get(`${wantedSection}/${key}`) ?? [];
}
