import type { Command } from 'commander';
import { openPrograms, reportsOn } from '../programs';
import { projectCommand, type ProjectOptions } from '../project-options';
import { deliver, failOnOption, formatOption, type OutputOptions } from '../report-output';
import { layoutText } from '../text/layout';

export function layoutCommand(): Command {
  return projectCommand('layout')
    .description('show memory, sections, symbols and linker findings')
    .argument('[path]', 'a project folder, a file in one, or a lone linker file', '.')
    .addOption(formatOption())
    .addOption(failOnOption())
    .action(layout);
}

async function layout(path: string, options: ProjectOptions & OutputOptions): Promise<void> {
  const programs = openPrograms(path, options);
  const reports = await reportsOn(programs, { ...options, layoutOnly: true });
  deliver(reports, programs, options, layoutText);
}
