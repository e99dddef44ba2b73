import type { Fault } from '#simcore/c7x/record';
import type { Analysis, EntryRun } from '../../analysis/analysis';
import { subjectOfRow } from '../../analysis/objects';
import { byteSize, hexAddress } from '../../analysis/wording';
import { isAtLeast, type Finding } from '../finding';
import { streamHazard } from './stream-hazard';

/** What went wrong in the runs, once for each place and kind, at its most certain. */
export function faultFindings(analysis: Analysis): Finding[] {
  const found = new Map<string, Finding>();
  for (const run of analysis.runs) {
    for (const fault of run.record.c7x?.faults ?? []) {
      const finding = findingOf(analysis, run, fault);
      const key = `${fault.kind} ${finding?.span.file} ${finding?.span.start}`;
      const earlier = found.get(key);
      if (finding && !(earlier && isAtLeast(earlier.severity, finding.severity)))
        found.set(key, finding);
    }
  }
  return [...found.values()];
}

function findingOf(analysis: Analysis, run: EntryRun, fault: Fault): Finding | undefined {
  if ('stream' in fault) return streamHazard(analysis, run, fault);
  const { span } = run.rows[fault.row].site;
  const isUnsure = run.setup.uncertain || run.setup.assumption !== undefined;
  if (fault.kind === 'uncached-atomic') {
    const { name, symbol, guessed } = subjectOfRow(analysis, run, fault.row);
    if (guessed) return undefined;
    const message =
      `${name} at ${hexAddress(fault.address)} is not cacheable, and an atomic operation there faults. ` +
      'Atomics work only on write-back pages and in L1D SRAM.';
    return doubted(
      {
        rule: 'uncached-access',
        severity: 'error',
        span,
        message,
        related: [],
        symbols: symbol ? [symbol] : [],
      },
      isUnsure,
    );
  }
  const message =
    `The look-up tables reach ${byteSize(fault.bytes)} into L1D, but its ${byteSize(run.setup.l1d)} of cache leave ` +
    `${byteSize(fault.available)} of SRAM, and a look-up beyond that faults. Make the cache or the tables smaller.`;
  const isSizeKnown =
    run.setup.stated?.includes('l1d') === true ||
    (run.entry.kind === 'main' && !run.setup.uncertain);
  return doubted(
    { rule: 'section-in-cache', severity: 'error', span, message, related: [], symbols: [] },
    !isSizeKnown,
  );
}

function doubted(finding: Finding, isDoubtful: boolean): Finding {
  if (!isDoubtful) return finding;
  const message = `${finding.message} Code that was not analysed may set the memory up differently.`;
  return { ...finding, severity: 'information', message };
}
