import { folderOf, nameOf } from '../paths';
import { textOf, walk } from '../walk';
import type { Workspace } from '../workspace';
import { applyCompilerOptions, splitCommandLine } from './command-line';
import { chooseConfiguration } from './configuration';
import { emptyDescription, type Description } from './description';
import { GENERATED_FILE_LIST, isBuildFolder } from './markers';
import { PathResolver } from './path-resolver';

const TOOL_INVOCATION = /^\t.*\b(cl6x|cl7x|cl2000|armcl)(\.exe)?"? .*/m;
const FAMILIES: Record<string, string> = {
  cl6x: 'C6000',
  cl7x: 'C7000',
  cl2000: 'C2000',
  armcl: 'ARM',
};

/** Reads, as text, the makefiles that CCS generated for a project whose own files are gone. */
export function readGeneratedMakefiles(
  workspace: Workspace,
  file: string,
  wanted?: string,
): Description[] {
  const root = folderOf(folderOf(file));
  const description = emptyDescription(root, file);
  const names = workspace.list(root).map(({ name }) => name);
  const built = names.filter((name) => isBuildFolder(workspace, `${root}/${name}`));
  chooseConfiguration(workspace, description, built, wanted);
  const buildFolder = description.buildFolder ?? folderOf(file);
  const paths = new PathResolver(workspace, root, [buildFolder]);
  const generated = walk(workspace, buildFolder);
  const texts = (name: string): string[] =>
    generated.filter((path) => nameOf(path) === name).map((path) => textOf(workspace, path));

  for (const text of [...texts('subdir_rules.mk'), ...texts('makefile')]) {
    const invocation = TOOL_INVOCATION.exec(text);
    if (!invocation) continue;
    description.build.family = FAMILIES[invocation[1]];
    applyCompilerOptions(splitCommandLine(invocation[0]), description, paths);
  }
  const found = texts(GENERATED_FILE_LIST)
    .flatMap(listedSources)
    .map((path) => paths.file(path));
  // Lists that name a missing file are older than the folder, which then speaks for itself.
  if (found.every((path) => path !== undefined)) {
    description.members = found;
    description.singleLink = true;
  }
  return [description];
}

function listedSources(makefile: string): string[] {
  const lists = makefile.replace(/\\\r?\n/g, ' ').matchAll(/^(?!GEN_)\w+_SRCS \+= (.*)/gm);
  const words = [...lists].flatMap(([, list]) => list.match(/(?:\\ |\S)+/g) ?? []);
  return words.map((word) => word.replaceAll('\\ ', ' '));
}
