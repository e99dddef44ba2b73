import { InvalidArgumentError, type Command } from 'commander';
import type { Analysis, Scope } from '../analysis/analysis';
import { sharesOf } from '../analysis/estimates';
import { InputError } from '../project/errors';
import { absolutePath } from '../project/paths';
import { Checker } from '../service/check';
import { loopAt, placeOfLoop, requestsOfShare } from '../service/dram/loop-requests';
import { forEachProgram, openPrograms } from './programs';
import { projectCommand, type ProjectOptions } from './project-options';
import { withProgress } from './terminal';

export interface LoopOptions extends ProjectOptions {
  loop?: { file: string; line: number };
}

export interface ChosenLoop {
  analysis: Analysis;
  loop: Scope;
  /** "fir.c:14". */
  place: string;
}

/** A command that works on one loop of a project. */
export function loopCommand(name: string): Command {
  return projectCommand(name)
    .argument('[path]', 'a project folder, or a file in one', '.')
    .option(
      '--loop <file:line>',
      'the loop (default: the one with most DRAM requests)',
      fileAndLine,
    );
}

export async function chooseLoop(path: string, options: LoopOptions): Promise<ChosenLoop> {
  const programs = openPrograms(path, options);
  const { schedule, loop: wanted } = options;
  const analyses = await forEachProgram(programs, options, (project) =>
    withProgress(async (onProgress) => {
      const check = await new Checker().check(project, programs.workspace, {
        schedule,
        onProgress,
      });
      return check.analysis;
    }),
  );
  const [chosen] = analyses
    .flatMap((analysis) =>
      candidatesIn(analysis, wanted).map((loop) => {
        const requests = Math.max(0, ...sharesOf(analysis.runs, loop).map(requestsOfShare));
        return { analysis, loop, requests };
      }),
    )
    .sort((a, b) => b.requests - a.requests);
  if (wanted && !chosen)
    throw new InputError(`no analysed loop is at ${wanted.file}:${wanted.line}`);
  if (!wanted && !chosen?.requests) throw new InputError('no loop makes DRAM requests');
  return { ...chosen, place: placeOfLoop(chosen.analysis, chosen.loop) };
}

/** A file is named by its path from the current folder, or by the end of its path. */
function candidatesIn(analysis: Analysis, wanted: LoopOptions['loop']): Scope[] {
  if (!wanted) return analysis.loops;
  const isWanted = (file: string): boolean =>
    file === absolutePath(wanted.file) || file.endsWith(`/${wanted.file.replaceAll('\\', '/')}`);
  const loop = loopAt(analysis, isWanted, wanted.line);
  return loop ? [loop] : [];
}

function fileAndLine(written: string): LoopOptions['loop'] {
  const match = /^(.+):(\d+)$/.exec(written);
  if (!match) throw new InvalidArgumentError('Expected FILE:LINE, such as fir.c:14.');
  return { file: match[1], line: Number(match[2]) };
}
