import { Option } from 'commander';
import { isAtLeast } from '../rules/finding';
import type { Report } from '../service/report';
import { EXIT_FINDINGS } from './exit-status';
import type { OpenedProject } from './open-project';
import { sarifLog } from './sarif';
import { printBlocks, printJson } from './terminal';

export interface OutputOptions {
  format: 'text' | 'json' | 'sarif';
  failOn: 'error' | 'warning';
}

export function formatOption(): Option {
  return new Option('--format <format>', 'the form of the output')
    .choices(['text', 'json', 'sarif'])
    .default('text');
}

export function failOnOption(): Option {
  return new Option('--fail-on <severity>', 'exit with status 1 on a finding this severe')
    .choices(['error', 'warning'])
    .default('error');
}

/** Prints the report in the chosen format and sets the exit status. */
export function deliver(
  report: Report,
  opened: OpenedProject,
  options: OutputOptions,
  asText: (report: Report) => string[][],
): void {
  if (options.format === 'text') printBlocks(asText(report));
  else printJson(options.format === 'json' ? report : sarifLog(report, opened));
  if (report.diagnostics.some(({ severity }) => isAtLeast(severity, options.failOn))) {
    process.exitCode = EXIT_FINDINGS;
  }
}
