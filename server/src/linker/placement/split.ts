import { alignUp } from '#simcore/program/arithmetic';
import { AddressSpace, type Interval } from './address-space';
import { ownAlignment, type Packed, type Slot } from './pack';
import { FETCH_PACKET, largest } from './piece';

export interface Fragment<Gap> {
  gap: Gap;
  address: number;
  size: number;
  slots: Slot[];
}

/** `>>`: each gap in turn takes the largest pieces that fit. Gives nothing if any piece is left over. */
export function splitAcross<Gap extends Interval>(
  packed: Packed,
  gaps: Gap[],
): Fragment<Gap>[] | undefined {
  const standsIn = (slot: Slot): number => Number(slot.piece.elastic !== undefined);
  let waiting = packed.slots.toSorted((a, b) => standsIn(a) - standsIn(b) || b.size - a.size);
  const fragments: Fragment<Gap>[] = [];
  for (const gap of gaps) {
    const window = { start: alignUp(gap.start, ownAlignment(packed.draft.rule)), end: gap.end };
    const { placed, left } = fill(window, waiting);
    waiting = left;
    if (placed.length === 0) continue;
    placed.sort((a, b) => a.offset - b.offset);
    const address = placed[0].offset;
    const size = largest(placed, (slot) => slot.offset + slot.size) - address;
    const slots = placed.map((slot) => ({ ...slot, offset: slot.offset - address }));
    fragments.push({ gap, address, size, slots });
  }
  return waiting.length === 0 ? fragments : undefined;
}

/** The offsets of the placed slots are addresses. */
function fill(window: Interval, waiting: Slot[]): { placed: Slot[]; left: Slot[] } {
  const space = new AddressSpace();
  const placed: Slot[] = [];
  const left: Slot[] = [];
  for (const slot of waiting) {
    const size = fittingShare(slot, space, window);
    const offset = size > 0 ? space.lowestFit(size, slot.piece.align, window) : undefined;
    if (offset === undefined) {
      left.push(slot);
      continue;
    }
    space.take(offset, size);
    placed.push({ piece: slot.piece, offset, size });
    if (size < slot.size) left.push({ ...slot, size: slot.size - size });
  }
  return { placed, left };
}

/** A stand-in is many small pieces, so it may be divided. */
function fittingShare({ piece, size }: Slot, space: AddressSpace, window: Interval): number {
  if (piece.elastic === undefined) return size;
  const room = largest(space.gaps(window), (gap) => gap.end - alignUp(gap.start, piece.align));
  return room >= size ? size : room - (room % FETCH_PACKET);
}
