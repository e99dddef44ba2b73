import { alignUp } from '#simcore/program/arithmetic';
import type { LinkMap, MapSection } from '../map/link-map';
import { piecesOf, unsplitName } from './gather';
import { alignmentShown, holds } from './map-index';
import { ownAlignment, type Packed, type Slot } from './pack';
import { isTrampoline, largest, sum } from './piece';
import { rangeAt, rangesFor, type Range } from './ranges';
import type { Unit } from './units';

/** A linker may pad a section's end to a double word, which sources do not show. */
const END_PADDING = 8;

/** Takes over the map's arrangement of a section whose contents are still the map's. */
export function adoptMap(packed: Packed, map: LinkMap): Packed {
  const parts = unchangedParts(packed, map);
  if (!parts) return packed;
  if (parts.length > 1) return { ...packed, inMap: parts };
  const [section] = parts;
  const kind = packed.slots.length === 0 && section.initialized ? 'initialized' : packed.kind;
  const slots = slotsIn(section, packed);
  return {
    ...packed,
    inMap: parts,
    size: section.size,
    align: Math.max(ownAlignment(packed.draft.rule), alignmentInMap(section, packed, map)),
    kind,
    slots,
    // The null pointer that ends .pinit counts to its size, though maps show it as a hole.
    sortSize: section.name === '.pinit' ? section.size : packed.sortSize || section.size,
  };
}

/** The alignment of the inputs, corrected by what the address and the gap below it prove. */
function alignmentInMap(section: MapSection, packed: Packed, map: LinkMap): number {
  const range = map.ranges.find(({ origin, length }) =>
    holds({ address: origin, size: length }, section.address),
  );
  const below = map.sections.filter(
    ({ address, size }) => address < section.address && size >= section.size,
  );
  const previousEnd = Math.max(
    range?.origin ?? section.address,
    largest(below, ({ address, size }) => address + size),
  );
  const gap = section.address - previousEnd;
  const proven = 2 ** Math.ceil(Math.log2(Math.max(0, gap) + 1));
  const explainsGap = alignUp(previousEnd, proven) === section.address;
  return alignmentShown(section.address, Math.max(packed.align, explainsGap ? proven : 1));
}

export function slotsIn(section: MapSection, packed: Packed): Slot[] {
  const slots = piecesOf(packed.draft).flatMap((piece) => {
    if (piece.mapped?.section !== section) return [];
    return { piece, offset: piece.mapped.address - section.address, size: piece.size };
  });
  return slots.sort((a, b) => a.offset - b.offset);
}

function unchangedParts(packed: Packed, map: LinkMap): MapSection[] | undefined {
  const { draft } = packed;
  const filled = map.sections.filter((section) => section.size > 0);
  const whole = filled.filter((section) => section.name === draft.name);
  const parts =
    whole.length > 0 ? whole : filled.filter((each) => unsplitName(each.name) === draft.name);
  const pieces = piecesOf(draft).filter((piece) => piece.size > 0 || piece.changed);
  const intact = pieces.every(
    ({ mapped, changed }) => mapped && !changed && parts.includes(mapped.section),
  );
  const counted = (piece: { name: string; size: number }): number =>
    Number(piece.size > 0 && piece.name !== '.stack' && piece.name !== '.sysmem');
  const complete = sum(pieces, counted) >= sum(parts, (part) => sum(part.pieces, counted));
  if (parts.length === 0 || !intact || !complete) return undefined;
  return parts.length > 1 || followsRule(packed, parts[0]) ? parts : undefined;
}

/** Written order, padding and palign are all that a rule can change inside a section. */
function followsRule(packed: Packed, section: MapSection): boolean {
  const { items, rule } = packed.draft;
  const pads = packed.marks.some(({ assignment }) => assignment.target.text === '.');
  // The alignment of library pieces is inferred, so their holes may be overestimated.
  const least = packed.slots.some(({ piece }) => piece.members.length > 0)
    ? packed.size
    : packed.sortSize;
  const sameSize = section.size > least - END_PADDING && section.size < packed.size + END_PADDING;
  const padsTo = Math.max(1, rule?.load?.palign?.value ?? 1);
  if ((pads && !sameSize) || section.size % padsTo !== 0) return false;
  let previousList = -1;
  for (const item of items) {
    const listed = Array.isArray(item) ? item.filter((piece) => !isTrampoline(piece)) : [];
    const addresses = listed.flatMap((piece) => piece.mapped?.address ?? []);
    if (addresses.some((address) => address < previousList)) return false;
    previousList = addresses.reduce((a, b) => Math.max(a, b), previousList);
  }
  return true;
}

/**
 * The units that keep the map's addresses: those that the command files would still put there, in
 * ranges where nothing else has changed.
 */
export function pinnedUnits(
  units: Unit[],
  ranges: Range[],
  map: LinkMap,
  differences: string[],
): Set<Unit> {
  const disturbed = new Set(movedRanges(ranges, map, differences));
  const agreeing = units.filter((unit) => agrees(unit, ranges, map));
  for (const unit of units) {
    if (agreeing.includes(unit)) continue;
    differences.push(`${unit.name} is not as in the map`);
    for (const range of rangesFor(unit.allocation, ranges)) disturbed.add(range);
    const bound = unit.address === undefined ? undefined : rangeAt(ranges, unit.address, 0);
    if (bound) disturbed.add(bound);
  }
  const kept = new Set(agreeing.flatMap(mapSectionsOf));
  for (const section of map.sections) {
    if (section.size === 0 || kept.has(section)) continue;
    if (differences.length === 0) differences.push(`${section.name} is only in the map`);
    const range = rangeAt(ranges, section.address, section.page);
    if (range) disturbed.add(range);
  }
  const undisturbed = (unit: Unit): boolean =>
    mapSectionsOf(unit).every((section) => {
      const range = rangeAt(ranges, addressIn(section, unit), section.page);
      return !range || !disturbed.has(range);
    });
  return new Set(agreeing.filter(undisturbed));
}

export function addressIn(section: MapSection, unit: Unit): number {
  return unit.role === 'load' ? (section.loadAddress ?? section.address) : section.address;
}

function mapSectionsOf(unit: Unit): MapSection[] {
  return unit.parts.flatMap(({ packed }) => packed.inMap ?? []);
}

function movedRanges(ranges: Range[], map: LinkMap, differences: string[]): Range[] {
  return ranges.filter((range) => {
    const before = map.ranges.find(({ name, page }) => name === range.name && page === range.page);
    if (!before) return false;
    const moved = before.origin !== range.start;
    if (moved || before.length !== range.end - range.start) {
      differences.push(`${range.name} has another ${moved ? 'origin' : 'length'} in the map`);
    }
    return moved;
  });
}

function agrees(unit: Unit, ranges: Range[], map: LinkMap): boolean {
  if (unit.parts.some(({ packed }) => !packed.inMap)) return false;
  const sections = mapSectionsOf(unit);
  const start = addressIn(sections[0], unit);
  if (unit.address !== undefined) return start === unit.address && keepsOrder(unit);
  const allowed = rangesFor(unit.allocation, ranges);
  const isAllowed = (section: MapSection): boolean => {
    const range = rangeAt(allowed, addressIn(section, unit), section.page);
    if (!range) return allowed.length === 0;
    if (addressIn(section, unit) + section.size > range.end) return false;
    return !unit.allocation?.high || liesAtTop(section, range, map);
  };
  const groupAlignment = ownAlignment({ load: unit.allocation, operators: [] });
  return start % groupAlignment === 0 && sections.every(isAllowed) && keepsOrder(unit);
}

/** Members of a GROUP follow each other; those of a UNION share their start. */
function keepsOrder(unit: Unit): boolean {
  return unit.parts.every(({ packed, offset }, position) => {
    const section = packed.inMap?.[0];
    if (!section) return false;
    const address = addressIn(section, unit);
    if (unit.address === undefined && address % ownAlignment(packed.draft.rule) !== 0) return false;
    const before = position > 0 ? unit.parts[position - 1] : undefined;
    const previous = before?.packed.inMap?.[0];
    if (!before || !previous || offset < before.offset + before.packed.size) return true;
    const gap = address - addressIn(previous, unit) - previous.size;
    return gap >= 0 && gap < alignmentShown(address, LARGEST_ALIGNMENT);
  });
}

const LARGEST_ALIGNMENT = 2 ** 20;

function liesAtTop(section: MapSection, range: Range, map: LinkMap): boolean {
  const above = map.sections.filter(
    ({ address }) => address >= section.address && address < range.end,
  );
  const spare = range.end - section.address - sum(above, (each) => each.size);
  return spare <= sum(above, ({ address }) => alignmentShown(address, LARGEST_ALIGNMENT));
}
