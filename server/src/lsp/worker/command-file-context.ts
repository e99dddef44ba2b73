import type { Analysis } from '../../analysis/analysis';
import { readLinkerScript } from '../../linker/script/read';
import { isCommandFile } from '../file-roles';
import type { Sources } from '../../project/source';
import type { CommandFileContext } from '../../service/command-file/context';

/** A command file that the build leaves out, such as another board's, is read on its own. */
export function commandFileContext(analysis: Analysis, file: string): CommandFileContext {
  const { project, sources, link, layout, target } = analysis;
  const known = {
    sourceFiles: [...project.sourceFiles, ...project.assemblyFiles, ...project.configurationFiles],
    family: project.build.family,
    program: link.program,
    device: target?.device,
  };
  const isOutsideLink =
    !link.script.files.includes(file) && isCommandFile(file, sources.read(file)?.text ?? '');
  if (isOutsideLink) return { ...known, ...loneContext(sources, file) };
  return { ...known, sources, script: link.script, layout };
}

export function loneContext(sources: Sources, file: string): CommandFileContext {
  return { sources, script: readLinkerScript([file], { sources }) };
}
