import { Counter } from '#simcore/cache/tally';
import type { Analysis, EntryRun } from '../analysis/analysis';
import { cyclesOf, stallsOf, sumRows, type Counts } from '../analysis/counts';
import { nameOfSymbol } from '../analysis/objects';
import { byteSize, count, hexAddress, roughly } from '../analysis/wording';
import { layOut } from '../linker/placement/lay-out';
import { largest, sum } from '../linker/placement/piece';
import { editedFiles } from '../project/edits';
import { isWithin, nameOf } from '../project/paths';
import type { TextEdit } from '../project/source';
import { findingsOf } from '../rules';
import { isAtLeast, type Finding } from '../rules/finding';
import type { Obstacle, Proposal } from './fix';
import { isGenerated } from './linking/script-edits';
import { exposureOf } from './safety/exposure';
import { displacedSection, displacedSymbol } from './safety/pinned-sections';
import { moved } from './text/compose';

/** Between them these take the sizes that only a map could give at half to twice their estimates. */
const SIZE_VARIATIONS = [0, 1, 4];

export type Pass = 'first' | 'steady';

interface Totals {
  stalls: number;
  cycles: number;
  capacityMisses: number;
}

export interface Checked {
  analysis: Analysis;
  findings: readonly Finding[];
}

/** The project as it would be after some edits. */
export interface Trial extends Checked {
  /** Where an earlier finding would stand now. */
  carried(finding: Finding): Finding;
  /** The findings that the edits raised. */
  fresh: Finding[];
}

/** Applies edits in memory. An obstacle here is a clause that follows the proposal's title. */
export function analysedAfter(edits: readonly TextEdit[], before: Analysis): Analysis | Obstacle {
  const foreign = edits.find(({ span }) => !isEditable(before, span.file));
  if (foreign)
    return {
      obstacle: `would edit ${nameOf(foreign.span.file)}, which is not the project's to change`,
    };
  const after = before.afterEdits(edits);
  if (unreadParts(after) > unreadParts(before))
    return { obstacle: 'gives code that is not understood' };
  return after;
}

export function trialOf(edits: readonly TextEdit[], before: Checked, analysis: Analysis): Trial {
  const findings = findingsOf(analysis);
  const exact = editedFiles(before.analysis.sources, edits).flatMap((file) => file.edits);
  const carried = (old: Finding): Finding => ({ ...old, span: moved(old.span, exact) });
  const earlier = before.findings.map(carried);
  const fresh = findings.filter(
    (found) => !isOnlyABound(found) && !earlier.some((old) => isKnownAs(found, old)),
  );
  return { analysis, findings, carried, fresh };
}

/** Why a gain in speed must be forgone although no rule objects. */
export function hazardOf(before: Analysis, after: Analysis): Obstacle | undefined {
  const linksWorse = SIZE_VARIATIONS.some(
    (variation) =>
      layOut(after.link, variation).problems.length >
      layOut(before.link, variation).problems.length,
  );
  if (linksWorse) return { obstacle: 'might not link, as memory would run short' };
  const failuresOf = ({ runs }: Analysis): number =>
    sum(runs, ({ record }) => record.failedAllocations.length);
  if (failuresOf(after) > failuresOf(before)) return { obstacle: 'would exhaust the heap' };
  const displaced = displacedSymbol(before, after)?.id;
  const shifted =
    displaced === undefined ? displacedSection(before, after) : nameOfSymbol(before, displaced);
  if (shifted !== undefined)
    return { obstacle: `would shift ${shifted}, whose address may be relied on` };
  const { nullTested } = exposureOf(before.link.program);
  const isAtZero = ({ layout }: Analysis, id: string): boolean =>
    layout.symbols.get(id)?.address === 0;
  const zeroed = [...after.layout.symbols.keys()].find(
    (id) => nullTested.has(id) && isAtZero(after, id) && !isAtZero(before, id),
  );
  if (zeroed !== undefined)
    return { obstacle: `would give ${nameOfSymbol(before, zeroed)} the address of a null pointer` };
  const known = new Set(sectionsUnderFixedBuffers(before).map(({ section }) => section));
  const clash = sectionsUnderFixedBuffers(after).find(({ section }) => !known.has(section));
  return (
    clash && {
      obstacle: `would put ${clash.section} under the buffer at ${hexAddress(clash.address)}`,
    }
  );
}

export function totalsOf({ runs }: Analysis, pass: Pass): Totals {
  const counts = runs
    .filter(isReal)
    .map((run): Counts => sumRows(run[pass] ?? run.first, run.rows.keys()));
  return {
    stalls: Math.round(sum(counts, stallsOf)),
    cycles: sum(counts, cyclesOf),
    capacityMisses: sum(counts, (each) => each[Counter.l1dCapacity]),
  };
}

/** The holes that alignment leaves count too, and so does what is used of the heap and the stack. */
export function bytesAdded(before: Analysis, after: Analysis): number {
  const bytesOf = ({ layout, runs }: Analysis): number =>
    sum(layout.sections, ({ size }) => size) +
    largest(runs, ({ record }) => record.heapPeak + record.stackPeak);
  return Math.max(0, bytesOf(after) - bytesOf(before));
}

export function titled({ title }: Proposal, before: number, after: number, bytes: number): string {
  const figure = roughly(before) === roughly(after) ? count : roughly;
  const stalls = `${figure(before)} → ${figure(after)} stall cycles`;
  return `${title} (${stalls})${bytes > 0 ? `, using ${byteSize(bytes)} more` : ''}`;
}

export function isAboutTheSame(a: Finding, b: Finding): boolean {
  const samePlace =
    a.span.file === b.span.file && a.span.start <= b.span.end && b.span.start <= a.span.end;
  return samePlace || a.symbols.some((symbol) => b.symbols.includes(symbol));
}

/** A forced entry runs code that the program may never reach. */
export function isReal({ entry }: EntryRun): boolean {
  return entry.kind !== 'forced';
}

/** This note is a worst case, told on whichever core is slowed most, so any edit may move it. */
function isOnlyABound({ rule, severity }: Finding): boolean {
  return rule === 'dram-interference' && severity === 'information';
}

function isKnownAs(found: Finding, old: Finding): boolean {
  if (found.rule !== old.rule || !isAtLeast(old.severity, found.severity)) return false;
  // One finding stands for all that is uncached in a memory, and passes to the next costliest loop.
  const isPassedOn =
    found.rule === 'uncached-access' &&
    (found.stalls?.avoidable ?? 0) <= (old.stalls?.avoidable ?? 0);
  return isPassedOn || isAboutTheSame(found, old);
}

function isEditable({ project }: Analysis, file: string): boolean {
  const isOwn =
    isWithin(project.root, file) || [...project.sourceFiles, ...project.linkerFiles].includes(file);
  return isOwn && !isGenerated(file);
}

/** An edit that breaks the text would otherwise pass, as code that is not understood has no findings. */
function unreadParts({ link, failures, skippedLoops }: Analysis): number {
  const problems = link.program.units.flatMap((unit) => unit.problems);
  return problems.length + link.script.problems.length + failures.length + skippedLoops.length;
}

function sectionsUnderFixedBuffers({
  runs,
  layout,
}: Analysis): { section: string; address: number }[] {
  const buffers = runs.flatMap(({ record }) =>
    record.rows.filter(
      ({ object }) => object !== undefined && record.objects[object].kind === 'fixed',
    ),
  );
  return layout.sections.flatMap(({ baseName, address, size }) => {
    const buffer = buffers.find(({ low, high }) => low < address + size && address <= high);
    return buffer ? [{ section: baseName, address: buffer.low }] : [];
  });
}
