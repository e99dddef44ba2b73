import { alignUp } from '#simcore/program/arithmetic';
import type { MapSection } from '../map/link-map';
import type { Assignment, SectionProperties } from '../script/script';
import { AddressSpace } from './address-space';
import { piecesOf, type Draft } from './gather';
import type { ContentKind } from './layout';
import { alignmentAsked, assign } from './linker-symbols';
import { compareNames, FETCH_PACKET, largest, sum, type Piece } from './piece';

/** An output section with its inside arranged. */
export interface Packed {
  draft: Draft;
  size: number;
  align: number;
  /** The linker sorts by the sum of the inputs, without holes. */
  sortSize: number;
  kind: ContentKind;
  slots: Slot[];
  /** Where `.` stands at each assignment. */
  marks: { assignment: Assignment; offset: number }[];
  /** The map's section, or its parts, where the contents have not changed since the link. */
  inMap?: MapSection[];
}

export interface Slot {
  piece: Piece;
  offset: number;
  size: number;
}

/** `scale` multiplies the sizes that are estimates; `constants` are the symbols known in advance. */
export function pack(draft: Draft, scale: number, constants: Map<string, number>): Packed {
  const slots: Slot[] = [];
  const marks: Packed['marks'] = [];
  let symbols: Map<string, number> | undefined;
  let align = ownAlignment(draft.rule);
  let padding = 0;
  let dot = 0;
  for (const item of draft.items) {
    if (Array.isArray(item)) {
      dot = packList(item, scale, dot, slots);
      continue;
    }
    marks.push({ assignment: item, offset: dot });
    symbols ??= new Map(constants);
    const next = assign(item, symbols, dot);
    align = Math.max(align, alignmentAsked(item));
    padding += next - dot;
    dot = next;
  }
  align = Math.max(
    align,
    largest(slots, (slot) => slot.piece.align),
  );
  const sortSize = sum(slots, (slot) => slot.size) + padding;
  slots.sort((a, b) => a.offset - b.offset);
  const kind = kindOf(draft);
  const extent = padded(kind === 'code' ? alignUp(dot, FETCH_PACKET) : dot, align, draft.rule);
  return { draft, ...extent, sortSize, kind, slots, marks };
}

/** Largest first, each in the lowest gap that fits. Gives the end of the last. */
function packList(pieces: Piece[], scale: number, start: number, slots: Slot[]): number {
  const space = new AddressSpace();
  let end = start;
  for (const piece of pieces.toSorted(compareForPacking)) {
    const size = scaledSize(piece, scale);
    if (size === 0) continue;
    const from = piece.elastic === undefined ? start : end;
    const offset = space.lowestFit(size, piece.align, { start: from, end: Infinity }) ?? end;
    space.take(offset, size);
    slots.push({ piece, offset, size });
    end = Math.max(end, offset + size);
  }
  return end;
}

/** Stand-ins go last: they stand for many small pieces, not one large one. */
function compareForPacking(a: Piece, b: Piece): number {
  return (
    Number(a.elastic !== undefined) - Number(b.elastic !== undefined) ||
    b.size - a.size ||
    compareNames(a.library ?? a.object, b.library ?? b.object) ||
    compareNames(a.object, b.object) ||
    compareNames(a.name, b.name)
  );
}

function scaledSize({ size, elastic, align }: Piece, scale: number): number {
  return elastic === undefined ? size : alignUp(Math.max(0, size + elastic * (scale - 1)), align);
}

export function ownAlignment(properties: SectionProperties | undefined): number {
  const allocations = [properties?.run, properties?.load];
  const values = allocations.flatMap((each) => [each?.align?.value, each?.palign?.value]);
  return Math.max(
    1,
    largest(values, (value) => value ?? 1),
  );
}

/** Applies `palign`. */
export function padded(
  size: number,
  align: number,
  properties: SectionProperties | undefined,
): { size: number; align: number } {
  const allocations = [properties?.run, properties?.load];
  if (size > 0 && allocations.some((each) => each?.padToPowerOfTwo)) {
    const power = 2 ** Math.ceil(Math.log2(size));
    return { size: power, align: Math.max(align, power) };
  }
  const multiple = largest(allocations, (each) => each?.palign?.value ?? 1);
  return { size: alignUp(size, Math.max(1, multiple)), align };
}

function kindOf(draft: Draft): ContentKind {
  const pieces = piecesOf(draft);
  if (draft.rule?.type === 'NOLOAD') return 'uninitialized';
  if (pieces.some((piece) => piece.kind === 'code')) return 'code';
  const loaded = draft.rule?.fill || pieces.some((piece) => piece.kind === 'initialized');
  return loaded ? 'initialized' : 'uninitialized';
}
