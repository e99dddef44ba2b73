import { InvalidArgumentError, type Command } from 'commander';
import { fileURLToPath } from 'node:url';
import type { AnalysisOptions } from '../../analysis/options';
import { InputError } from '../../project/errors';
import { absolutePath } from '../../project/paths';
import type { Workspace } from '../../project/workspace';
import { writeTextFile } from '../../project/write-edits';
import type { Check } from '../../service/check';
import { reportPage } from '../../service/views/report-page';
import type { ReportedViews } from '../../service/views/view-data';
import { Views } from '../../service/views/views';
import { forEachProgram, openPrograms, withCheck } from '../programs';
import { projectCommand, type ProjectOptions } from '../project-options';
import { printable } from '../terminal';

/** Each costs a proof and a few simulations, and the list below them is rarely opened. */
const DEFAULT_LOOPS = 12;

interface ReportOptions extends ProjectOptions {
  output: string;
  loops: number;
}

export function reportCommand(): Command {
  return projectCommand('report')
    .description('write the hot spots, the cache map and the memory map as one HTML file')
    .argument('[path]', 'a project folder, or a file in one', '.')
    .option('-o, --output <file>', 'the file to write, or - to print it', 'stallscope-report.html')
    .option(
      '--loops <count>',
      'how many of the worst loops get cache maps and charts',
      wholeNumber,
      DEFAULT_LOOPS,
    )
    .action(report);
}

async function report(path: string, options: ReportOptions): Promise<void> {
  const programs = openPrograms(path, options);
  const { workspace } = programs;
  const assets = { script: bundled(workspace, 'views.js'), style: bundled(workspace, 'views.css') };
  const views = await forEachProgram(programs, options, (project) =>
    withCheck(programs, project, options, (check, analysis) =>
      viewsOf(check, analysis, options.loops),
    ),
  );
  const page = reportPage(views, assets);
  if (options.output === '-') {
    process.stdout.write(page);
    return;
  }
  writeTextFile(absolutePath(options.output), page);
  process.stdout.write(`Wrote ${printable(options.output)}.\n`);
}

function viewsOf(check: Check, options: AnalysisOptions, loops: number): ReportedViews {
  const views = new Views(check, options);
  const overview = views.overview();
  const details = overview.hotSpots.slice(0, loops).flatMap((spot, done, { length: total }) => {
    options.onProgress?.({ stage: 'simulating', subject: spot.function, done, total });
    return views.loopDetail(spot.id) ?? [];
  });
  return { overview, details };
}

function bundled(workspace: Workspace, name: string): string {
  const path = absolutePath(fileURLToPath(new URL(name, import.meta.url)));
  const file = workspace.read(path);
  if (!file) throw new InputError(`${path} is missing from the installation`);
  return file.text;
}

function wholeNumber(written: string): number {
  if (!/^\d+$/.test(written)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(written);
}
