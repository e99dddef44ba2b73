import { alignUp } from '#simcore/program/arithmetic';
import type { CObject } from '../../c/model';
import { isIncomplete, type Compilation } from './compilation';
import { compareWithMap } from './data-in-map';
import {
  alignmentOf,
  defaultSection,
  hasGuessedSize,
  inputSectionName,
  OTHER_MODEL,
} from './conventions';
import type { MappedPiece } from './map-index';
import { baseSection, groupBy, type Member, type Piece } from './piece';

export const DEFAULT_DATA_SECTION = /^\.(far|fardata|bss|neardata|const|rodata|data|common)(:|$)/;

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
  // A missing header may hold the pragma, or the macro that switches it on.
  const plausible = found && (DEFAULT_DATA_SECTION.test(found.name) || isIncomplete(compilation));
  if (found) return plausible ? found.name : predicted;
  if (!object.static) return predicted;
  const shared = baseSection(predicted);
  const inMap = (name: string | undefined): boolean =>
    module.pieces.some((piece) => piece.name === name);
  if (shared === predicted) return [shared, OTHER_MODEL.get(shared)].find(inMap) ?? predicted;
  const hasSubsections = module.pieces.some((piece) => piece.name.startsWith(`${shared}:`));
  return inMap(shared) && !hasSubsections ? shared : predicted;
}

function buildPiece(name: string, objects: CObject[], compilation: Compilation): Piece {
  const { conventions, module, emitted } = compilation;
  const members: Member[] = [];
  let size = 0;
  let pieceAlignment = 1;
  for (const object of objects) {
    const { align, offset: skew } = alignmentOf(object, conventions);
    const offset = Math.max(0, alignUp(size - skew, align)) + skew;
    const bytes = sizeOf(object, compilation);
    members.push({ id: object.id, kind: 'data', offset, size: bytes });
    size = offset + Math.max(bytes, 1);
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

/** Where a missing header hides a size, the map is the better witness. */
function sizeOf(object: CObject, { index, module, unit }: Compilation): number {
  if (!index || !hasGuessedSize(object.type)) return object.type.size;
  const address = index.addressOf(object);
  const holder = index.pieceOf(object, module);
  if (address === undefined || !holder) return object.type.size;
  // Statics have no symbols, so one that follows would be counted in.
  const next = unit.objects
    .slice(unit.objects.indexOf(object) + 1)
    .find((each) => each.defined && !each.literal);
  const staticsMayFollow = !holder.name.includes(':') && next?.static;
  const extent = index.extentAt(address, holder);
  return staticsMayFollow ? Math.min(extent, object.type.size) : extent;
}
