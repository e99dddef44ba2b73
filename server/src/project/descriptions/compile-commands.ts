import { parse } from 'jsonc-parser';
import * as z from 'zod';
import { InputError } from '../errors';
import { folderOf, nameOf } from '../paths';
import { textOf } from '../walk';
import type { Workspace } from '../workspace';
import { applyCompilerOptions, applyFileOptions, splitCommandLine } from './command-line';
import { addMember, emptyDescription, type Description } from './description';
import { OUTPUT_FOLDER } from './markers';
import { PathResolver } from './path-resolver';

const databaseSchema = z
  .array(
    z.object({
      directory: z.string().default('.'),
      file: z.string(),
      command: z.string().default(''),
      arguments: z.array(z.string()).optional(),
    }),
  )
  .min(1);

/** Reads a clang compilation database. Its commands are read, never run. */
export function readCompileCommands(workspace: Workspace, file: string): Description[] {
  const database = databaseSchema.safeParse(parse(textOf(workspace, file)));
  if (!database.success) throw new InputError('it is not a list of compile commands');
  const folder = folderOf(file);
  const root = OUTPUT_FOLDER.test(nameOf(folder)) ? folderOf(folder) : folder;
  const description = emptyDescription(root, file);
  const fromRoot = new PathResolver(workspace, root, [folder, root]);

  for (const entry of database.data) {
    const bases = [fromRoot.folder(entry.directory) ?? folder, root];
    const paths = new PathResolver(workspace, root, bases);
    const words = entry.arguments ?? splitCommandLine(entry.command);
    const source = paths.file(entry.file);
    addMember(description, source, paths.nominal(entry.file));
    if (source) applyFileOptions(source, words, description, paths);
    applyCompilerOptions(words, description, paths);
  }
  // A macro belongs to the project only if every file has it.
  const perFile = [...description.fileOptions.values()];
  const shared = Object.entries(description.build.defines).filter(([name, value]) =>
    perFile.every(({ defines }) => defines[name] === value),
  );
  description.build.defines = Object.fromEntries(shared);
  return [description];
}
