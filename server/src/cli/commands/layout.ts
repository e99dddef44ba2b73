import type { Command } from 'commander';
import { openProject, reportOn } from '../open-project';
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
  const opened = openProject(path, options);
  const report = await reportOn(opened, { ...options, layoutOnly: true });
  deliver(report, opened, options, layoutText);
}
