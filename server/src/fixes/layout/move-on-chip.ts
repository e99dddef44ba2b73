import type { Analysis } from '../../analysis/analysis';
import { footprints } from '../../analysis/objects';
import { byteSize, listed } from '../../analysis/wording';
import type { OutputSection, RangeUse } from '../../linker/placement/layout';
import { runAllocation } from '../../linker/placement/units';
import type { TextEdit } from '../../project/source';
import type { Fixer, Obstacle, Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { sharingOf, sharingWithin } from '../safety/other-masters';
import { rulesOf, whySectionIsPinned } from '../safety/pinned-sections';
import { sceneOf, type Scene } from '../scene';
import { proposalsFor } from './arrange/proposals';
import { searchPlans } from './arrange/search';
import { destinationFinder, movableAmong, promotedPlans, stallsBySymbol } from './arrange/seeds';
import { offsetsFor } from './colliding';
import { fasterRanges, kindAt, NEAR_SECTIONS } from './memories';

/** Plans scored for one finding. */
const EFFORT = 12;

/** Moves what stalls to a faster memory that has room: single arrays and functions, or whole sections. */
export const moveOnChip: Fixer = {
  rules: [
    'uncached-access',
    'l2-conflict',
    'l1d-capacity',
    'l1d-thrashing',
    'l1d-conflict',
    'write-buffer-stall',
    'l1p-conflict',
  ],
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    if (!scene) return;
    // Between caches and L1 SRAM, a move changes what a miss costs but not that it happens.
    const needsLevelOne = finding.rule !== 'uncached-access' && finding.rule !== 'l2-conflict';
    yield* movedSymbols(scene, needsLevelOne);
    if (!needsLevelOne) yield* movedSections(scene);
  },
};

function* movedSymbols(scene: Scene, needsLevelOne: boolean): Iterable<Proposal | Obstacle> {
  const { analysis, device, finding } = scene;
  const stalls = stallsBySymbol(scene.shares);
  const wanted =
    finding.rule === 'uncached-access' ? [...finding.symbols, ...stalls.keys()] : finding.symbols;
  const members = movableAmong(analysis, wanted);
  const anyDestination = destinationFinder(analysis);
  const destinationsOf: typeof anyDestination = (member) =>
    anyDestination(member).filter(
      ({ range }) => !needsLevelOne || kindAt(device, range.origin)?.startsWith('l1'),
    );
  const seeds = promotedPlans(members, stalls, destinationsOf);
  if (seeds.length > 0) {
    const plans = searchPlans(analysis, device, {
      seeds,
      gaps: offsetsFor(scene),
      destinationsOf,
      effort: EFFORT,
    });
    if (plans.length > 0) yield* proposalsFor(analysis, device, plans[0].plan);
  } else if (!needsLevelOne && members.length > 0) {
    const shared = members.map(({ placed }) => sharingOf(analysis, placed.id)).find(Boolean);
    const [{ symbol, placed }] = members;
    const noRoom = `no faster range has room for ${symbol.name} (${byteSize(placed.size)})`;
    yield { obstacle: `Nothing can move on chip: ${shared ?? noRoom}.` };
  }
}

/** The stack, the heap and library code have no pragma. */
function* movedSections({ analysis, device, shares }: Scene): Iterable<Proposal | Obstacle> {
  const used = shares.flatMap(({ run, rows }) => footprints(analysis, run, rows, 'with code'));
  const external = analysis.layout.sections.filter(
    ({ address }) => kindAt(device, address) === 'external',
  );
  const hot = external.filter(({ address, size }) =>
    used.some(({ low }) => address <= low && low < address + size),
  );
  const movesNear = hot.some(({ name }) => NEAR_SECTIONS.includes(name));
  const sections = external.filter(
    (each) => hot.includes(each) || (movesNear && NEAR_SECTIONS.includes(each.name)),
  );
  const taken = new Map<RangeUse, number>();
  const moves = new Map<number, { names: string[]; edit: TextEdit }>();
  for (const section of sections.sort((a, b) => a.size - b.size)) {
    const reason = whyStays(analysis, section);
    if (reason !== undefined)
      return yield { obstacle: `${section.name} cannot move on chip: ${reason}.` };
    const target = runAllocation(rulesOf(analysis, section.name)[0])?.targetSpan;
    const range = rangeFor(analysis, section, taken);
    if (!target || !range || textAt(analysis.sources, target) !== section.memory) return;
    const names = [...(moves.get(target.start)?.names ?? []), section.name];
    moves.set(target.start, { names, edit: { span: target, text: range.name } });
  }
  const all = [...moves.values()];
  const nearRanges = all.filter(({ names }) => names.some((name) => NEAR_SECTIONS.includes(name)));
  if (new Set(nearRanges.map(({ edit }) => edit.text)).size > 1) return;
  const ranges = listed([...new Set(all.map(({ edit }) => edit.text))]);
  if (all.length > 0)
    yield {
      title: `Move ${listed(all.flatMap(({ names }) => names))} to ${ranges}`,
      edits: all.map(({ edit }) => edit),
    };
}

/** A GROUP moves as a whole, so all its sections count. */
function whyStays(analysis: Analysis, section: OutputSection): string | undefined {
  const [outermost] = rulesOf(analysis, section.name);
  if (!outermost) return 'no rule places it';
  return analysis.layout.sections
    .filter(({ name }) => rulesOf(analysis, name).includes(outermost))
    .map(
      ({ name, address, size }) =>
        whySectionIsPinned(analysis, name) ??
        sharingWithin(analysis, { origin: address, length: size }),
    )
    .find(Boolean);
}

function rangeFor(
  analysis: Analysis,
  section: OutputSection,
  taken: Map<RangeUse, number>,
): RangeUse | undefined {
  const home = analysis.layout.ranges.find(({ name }) => name === section.memory);
  const needed = (range: RangeUse): number =>
    (taken.get(range) ?? 0) + section.size + section.align;
  const destinations = home
    ? fasterRanges(analysis, home, section.kind === 'code' ? 'code' : 'data')
    : [];
  const range = destinations.find((each) => needed(each.range) <= each.room)?.range;
  if (range) taken.set(range, needed(range));
  return range;
}
