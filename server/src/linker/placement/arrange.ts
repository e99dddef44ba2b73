import { alignUp } from '#simcore/program/arithmetic';
import { allEntries, type LinkerScript } from '../script/script';
import { Allocator, type Site } from './allocator';
import type { Conventions } from './conventions';
import { gather, piecesOf, unsplitName, type Draft } from './gather';
import type { PlacementProblem, RangeUse } from './layout';
import type { Link } from './link';
import { assign } from './linker-symbols';
import { adoptMap, pinnedUnits } from './map-agreement';
import { pack, type Packed } from './pack';
import { compareNames, FETCH_PACKET, largest, sum, type Piece } from './piece';
import { hasTarget, rangesOf, type Range } from './ranges';
import { loneUnit, runAllocation, takesMemory, unitsOf, type Unit } from './units';

/** The part of the work that all variations of one link share. */
export interface Plan {
  link: Link;
  conventions: Conventions;
  ranges: Range[];
  drafts: Draft[];
  /** What the linker leaves out, but the analysis needs addresses for. */
  extras: Draft[];
  constants: Map<string, number>;
}

export interface Arrangement {
  sites: Site[];
  extraSites: Site[];
  loadAddresses: Map<Packed, number>;
  /** Every section, the empty ones too. */
  sections: Packed[];
  ranges: RangeUse[];
  problems: PlacementProblem[];
  differences: string[];
}

/** Between variations, the distance between two unlinked objects changes by up to this much. */
const EXTRA_SPREAD = 0x1000;

export function plan(link: Link, conventions: Conventions, pieces: Piece[]): Plan {
  const { script } = link;
  const drafts = gather(
    pieces.filter((piece) => piece.status === 'linked'),
    script,
  );
  const constants = new Map<string, number>();
  for (const assignment of script.assignments) assign(assignment, constants, 0);
  return {
    link,
    conventions,
    ranges: rangesOf(link),
    drafts: [...drafts, ...reservedByUnseenRules(link, drafts)],
    extras: extraDrafts(pieces, drafts, script),
    constants,
  };
}

/** Sections without inputs, such as a BIOS heap, that the map shows and no rule at hand explains. */
function reservedByUnseenRules({ map }: Link, drafts: Draft[]): Draft[] {
  const names = new Set(drafts.map((draft) => draft.name));
  const unexplained = (map?.sections ?? []).filter(
    ({ name, size, pieces }) => size > 0 && pieces.length === 0 && !names.has(unsplitName(name)),
  );
  return unexplained.map(({ name }) => ({ name, items: [] }));
}

function extraDrafts(pieces: Piece[], drafts: Draft[], script: LinkerScript): Draft[] {
  const unlinked = pieces.filter(
    (piece) => piece.status !== 'linked' && piece.address === undefined,
  );
  const virtual = drafts.filter((draft) => !takesMemory(draft.rule));
  const apart = gather(unlinked, script).flatMap((draft) => {
    const held = piecesOf(draft);
    const isLone = (piece: Piece): boolean => piece.status === 'external' && piece.kind !== 'code';
    const groups = [
      held.filter((piece) => !isLone(piece)),
      ...held.filter(isLone).map((piece) => [piece]),
    ];
    return groups.map((group) => ({ ...draft, items: [group] }));
  });
  return [...virtual, ...apart].filter((draft) => piecesOf(draft).length > 0);
}

/** Runs the linker's allocation with estimated sizes multiplied by `scale`. */
export function arrange(plan: Plan, scale: number): Arrangement {
  const { link, ranges, constants } = plan;
  const { map, script } = link;
  const sections = plan.drafts.map((draft) => {
    const packed = pack(draft, scale, constants);
    return map ? adoptMap(packed, map) : packed;
  });
  const units = unitsOf(sections, script.sections);
  const differences: string[] = [];
  const pinned = map ? pinnedUnits(units, ranges, map, differences) : new Set<Unit>();
  const allocator = new Allocator(ranges, map);
  for (const unit of pinned) allocator.pin(unit);
  for (const unit of inAllocationOrder(
    units.filter((each) => !pinned.has(each)),
    plan.conventions,
  )) {
    if (unit.address === undefined) allocator.allocate(unit);
    else allocator.bind(unit, unit.address);
  }
  const uses = ranges.map((range) => useOf(range, allocator));
  allocator.spillHomeless();
  const sites = allocator.sites.splice(0);
  for (const draft of plan.extras) allocator.accommodate(extraUnit(draft, plan, scale));
  const { loadAddresses, problems, sites: extraSites } = allocator;
  return { sites, extraSites, loadAddresses, sections, ranges: uses, problems, differences };
}

/** Bound sections as written, then those with a range, then the rest, both largest first. */
function inAllocationOrder(units: Unit[], { eabi, sortsBySize }: Conventions): Unit[] {
  const rank = (unit: Unit): number => {
    if (unit.address !== undefined) return 0;
    // Its size depends on where the sections that it initialises went.
    if (eabi && unit.name === '.cinit') return 3;
    return hasTarget(unit.allocation) ? 1 : 2;
  };
  const bySize = (a: Unit, b: Unit): number =>
    sortsBySize && rank(a) > 0 ? b.sortSize - a.sortSize || compareNames(a.name, b.name) : 0;
  return units.toSorted((a, b) => rank(a) - rank(b) || bySize(a, b));
}

function useOf(range: Range, allocator: Allocator): RangeUse {
  const { name, page, span, start, end } = range;
  const gaps = allocator
    .space(page)
    .gaps(range)
    .map((gap) => gap.end - gap.start);
  const used = end - start - sum(gaps, (bytes) => bytes);
  const largestGap = largest(gaps, (bytes) => bytes);
  return { name, page, origin: start, length: end - start, used, largestGap, span };
}

function extraUnit(draft: Draft, { link, constants }: Plan, scale: number): Unit {
  const unit = loneUnit(pack(draft, scale, constants));
  const { rule } = draft;
  const top = rule && link.script.sections.find((entry) => allEntries([entry]).includes(rule));
  const allocation = top && runAllocation(top);
  const spread = alignUp(Math.abs(scale - 1) * EXTRA_SPREAD, FETCH_PACKET);
  return { ...unit, size: unit.size + spread, allocation, address: allocation?.address?.value };
}
