import { Option } from 'commander';
import { isAtLeast } from '../rules/finding';
import type { Report } from '../service/report';
import { EXIT_FINDINGS } from './exit-status';
import { mergedReport, type ProgramReport } from './merged-report';
import type { Programs } from './programs';
import { sarifLog } from './sarif';
import { printable, printBlocks, printJson, styled } from './terminal';

export interface OutputOptions {
  format: 'text' | 'json' | 'sarif';
  failOn: 'error' | 'warning';
}

export function formatOption(formats = ['text', 'json', 'sarif']): Option {
  return new Option('--format <format>', 'the form of the output').choices(formats).default('text');
}

export function failOnOption(): Option {
  return new Option('--fail-on <severity>', 'exit with status 1 on a finding this severe')
    .choices(['error', 'warning'])
    .default('error');
}

/** Prints the reports in the chosen format and sets the exit status. */
export function deliver(
  reports: readonly ProgramReport[],
  programs: Programs,
  options: OutputOptions,
  asText: (report: Report) => string[][],
): void {
  const report = mergedReport(reports);
  const heading = (name: string): string[] =>
    reports.length > 1 ? [styled('bold', `== ${printable(name)}`)] : [];
  if (options.format === 'text')
    printBlocks(reports.flatMap((one) => [heading(one.name), ...asText(one.report)]));
  else printJson(options.format === 'json' ? report : sarifLog(report, programs));
  if (report.diagnostics.some(({ severity }) => isAtLeast(severity, options.failOn))) {
    process.exitCode = EXIT_FINDINGS;
  }
}
