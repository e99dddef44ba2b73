import { alignUp } from '#simcore/program/arithmetic';
import { compareNames } from '../../../analysis/wording';
import type { RangeUse } from '../../../linker/placement/layout';
import { groupBy, largest } from '../../../linker/placement/piece';
import type { Member } from './member';

/** Where a plan puts one member. */
export interface Slot {
  member: Member;
  range: RangeUse;
  /** Spare bytes before it. */
  gap: number;
  /** The member's own, or less. */
  alignment: number;
}

/** Members in the order in which they are to lie. */
export type Plan = readonly Slot[];

/** The data, or the code, that a plan puts together in one range. */
export interface Block {
  range: RangeUse;
  slots: Slot[];
  offsets: number[];
  size: number;
  alignment: number;
}

/** `line` is the largest cache line: a block starts on one, and no more alignment helps a cache. */
export function blocksOf(plan: Plan, line: number): Block[] {
  const groups = groupBy(plan, ({ range, member }) => `${member.placed.kind} ${range.name}`);
  return [...groups.values()].map((slots) => {
    let size = 0;
    const offsets = slots.map(({ member, gap, alignment }) => {
      const offset = alignUp(alignUp(size, alignment) + gap - member.skew, alignment) + member.skew;
      size = offset + member.placed.size;
      return offset;
    });
    const alignment = Math.max(
      line,
      largest(slots, (slot) => slot.alignment),
    );
    return { range: slots[0].range, slots, offsets, size, alignment };
  });
}

export function atHome(member: Member): Slot {
  return { member, range: member.home, gap: 0, alignment: member.alignment };
}

/** Lowers the alignment, as far as is safe, where it would swallow the gap or make it larger. */
export function withGap(slot: Slot, gap: number, line: number): Slot {
  const { alignment: own, leastAlignment } = slot.member;
  const suited = gap === 0 ? line : Math.min(line, gap & -gap);
  const alignment = Math.min(own, Math.max(suited, leastAlignment));
  return { ...slot, gap: alignUp(gap, alignment), alignment };
}

export function keyOf(plan: Plan): string {
  return plan
    .map(({ member, range, gap, alignment }) => [member.placed.id, range.name, gap, alignment])
    .join(';');
}

export function inSourceOrder(a: Member, b: Member): number {
  const [first, second] = [a.symbol.span, b.symbol.span];
  return compareNames(first.file, second.file) || first.start - second.start;
}
