import { Counter } from '#simcore/cache/tally';
import type { Analysis } from '../analysis/analysis';
import type { Counts } from '../analysis/counts';
import { estimateOf, sharesOf, wholeRun, type Share } from '../analysis/estimates';
import { nameOfSymbol } from '../analysis/objects';
import { scheduleRangeOf } from '../analysis/schedule-range';
import { stallRangeOf } from '../analysis/stall-range';
import { compareNames } from '../analysis/wording';
import type { Fix } from '../fixes/fix';
import { relativePath } from '../project/paths';
import type { Span } from '../project/source';
import type { Finding } from '../rules/finding';
import type {
  Report,
  ReportedDiagnostic,
  ReportedEstimate,
  ReportedLevel,
  ReportedSymbol,
} from './report';

interface Location {
  file: string;
  line: number;
  column: number;
}

export function buildReport(
  analysis: Analysis,
  findings: readonly Finding[],
  fixesOf: (finding: Finding) => Fix[],
  whyNoFix?: (finding: Finding) => string | undefined,
): Report {
  const { project, layout, target } = analysis;
  const unmodelled = (target ? [] : project.sourceFiles).map((file) => ({
    file,
    reason: 'the project is for a device whose memory is not modelled',
  }));
  const skippedFiles = [...project.skippedFiles, ...unmodelled].map(({ file, reason }) => ({
    file: relativePath(project.root, file),
    reason,
  }));
  return {
    version: 1,
    target: target?.device.id ?? null,
    targetGuess: target?.guess,
    map: layout.map && { ...layout.map, file: relativePath(project.root, layout.map.file) },
    memory: layout.ranges.map(({ name, origin, length, used }) => ({ name, origin, length, used })),
    sections: layout.sections.map(({ name, address, size, memory }) => ({
      name,
      address,
      size,
      memory,
    })),
    symbols: reportedSymbols(analysis),
    entries: reportedEntries(analysis),
    loops: reportedLoops(analysis),
    skippedLoops: reportedSkippedLoops(analysis),
    skippedFiles,
    diagnostics: findings.map((finding) => ({
      ...reportedFinding(analysis, finding, fixesOf(finding)),
      whyNoFix: whyNoFix?.(finding),
    })),
  };
}

function reportedSymbols({ project, link, layout }: Analysis): ReportedSymbol[] {
  const { objects, functions } = link.program;
  // With no main, the link is another project's, and any of these may be kept.
  const isLibrary = functions.get('main')?.body === undefined;
  return [...layout.symbols.values()]
    .filter(({ status }) => status === 'linked' || (isLibrary && status === 'unused'))
    .flatMap(({ id, kind, section, address, size, placement }) => {
      const declared = kind === 'data' ? objects.get(id) : functions.get(id);
      if (!declared || objects.get(id)?.literal) return [];
      const file = relativePath(project.root, declared.file);
      return [{ name: declared.name, kind, file, section, address, size, placement }];
    })
    .sort((a, b) => a.address - b.address);
}

function reportedEntries(analysis: Analysis): Report['entries'] {
  return analysis.runs.flatMap((run) => {
    const entry = analysis.link.program.functions.get(run.entry.function);
    if (!entry || run.entry.kind === 'forced') return [];
    return [{ function: entry.name, ...reportedEstimate(analysis, entry.span, [wholeRun(run)]) }];
  });
}

function reportedLoops(analysis: Analysis): ReportedEstimate[] {
  return analysis.loops
    .map((loop) => reportedEstimate(analysis, loop.site.span, sharesOf(analysis.runs, loop)))
    .sort(byPlace);
}

function reportedSkippedLoops(analysis: Analysis): Report['skippedLoops'] {
  // A header's loop is skipped once by each unit that includes it.
  const distinct = new Map(
    analysis.skippedLoops.map((skipped) => [`${skipped.span.file}:${skipped.span.start}`, skipped]),
  );
  return [...distinct.values()]
    .map(({ span, reason }) => {
      const { file, line } = locate(analysis, span);
      return { file, line, reason };
    })
    .sort(byPlace);
}

function reportedEstimate(analysis: Analysis, span: Span, shares: Share[]): ReportedEstimate {
  const estimate = estimateOf(analysis, shares);
  const { file, line } = locate(analysis, span);
  const counts = estimate.first.map(Math.round);
  const stalls = {
    l1dRead: counts[Counter.l1dReadStalls],
    writeBuffer: counts[Counter.writeBufferStalls],
    bank: counts[Counter.bankStalls],
    l1p: counts[Counter.l1pStalls],
  };
  return {
    file,
    line,
    confidence: estimate.confidence,
    assumptions: estimate.assumptions,
    executeCycles: counts[Counter.executeCycles],
    stalls: { total: stalls.l1dRead + stalls.writeBuffer + stalls.bank + stalls.l1p, ...stalls },
    scheduleRange: scheduleRangeOf(shares),
    stallRange: analysis.target && stallRangeOf(analysis.target.device, counts),
    l1d: reportedLevel(counts, 'l1d'),
    l1p: reportedLevel(counts, 'l1p'),
    l2: reportedLevel(counts, 'l2'),
    dram: {
      requests: counts[Counter.dramRequests],
      rowHits: counts[Counter.dramRowHits],
      rowConflicts: counts[Counter.dramRowConflicts],
    },
  };
}

function reportedLevel(counts: Counts, level: 'l1d' | 'l1p' | 'l2'): ReportedLevel {
  const compulsory = counts[Counter[`${level}Compulsory`]];
  const capacity = counts[Counter[`${level}Capacity`]];
  const conflict = counts[Counter[`${level}Conflict`]];
  return {
    reads: counts[Counter[`${level}Reads`]],
    writes: counts[Counter[`${level}Writes`]],
    // Summed after rounding, so that the classes of an extrapolated count still add up.
    readMisses: compulsory + capacity + conflict,
    writeMisses: counts[Counter[`${level}WriteMisses`]],
    compulsory,
    capacity,
    conflict,
  };
}

function reportedFinding(analysis: Analysis, finding: Finding, fixes: Fix[]): ReportedDiagnostic {
  const { rule, severity, span, message } = finding;
  const end = locate(analysis, { ...span, start: span.end });
  return {
    rule,
    severity,
    ...locate(analysis, span),
    endLine: end.line,
    endColumn: end.column,
    message,
    symbols: finding.symbols.map((id) => nameOfSymbol(analysis, id)),
    related: finding.related.map((other) => ({
      ...locate(analysis, other.span),
      message: other.message,
    })),
    fixes: fixes.map(({ title, stallsBefore, stallsAfter, bytes }) => ({
      title,
      stallsBefore,
      stallsAfter,
      bytes,
    })),
  };
}

function locate({ project, sources }: Analysis, span: Span): Location {
  const file = relativePath(project.root, span.file);
  // The start needs no text, which matters for a file that could not be read.
  if (span.start === 0) return { file, line: 1, column: 1 };
  return { file, ...(sources.read(span.file)?.positionAt(span.start) ?? { line: 1, column: 1 }) };
}

function byPlace(a: { file: string; line: number }, b: { file: string; line: number }): number {
  return compareNames(a.file, b.file) || a.line - b.line;
}
