import { InvalidArgumentError, type Command } from 'commander';
import { absolutePath } from '../../project/paths';
import { describeGrowth, grownStalls, readBaseline, type Growth } from '../baseline';
import { EXIT_FINDINGS } from '../exit-status';
import { mergedReport } from '../merged-report';
import { openPrograms, reportsOn } from '../programs';
import { projectCommand, type ProjectOptions } from '../project-options';
import { deliver, failOnOption, formatOption, type OutputOptions } from '../report-output';
import { printable } from '../terminal';
import { checkText } from '../text/check';

/** Moving one array changes a few compulsory misses, which should not fail a build. */
const DEFAULT_TOLERANCE_PERCENT = 1;

interface CheckOptions extends ProjectOptions, OutputOptions {
  all?: boolean;
  baseline?: string;
  tolerance: number;
}

export function checkCommand(): Command {
  return projectCommand('check')
    .description('show findings and stall estimates')
    .argument('[path]', 'a project folder, or a file in one', '.')
    .addOption(formatOption())
    .addOption(failOnOption())
    .option('--all', 'list every entry, loop and assumption in the text output')
    .option('--baseline <file>', 'exit with status 1 if stalls grew since this JSON report')
    .option('--tolerance <percent>', 'the growth to allow', percentage, DEFAULT_TOLERANCE_PERCENT)
    .action(check);
}

async function check(path: string, options: CheckOptions): Promise<void> {
  const programs = openPrograms(path, options);
  const baseline =
    options.baseline === undefined
      ? undefined
      : readBaseline(programs.workspace, absolutePath(options.baseline));
  const reports = await reportsOn(programs, options);
  const growth = baseline && grownStalls(baseline, mergedReport(reports), options.tolerance);
  deliver(reports, programs, options, (report) => checkText(report, options.all ?? false));
  if (growth) reportGrowth(growth, options);
}

function reportGrowth(growth: Growth[], { format }: CheckOptions): void {
  const stream = format === 'text' ? process.stdout : process.stderr;
  const lines =
    growth.length > 0 ? growth.map(describeGrowth) : ['Stalls are within the baseline.'];
  stream.write(`${lines.map(printable).join('\n')}\n`);
  if (growth.length > 0) process.exitCode = EXIT_FINDINGS;
}

function percentage(written: string): number {
  if (!/^\d+(\.\d+)?%?$/.test(written)) throw new InvalidArgumentError('Expected a percentage.');
  return parseFloat(written);
}
