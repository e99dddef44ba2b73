import type { Analysis } from '../analysis/analysis';
import { stallsOf, sumRows } from '../analysis/counts';
import { byteSize, roughly } from '../analysis/wording';
import { editedFiles } from '../project/edits';
import type { Span, TextEdit } from '../project/source';
import { findingsOf } from '../rules';
import { isAtLeast, type Finding } from '../rules/finding';
import type { Fix, Proposal } from './fix';

/** Each trial is an analysis of its own, and a user waits for the answer. */
const MAX_TRIALS = 8;
/** A fix that only moves the stalls elsewhere in the program is none. */
const MIN_SHARE_SAVED = 0.5;

export interface Checked {
  analysis: Analysis;
  findings: readonly Finding[];
}

export interface Proof {
  fix: Fix;
  /** False where a lesser finding, for which the cured one stood, is left to speak for itself. */
  complete: boolean;
}

/** The first proposal that cures all that the finding stands for; failing that, the best of the rest. */
export function bestProven(
  proposals: Iterable<Proposal>,
  finding: Finding,
  before: Checked,
): Fix | undefined {
  let best: Fix | undefined;
  let trials = 0;
  for (const proposal of proposals) {
    const proof = prove(proposal, finding, before);
    if (proof?.complete) return proof.fix;
    if (proof && (proof.fix.stallsAfter ?? 0) < (best?.stallsAfter ?? Infinity)) best = proof.fix;
    if (++trials === MAX_TRIALS) break;
  }
  return best;
}

/** Applies the edits in memory and checks again. Absent unless the finding goes and none comes. */
export function prove(proposal: Proposal, finding: Finding, before: Checked): Proof | undefined {
  const analysis = before.analysis.afterEdits(proposal.edits);
  if (unreadParts(analysis) > unreadParts(before.analysis)) return undefined;
  const figures = stallFigures(finding, before.analysis, analysis);
  if (figures && !savesEnough(finding, figures)) return undefined;

  const after = findingsOf(analysis);
  const edits = editedFiles(before.analysis.sources, proposal.edits).flatMap((file) => file.edits);
  const earlier = before.findings.map((old) => ({ ...old, span: moved(old.span, edits) }));
  const cured = { ...finding, span: moved(finding.span, edits) };
  const kinOf = (findings: readonly Finding[]): number =>
    findings.filter((other) => other.rule === cured.rule && isAboutTheSame(other, cured)).length;
  if (kinOf(after) >= kinOf(earlier)) return undefined;

  const fresh = after.filter((found) => !earlier.some((old) => isKnownAs(found, old)));
  const wasCovered = (found: Finding): boolean =>
    (finding.stalls?.covers.includes(found.rule) ?? false) && isAboutTheSame(found, cured);
  if (!fresh.every(wasCovered)) return undefined;

  const bytes = Math.max(0, dataBytes(analysis) - dataBytes(before.analysis));
  const title = figures ? titled(proposal, figures, bytes) : proposal.title;
  // No other layout would cure capacity misses either.
  const complete = fresh.every(({ rule }) => rule === 'l1d-capacity');
  return { fix: { ...proposal, ...figures, title, bytes }, complete };
}

interface StallFigures {
  stallsBefore: number;
  stallsAfter: number;
}

function stallFigures(
  { stalls }: Finding,
  before: Analysis,
  after: Analysis,
): StallFigures | undefined {
  if (!stalls) return undefined;
  return {
    stallsBefore: allStalls(before, stalls.pass),
    stallsAfter: allStalls(after, stalls.pass),
  };
}

function savesEnough({ stalls }: Finding, { stallsBefore, stallsAfter }: StallFigures): boolean {
  return stallsBefore - stallsAfter >= MIN_SHARE_SAVED * (stalls?.avoidable ?? 0);
}

function titled({ title }: Proposal, figures: StallFigures, bytes: number): string {
  const stalls = `${roughly(figures.stallsBefore)} → ${roughly(figures.stallsAfter)} stall cycles`;
  return `${title} (${stalls})${bytes > 0 ? `, using ${byteSize(bytes)} more` : ''}`;
}

function allStalls({ runs }: Analysis, pass: 'first' | 'steady'): number {
  const stalls = runs
    .filter(({ entry }) => entry.kind !== 'forced')
    .map((run) => stallsOf(sumRows(run[pass] ?? run.first, run.rows.keys())));
  return Math.round(stalls.reduce((sum, part) => sum + part, 0));
}

/** An edit that breaks the text would otherwise pass, as code that is not understood has no findings. */
function unreadParts({ link, failures, skippedLoops }: Analysis): number {
  const problems = link.program.units.flatMap((unit) => unit.problems);
  return problems.length + failures.length + skippedLoops.length;
}

function dataBytes({ layout }: Analysis): number {
  const data = [...layout.symbols.values()].filter(({ kind }) => kind === 'data');
  return data.reduce((sum, { size }) => sum + size, 0);
}

function isKnownAs(found: Finding, old: Finding): boolean {
  return (
    found.rule === old.rule && isAtLeast(old.severity, found.severity) && isAboutTheSame(found, old)
  );
}

function isAboutTheSame(a: Finding, b: Finding): boolean {
  const samePlace =
    a.span.file === b.span.file && a.span.start <= b.span.end && b.span.start <= a.span.end;
  return samePlace || a.symbols.some((symbol) => b.symbols.includes(symbol));
}

/** Where a span stands after the edits. */
function moved(span: Span, edits: readonly TextEdit[]): Span {
  const shiftOf = (offset: number): number =>
    edits
      .filter((edit) => edit.span.file === span.file && edit.span.end <= offset)
      .reduce((shift, edit) => shift + edit.text.length - (edit.span.end - edit.span.start), 0);
  return {
    file: span.file,
    start: span.start + shiftOf(span.start),
    end: span.end + shiftOf(span.end),
  };
}
