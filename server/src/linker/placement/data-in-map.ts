import type { CObject } from '../../c/model';
import { isIncomplete, type Compilation } from './compilation';
import { hasGuessedSize, OTHER_MODEL, STRINGS } from './conventions';
import type { MapIndex, MappedPiece } from './map-index';
import type { Piece } from './piece';

/** Links a piece to its counterpart, and marks it as changed if the two differ. */
export function compareWithMap(
  piece: Piece,
  objects: CObject[],
  compilation: Compilation,
  index: MapIndex,
): void {
  const mapped = counterpart(piece, objects, compilation, index);
  if (!mapped) return;
  piece.mapped = mapped;
  if (piece.home && OTHER_MODEL.get(piece.home) === mapped.section.name) {
    piece.home = mapped.section.name;
  }
  if (piece.name === STRINGS) return fitStrings(piece, mapped);
  const difference = firstDifference(piece, objects, mapped, index);
  if (!difference) {
    piece.estimated = false;
    return;
  }
  const partlyUnseen =
    piece.estimated || (isIncomplete(compilation) && holdsStrangers(mapped, compilation, index));
  if (partlyUnseen && adoptMapOffsets(piece, objects, mapped, index)) return;
  piece.changed = true;
  compilation.differences.push(difference);
}

function counterpart(
  piece: Piece,
  objects: CObject[],
  { module }: Compilation,
  index: MapIndex,
): MappedPiece | undefined {
  if (piece.home) return index.common(piece.name);
  if (piece.address !== undefined) return index.pieceOf(objects[0], module);
  const candidates = module.pieces.filter((each) => each.name === piece.name);
  const holders = objects.map((object) => index.pieceOf(object, module));
  return (
    candidates.find((each) => holders.includes(each)) ??
    candidates.find((each) => each.size === piece.size) ??
    candidates.at(0)
  );
}

/** The compiler merges and drops strings, so their total says nothing about the map's age. */
function fitStrings(piece: Piece, mapped: MappedPiece): void {
  const scale = Math.min(1, mapped.size / piece.size);
  for (const member of piece.members) {
    member.offset = Math.floor(member.offset * scale);
    member.size = Math.floor(member.size * scale);
  }
  Object.assign(piece, { size: mapped.size, align: mapped.align, estimated: false });
}

/** Whether the map has a global in this piece that the sources do not define. */
function holdsStrangers(mapped: MappedPiece, { program }: Compilation, index: MapIndex): boolean {
  return index.namesIn(mapped).some((name) => !program.objects.get(name)?.defined);
}

/** Takes the map's offsets, provided that every variable of known size still fits its place there. */
function adoptMapOffsets(
  piece: Piece,
  objects: CObject[],
  mapped: MappedPiece,
  index: MapIndex,
): boolean {
  const addresses = objects.map((object) => index.addressOf(object));
  let shift = 0;
  const offsets = piece.members.map(({ offset }, position) => {
    const address = addresses[position];
    if (address !== undefined) shift = address - mapped.address - offset;
    return offset + shift;
  });
  const members = piece.members.map((member, position) => {
    const room = (offsets[position + 1] ?? mapped.size) - offsets[position];
    const size = hasGuessedSize(objects[position].type) ? Math.min(member.size, room) : member.size;
    return { ...member, offset: offsets[position], size, fits: size >= 0 && size <= room };
  });
  const present = objects.every(
    (object, position) => object.static || addresses[position] !== undefined,
  );
  const aligned = objects.every(
    ({ align }, position) => (mapped.address + offsets[position]) % (align?.bytes ?? 1) === 0,
  );
  if (!present || !aligned || offsets[0] < 0 || !members.every(({ fits }) => fits)) return false;
  Object.assign(piece, { members, size: mapped.size, estimated: false });
  return true;
}

function firstDifference(
  piece: Piece,
  objects: CObject[],
  mapped: MappedPiece,
  index: MapIndex,
): string | undefined {
  const subject = objects.length === 1 ? objects[0].name : `${piece.name} of ${piece.object}`;
  if (piece.size !== mapped.size) {
    return `${subject} is ${piece.size} bytes, but ${mapped.size} in the map`;
  }
  for (const [position, object] of objects.entries()) {
    const address = mapped.address + piece.members[position].offset;
    const misaligned = (object.align || object.bank) && mapped.address % piece.align !== 0;
    if (misaligned) return `${object.name} is aligned more strictly than in the map`;
    if ((index.addressOf(object) ?? address) !== address) return `${object.name} has moved`;
  }
  return undefined;
}
