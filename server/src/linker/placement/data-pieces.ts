import type { CObject } from '../../c/model';
import type { Compilation } from './compilation';
import {
  alignmentOf,
  defaultSection,
  hasGuessedSize,
  inputSectionName,
  STRINGS,
} from './conventions';
import type { MapIndex, MappedPiece } from './map-index';
import { alignUp, baseSection, groupBy, type Member, type Piece } from './piece';

export const DEFAULT_DATA_SECTION = /^\.(far|fardata|bss|neardata|const|rodata|data|common)(:|$)/;

/** The same variable's section under the other memory model. */
const OTHER_MODEL = new Map([
  ['.bss', '.far'],
  ['.far', '.bss'],
  ['.neardata', '.fardata'],
  ['.fardata', '.neardata'],
  ['.rodata', '.const'],
  ['.const', '.rodata'],
]);

/** The input sections that hold a unit's variables, each with its variables in source order. */
export function dataPieces(compilation: Compilation): Piece[] {
  const { unit, program, emitted } = compilation;
  const objects = unit.objects.filter(
    (object) =>
      object.defined && !object.register && program.objects.get(object.id)?.file === object.file,
  );
  const taken = new Set<MappedPiece>();
  const named = objects.map((object) => ({ object, name: pieceName(object, compilation, taken) }));
  const standsAlone = (object: CObject): boolean =>
    object.address !== undefined || !emitted.has(object.id);
  const groups = groupBy(named, ({ object, name }) => {
    const localSubsection = object.owner && name === `${baseSection(name)}:${object.name}`;
    return standsAlone(object) || localSubsection ? object : name;
  });
  return [...groups.values()].map((group) => {
    const members = group.map(({ object }) => object);
    const piece = buildPiece(group[0].name, members, compilation);
    if (compilation.index && piece.status === 'linked') {
      compareWithMap(piece, members, compilation, compilation.index);
    }
    return piece;
  });
}

/** The map knows the options of the real build, so its choice of section beats the prediction. */
function pieceName(object: CObject, compilation: Compilation, taken: Set<MappedPiece>): string {
  const { conventions, index, module } = compilation;
  const predicted = inputSectionName(object, conventions);
  if (!index || object.literal) return predicted;
  const found = object.static
    ? index.subsectionsOf(object, module).find((piece) => !piece.code && !taken.has(piece))
    : index.pieceOf(object, module);
  if (found) taken.add(found);
  if (object.section) return found?.name.startsWith(`${predicted}:`) ? found.name : predicted;
  if (found) return DEFAULT_DATA_SECTION.test(found.name) ? found.name : predicted;
  if (!object.static) return predicted;
  const shared = baseSection(predicted);
  const inMap = (name: string | undefined): boolean =>
    module.pieces.some((piece) => piece.name === name);
  if (shared !== predicted || inMap(shared)) return predicted;
  return [OTHER_MODEL.get(shared)].find(inMap) ?? predicted;
}

function buildPiece(name: string, objects: CObject[], compilation: Compilation): Piece {
  const { conventions, module, emitted } = compilation;
  const members: Member[] = [];
  let size = 0;
  let pieceAlignment = 1;
  for (const object of objects) {
    const { align, offset: skew } = alignmentOf(object, conventions);
    const offset = Math.max(0, alignUp(size - skew, align)) + skew;
    members.push({ id: object.id, kind: 'data', offset, size: object.type.size });
    size = offset + Math.max(object.type.size, 1);
    pieceAlignment = Math.max(pieceAlignment, align);
  }
  const common = name.startsWith('.common:');
  const loaded = objects.some((object) => object.literal || (object.const && object.initializer));
  return {
    name,
    object: common ? '' : module.object,
    library: common ? undefined : module.library,
    home: common ? defaultSection(objects[0], conventions) : undefined,
    size,
    align: pieceAlignment,
    kind: loaded ? 'initialized' : 'uninitialized',
    members,
    status: emitted.has(objects[0].id) ? 'linked' : 'unused',
    estimated: objects.some((object) => hasGuessedSize(object.type)),
    address: objects[0].address,
  };
}

function compareWithMap(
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
  if (piece.estimated) return adoptMapOffsets(piece, objects, mapped, index);
  const difference = firstDifference(piece, objects, mapped, index);
  if (!difference) return;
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

/** Where a missing header hides a size, the map is the better witness. */
function adoptMapOffsets(
  piece: Piece,
  objects: CObject[],
  mapped: MappedPiece,
  index: MapIndex,
): void {
  let shift = 0;
  piece.members.forEach((member, position) => {
    const address = index.addressOf(objects[position]);
    if (address !== undefined && index.pieceAt(address) === mapped) {
      shift = address - mapped.address - member.offset;
    }
    member.offset = Math.min(Math.max(0, member.offset + shift), mapped.size);
  });
  const inOrder = piece.members.toSorted((a, b) => a.offset - b.offset);
  inOrder.forEach((member, position) => {
    const room = (inOrder[position + 1]?.offset ?? mapped.size) - member.offset;
    member.size = member.size > 0 ? Math.min(member.size, room) : room;
  });
  Object.assign(piece, { size: mapped.size, align: mapped.align, estimated: false });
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
