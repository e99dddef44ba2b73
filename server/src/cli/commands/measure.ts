import { Command } from 'commander';
import type { Analysis } from '../../analysis/analysis';
import type { AnalysisOptions } from '../../analysis/options';
import { InputError } from '../../project/errors';
import { absolutePath } from '../../project/paths';
import { settingsPath } from '../../project/plans';
import { withSettings } from '../../project/settings-edit';
import type { Workspace } from '../../project/workspace';
import { writeEdits, writeTextFile } from '../../project/write-edits';
import { comparisonOf, type Comparison } from '../../service/measurements/compare';
import { tableOf } from '../../service/measurements/comparison-table';
import { estimatesCsv } from '../../service/measurements/export-estimates';
import { fitTimings, type Fit } from '../../service/measurements/fit';
import { timingEdits } from '../../service/measurements/snippet';
import { fitLines } from '../../service/measurements/wording';
import { unifiedDiff } from '../../service/optimisation-text';
import { forEachProgram, openPrograms, withCheck, type Programs } from '../programs';
import { append, projectCommand, type ProjectOptions } from '../project-options';
import { formatOption } from '../report-output';
import { printable, printBlocks, printDiff, printJson } from '../terminal';
import { measuredText } from '../text/measured';

const PATH = ['[path]', 'a project folder, or a file in one', '.'] as const;

interface MeasureOptions extends ProjectOptions {
  measured?: string[];
  events?: string;
  format: 'text' | 'json';
}

export function measureCommand(): Command {
  return new Command('measure')
    .description('set figures from the board beside the estimates')
    .addCommand(reading('compare').description('show measured beside estimated').action(compare))
    .addCommand(
      reading('fit')
        .description('fit the timings that TI has not published to the measurements')
        .option('--save', 'write them to stallscope.json')
        .action(fit),
    )
    .addCommand(
      projectCommand('export')
        .description('write the estimates as CSV')
        .argument(...PATH)
        .option('-o, --output <file>', 'the file to write, or - to print it', '-')
        .action(exportEstimates),
    )
    .addCommand(
      projectCommand('snippet')
        .description('print a diff that times a loop with the timestamp counter')
        .argument('<file:line>', 'a line of the loop')
        .action(snippet),
    );
}

function reading(name: string): Command {
  return projectCommand(name)
    .argument(...PATH)
    .option(
      '-m, --measured <file>',
      'a trace, aetdata.txt or plain CSV, in place of those in stallscope.json (repeatable)',
      append,
    )
    .option('--events <metrics>', "the metrics of a trace's event slots, with commas between")
    .addOption(formatOption(['text', 'json']));
}

async function compare(path: string, options: MeasureOptions): Promise<void> {
  const programs = openMeasured(path, options);
  const table = await onlyProgram(programs, options, (analysis) =>
    tableOf(analysis, readable(analysis)),
  );
  if (options.format === 'json') printJson({ version: 1, ...table });
  else printBlocks(measuredText(table));
}

async function fit(path: string, options: MeasureOptions & { save?: boolean }): Promise<void> {
  const programs = openMeasured(path, options);
  const fitted = await onlyProgram(programs, options, (analysis, progress) => {
    readable(analysis);
    return fitTimings(analysis, progress);
  });
  const settings = settingsPath(programs.workspace, programs.root);
  const saved = options.save === true && fitted.timings.length > 0;
  if (saved) save(programs.workspace, settings, fitted);
  if (options.format === 'json') return printJson({ version: 1, ...fitted, saved });
  const ending = saved
    ? `Saved in ${printable(settings)}.`
    : 'Add --save to write these to stallscope.json.';
  printBlocks([fitLines(fitted), fitted.timings.length > 0 ? [ending] : []]);
}

async function exportEstimates(
  path: string,
  options: ProjectOptions & { output: string },
): Promise<void> {
  const programs = openPrograms(path, options);
  const analyses = await forEachProgram(programs, options, (project) =>
    withCheck(programs, project, options, ({ analysis }) => analysis),
  );
  const csv = estimatesCsv(analyses, programs.root);
  if (options.output === '-') process.stdout.write(csv);
  else writeTextFile(absolutePath(options.output), csv);
}

async function snippet(place: string, options: ProjectOptions): Promise<void> {
  const [, written, line] = /^(.+):(\d+)$/.exec(place) ?? [];
  if (!written)
    throw new InputError(`expected a file and a line, such as fir.c:14, not "${place}"`);
  const programs = openPrograms(written, options);
  const edits = await withCheck(
    programs,
    programs.projects[0],
    { ...options, layoutOnly: true },
    ({ analysis }) => timingEdits(analysis, absolutePath(written), Number(line)),
  );
  printDiff(unifiedDiff(programs.workspace, edits, programs.root));
}

function openMeasured(path: string, options: MeasureOptions): Programs {
  const events = options.events?.split(',');
  if (events && !options.measured)
    throw new InputError('--events describes the files given with --measured');
  const measurements = options.measured?.map((file) => ({ file: absolutePath(file), events }));
  return openPrograms(path, options, { measurements });
}

/** A capture is of one program, and others may have functions of the same names. */
function onlyProgram<Result>(
  programs: Programs,
  options: ProjectOptions,
  use: (analysis: Analysis, options: AnalysisOptions) => Result,
): Promise<Result> {
  if (programs.projects.length > 1) {
    throw new InputError(
      `${programs.root} holds ${programs.projects.length} programs; give a source file of the one that was measured`,
    );
  }
  return withCheck(programs, programs.projects[0], options, ({ analysis }, progress) =>
    use(analysis, progress),
  );
}

function readable(analysis: Analysis): Comparison {
  const comparison = comparisonOf(analysis);
  if (!comparison)
    throw new InputError('name a file with --measured, or under "measurements" in stallscope.json');
  const failed = comparison.sources.find(({ failure }) => failure !== undefined);
  if (failed) throw new InputError(`${failed.file}: ${failed.failure}`);
  return comparison;
}

function save(workspace: Workspace, file: string, { timings }: Fit): void {
  const present = workspace.read(file);
  const changes = timings.map(({ name, after }) => ({ path: ['timing', name], value: after }));
  const text = withSettings(present?.text ?? '', changes);
  if (text === undefined) throw new InputError(`${file} is not a JSON object`);
  if (present)
    writeEdits(workspace, [{ span: { file, start: 0, end: present.text.length }, text }]);
  else writeTextFile(file, text);
}
