import { Command, InvalidArgumentError, Option } from 'commander';
import { absolutePath } from '../project/paths';
import type { Settings } from '../project/settings';

/** What every command that analyses a project accepts. */
export interface ProjectOptions {
  target?: string;
  cmd?: string[];
  map?: string | false;
  entry?: string[];
  define?: Record<string, string>;
  include?: string[];
  configuration?: string;
  schedule: 'compiler' | 'source';
  exact?: boolean;
}

export function projectCommand(name: string): Command {
  return new Command(name)
    .option('--target <id>', 'the device, such as c6678 or c6748')
    .option('--cmd <file>', 'a linker command file, in place of those found (repeatable)', append)
    .option('--map <file>', 'the map file of an earlier link')
    .option('--no-map', 'predict all addresses from the sources')
    .option('--entry <function>', 'a function to start from (repeatable)', append)
    .option('-D, --define <name[=value]>', 'define a macro (repeatable)', addDefine)
    .option('-I, --include <dir>', 'search a folder for headers (repeatable)', append)
    .option('--configuration <name>', 'the build configuration, such as Release')
    .addOption(
      new Option('--schedule <order>', 'order accesses as cl6x would, or as they are written')
        .choices(['compiler', 'source'])
        .default('compiler'),
    )
    .option('--exact', 'count every access: no sampling and no time budget');
}

/** Paths on the command line are relative to the current folder. */
export function settingsFrom(options: ProjectOptions): Settings {
  return {
    target: options.target,
    configuration: options.configuration,
    linkerFiles: options.cmd?.map(absolutePath),
    map: options.map && absolutePath(options.map),
    entries: options.entry,
    defines: options.define,
    includePaths: options.include?.map(absolutePath),
  };
}

export function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function addDefine(written: string, earlier: Record<string, string> = {}): Record<string, string> {
  const match = /^([A-Za-z_$][\w$]*(?:\([^)]*\))?)(?:=(.*))?$/s.exec(written);
  if (!match) throw new InvalidArgumentError('Expected NAME or NAME=VALUE.');
  const [, name, value = '1'] = match;
  return { ...earlier, [name]: value };
}
