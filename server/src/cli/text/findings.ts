import { counted } from '../../analysis/wording';
import { SEVERITIES, type Severity } from '../../rules/finding';
import type { Report, ReportedDiagnostic } from '../../service/report';
import { printable, styled, type Style } from '../terminal';

const SEVERITY_STYLES: Record<Severity, Style> = {
  error: 'red',
  warning: 'yellow',
  information: 'cyan',
  hint: 'dim',
};

export function findingLines(diagnostic: ReportedDiagnostic): string[] {
  const { severity, rule, file, line, message, related, fixes, whyNoFix } = diagnostic;
  const heading = `${styled(SEVERITY_STYLES[severity], severity)} ${styled('bold', rule)}`;
  const details = [
    ...message.split(/\n|(?<=\w\w\.|\)\.) /).map(printable),
    ...related.map((at) => styled('dim', printable(`${at.file}:${at.line}: ${at.message}`))),
    ...fixes.map(({ title }) => `${styled('green', 'fix:')} ${printable(title)}`),
    ...(whyNoFix === undefined ? [] : [styled('dim', printable(`no fix: ${whyNoFix}`))]),
  ];
  return [`${heading}  ${printable(file)}:${line}`, ...details.map((detail) => `  ${detail}`)];
}

/** What the figures rest on, and how many findings there are. */
export function summaryLines(report: Report): string[] {
  return [describeTarget(report), ...describeAddresses(report), countFindings(report)].map(
    printable,
  );
}

function describeTarget({ target, targetGuess }: Report): string {
  if (target === null) return 'Device: unknown. Name it with --target.';
  if (targetGuess === undefined) return `Device: ${target}.`;
  return `Device: ${target}, a guess (set it with --target): ${targetGuess}`;
}

function describeAddresses({ map }: Report): string[] {
  if (!map) return ['Addresses: predicted from the sources; no map file was used.'];
  if (!map.stale) return [`Addresses: from ${map.file}.`];
  return [
    `Addresses: placed again with the sizes in ${map.file}, which is stale.`,
    ...map.differences.map((difference) => `  ${difference}`),
  ];
}

function countFindings({ diagnostics }: Report): string {
  if (diagnostics.length === 0) return 'No findings.';
  const counts = SEVERITIES.flatMap((severity) => {
    const { length } = diagnostics.filter((diagnostic) => diagnostic.severity === severity);
    return length > 0 ? [counted(length, severity === 'information' ? 'note' : severity)] : [];
  });
  return `${counts.join(', ')}.`;
}
