import type { MapIndex, MappedPiece } from './map-index';
import type { Piece } from './piece';

/** The linker's size for `.stack` and `.sysmem` when no option gives one. */
const DEFAULT_RESERVE = 0x400;

/** The stack or the heap, as one piece. */
export function reserve(
  name: string,
  wanted: number | undefined,
  index: MapIndex | undefined,
  differences: string[],
): Piece {
  const mapped = index && mappedReserve(name, index);
  const size = Math.max(0, wanted ?? mapped?.size ?? DEFAULT_RESERVE);
  const changed = mapped && Math.abs(mapped.size - size) >= 8;
  if (changed) differences.push(`${name} is ${size} bytes, but ${mapped.size} in the map`);
  return {
    name,
    object: mapped?.object ?? '',
    library: mapped?.library,
    size: mapped && !changed ? mapped.size : size,
    align: 8,
    kind: 'uninitialized',
    members: [],
    status: 'linked',
    mapped,
    changed,
  };
}

/** In a map it is an 8-byte piece and the hole after it. */
function mappedReserve(name: string, index: MapIndex): MappedPiece | undefined {
  const marker = index.pieces.find((piece) => piece.name === name);
  const section = marker?.section ?? index.map.sections.find((each) => each.name === name);
  if (!section?.size) return undefined;
  const address = marker?.address ?? section.address;
  const next = section.pieces.find((piece) => piece.address > address && piece.name !== name);
  const size = (next?.address ?? section.address + section.size) - address;
  return { object: '', ...marker, name, section, address, size, align: 8, code: false };
}
