import { InputError } from '../errors';
import { extensionOf } from '../paths';
import type { SkippedFile } from '../project';
import type { Workspace } from '../workspace';
import { readCcsProject } from './ccs';
import { readCompileCommands } from './compile-commands';
import { UnknownConfiguration } from './configuration';
import { emptyDescription, type Description } from './description';
import { readGeneratedMakefiles } from './generated-makefile';
import { applyMakefile } from './makefile';
import { descriptionFiles } from './markers';
import { readPjt } from './pjt';
import { readProjectSpec } from './projectspec';

type Reader = (workspace: Workspace, file: string, configuration?: string) => Description[];

const READERS: Record<string, Reader> = {
  '.cproject': readCcsProject,
  '.cdtbuild': readCcsProject,
  '.ccsproject': readCcsProject,
  '.pjt': readPjt,
  '.projectspec': readProjectSpec,
  '.json': readCompileCommands,
  '': readGeneratedMakefiles,
};

/**
 * What the best readable format in `root` describes; an empty description where there is none.
 * Files that could not be read are listed as skipped.
 */
export function readDescriptions(
  workspace: Workspace,
  root: string,
  configuration: string | undefined,
): Description[] {
  const unreadable: SkippedFile[] = [];
  let descriptions: Description[] = [];
  for (const files of descriptionFiles(workspace, root)) {
    descriptions = files.flatMap((file) => {
      try {
        return READERS[extensionOf(file)](workspace, file, configuration);
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof UnknownConfiguration) throw error;
        unreadable.push({ file, reason: `cannot be read: ${error.message}` });
        return [];
      }
    });
    if (descriptions.length > 0) break;
  }
  if (descriptions.length === 0) {
    descriptions = [emptyDescription(root)];
    applyMakefile(workspace, descriptions[0]);
  }
  for (const { skipped } of descriptions) skipped.push(...unreadable);
  return descriptions;
}
