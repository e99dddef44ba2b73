import { alignUp } from '#simcore/program/arithmetic';
import type { Analysis } from '../../analysis/analysis';
import { byteSize, listed } from '../../analysis/wording';
import type { RangeUse } from '../../linker/placement/layout';
import { largest, sum } from '../../linker/placement/piece';
import { runAllocation } from '../../linker/placement/units';
import { outputSections, type SectionEntry } from '../../linker/script/script';
import type { Span } from '../../project/source';
import { sectionsNamed, totalSize } from '../../rules/linking/evidence';
import { shortages, type Shortage } from '../../rules/linking/memory-overflow';
import { isUsableMemory, rangesWithRoom } from '../../rules/linking/spare-memory';
import type { Fixer, Proposal } from '../fix';
import { NEAR_SECTIONS } from '../layout/memories';
import { replaceNumber, sameStart } from './script-edits';

/** A grown range ends on a multiple of this, with room for estimates that turn out low. */
const GROWTH_STEP = 0x400;

/** Moves what does not fit, or else a neighbour, to a range with room; or lengthens the range. */
export const makeRoom: Fixer = {
  rules: ['memory-overflow'],
  *propose(finding, analysis) {
    const shortage = shortages(analysis).find(({ span }) => sameStart(span, finding.span));
    const range = analysis.layout.ranges.find(({ name }) => name === shortage?.overflows[0].memory);
    if (!shortage || !range) return;
    const movable = movableFrom(range, analysis);
    const excess = Math.max(shortage.short, likelyExcess(range, analysis));
    for (const choice of choices(movable, shortage, excess)) yield* moves(choice, range, analysis);
    yield* lengthen(range, excess, analysis);
  },
};

interface Movable {
  name: string;
  size: number;
  align: number;
  /** The range's name in its rule. */
  target: Span;
  sections: string[];
}

/** With code and libraries at their estimates, not at their least. */
function likelyExcess(range: RangeUse, { layout }: Analysis): number {
  const overflows = layout.problems.filter((problem) => problem.kind === 'overflow');
  const own = overflows.filter(({ memory }) => memory === range.name);
  return sum(own, (overflow) => (overflow === own[0] ? overflow.short : overflow.size));
}

function movableFrom(range: RangeUse, analysis: Analysis): Movable[] {
  return analysis.link.script.sections.flatMap((entry) => {
    const allocation = runAllocation(entry);
    const names = outputSections([entry]).map(({ name }) => name.text);
    const sections = sectionsNamed(analysis, names);
    const inRange = allocation?.ranges.some(({ text }) => text === range.name);
    if (!inRange || !allocation?.targetSpan || sections.length === 0 || mustStay(entry, names))
      return [];
    const align = largest(sections, (section) => section.align);
    const size = totalSize(sections) + (sections.length - 1) * align;
    const name = entry.name?.text ?? `the ${entry.kind} of ${names[0]}`;
    return { name, size, align, target: allocation.targetSpan, sections: names };
  });
}

function mustStay(entry: SectionEntry, names: string[]): boolean {
  const near = entry.kind === 'section' && NEAR_SECTIONS.includes(entry.name.text);
  return near || names.some((name) => /vec/i.test(name));
}

/** First what overflows, if that is enough; then each single section that is; then the largest few. */
function choices(movable: Movable[], { overflows }: Shortage, excess: number): Movable[][] {
  const failed = overflows.flatMap(({ members }) => members);
  const overflowing = movable.filter(({ sections }) =>
    sections.some((name) => failed.includes(name)),
  );
  const bySize = movable.toSorted((a, b) => b.size - a.size);
  const singles = bySize.filter((each) => !overflowing.includes(each) || overflowing.length > 1);
  const sizeOf = (choice: Movable[]): number => sum(choice, ({ size }) => size);
  const several = bySize.filter((_, position) => sizeOf(bySize.slice(0, position)) < excess);
  const all = [
    overflowing,
    ...singles.reverse().map((each) => [each]),
    several.length > 1 ? several : [],
  ];
  return all.filter((choice) => sizeOf(choice) >= excess);
}

function moves(choice: Movable[], from: RangeUse, analysis: Analysis): Proposal[] {
  const align = largest(choice, (each) => each.align);
  const size = sum(choice, (each) => each.size) + (choice.length - 1) * align;
  const names = listed(choice.map(({ name }) => name));
  return rangesWithRoom(analysis, size, align)
    .filter((range) => range !== from)
    .map(({ name, largestGap }) => ({
      title: `Move ${names} to ${name} (${byteSize(largestGap)} free)`,
      edits: choice.map(({ target }) => ({ span: target, text: name })),
    }));
}

function lengthen(range: RangeUse, excess: number, analysis: Analysis): Proposal[] {
  const { origin, name } = range;
  const length = alignUp(origin + range.length + excess + GROWTH_STEP, GROWTH_STEP) - origin;
  const blocked = analysis.layout.ranges.some(
    (other) => other.origin > origin && other.origin < origin + length,
  );
  if (blocked || analysis.target?.guess || !isUsableMemory({ origin, length }, analysis)) return [];
  const written = analysis.link.script.ranges.find((each) => each.name.span === range.span);
  const edits = replaceNumber(analysis.sources, written?.length, length);
  return edits.length > 0 ? [{ title: `Lengthen ${name} to ${byteSize(length)}`, edits }] : [];
}
