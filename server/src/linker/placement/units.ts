import { alignUp } from '#simcore/program/arithmetic';
import type { Span } from '../../project/source';
import { allEntries, type Allocation, type SectionEntry } from '../script/script';
import { ownAlignment, padded, type Packed } from './pack';
import { largest, sum } from './piece';
import { hasTarget } from './ranges';

interface Block {
  size: number;
  align: number;
  sortSize: number;
  parts: { packed: Packed; offset: number }[];
}

/** What the linker allocates in one step: a section, a GROUP or a UNION. */
export interface Unit extends Block {
  name: string;
  /** `load` is the stored image of something that runs elsewhere. */
  role: 'run' | 'load';
  allocation?: Allocation;
  /** Where it is bound to. */
  address?: number;
  span?: Span;
}

/** DSECT and COPY sections take no memory. */
export function takesMemory(entry: SectionEntry | undefined): boolean {
  return entry?.type !== 'DSECT' && entry?.type !== 'COPY';
}

export function unitsOf(sections: Packed[], entries: SectionEntry[]): Unit[] {
  const byRule = new Map(sections.map((packed) => [packed.draft.rule, packed]));
  const blockOf = (entry: SectionEntry, include: (packed: Packed) => boolean): Block => {
    if (entry.kind !== 'section') {
      return combine(
        entry,
        entry.members.map((member) => blockOf(member, include)),
      );
    }
    const packed = byRule.get(entry);
    return packed?.size && include(packed) && takesMemory(entry) ? single(packed) : EMPTY;
  };
  const running = entries.filter(takesMemory).map((entry) => {
    const block = blockOf(entry, () => true);
    return unitFor(entry, block, 'run', runAllocation(entry));
  });
  const stored = allEntries(entries)
    .filter((entry) => hasTarget(entry.load) && (hasTarget(entry.run) || !entries.includes(entry)))
    .filter((entry) => entries.includes(entry) || runsElsewhere(entry, entries))
    .map((entry) => {
      const block = blockOf(entry, (packed) => packed.kind !== 'uninitialized');
      return unitFor(entry, block, 'load', entry.load);
    });
  const unlisted = sections.filter((packed) => !packed.draft.rule).map(loneUnit);
  return [...running, ...stored, ...unlisted].filter((unit) => unit.size > 0);
}

export function loneUnit(packed: Packed): Unit {
  const { name, address } = packed.draft;
  return { ...single(packed), name, role: 'run', address };
}

/** The allocation that decides where a top-level entry runs. */
export function runAllocation(entry: SectionEntry): Allocation | undefined {
  if (hasTarget(entry.run)) return entry.run;
  if (hasTarget(entry.load) || entry.kind !== 'group') return entry.load ?? entry.run;
  return entry.members.map(runAllocation).find(hasTarget) ?? entry.load ?? entry.run;
}

/** A member has a load address of its own inside a UNION, or a GROUP that is given a run address. */
function runsElsewhere(member: SectionEntry, entries: SectionEntry[]): boolean {
  return allEntries(entries).some(
    (entry) =>
      entry.kind !== 'section' &&
      (entry.kind === 'union' || hasTarget(entry.run)) &&
      allEntries(entry.members).includes(member),
  );
}

function unitFor(
  entry: SectionEntry,
  block: Block,
  role: Unit['role'],
  allocation: Allocation | undefined,
): Unit {
  const span = entry.kind === 'section' ? entry.name.span : (entry.name?.span ?? entry.keyword);
  const name = entry.name?.text ?? entry.kind.toUpperCase();
  return { ...block, name, role, allocation, address: allocation?.address?.value, span };
}

const EMPTY: Block = { size: 0, align: 1, sortSize: 0, parts: [] };

function single(packed: Packed): Block {
  const { size, align, sortSize } = packed;
  return { size, align, sortSize, parts: [{ packed, offset: 0 }] };
}

function combine(entry: SectionEntry, members: Block[]): Block {
  const overlaid = entry.kind === 'union';
  const parts: Block['parts'] = [];
  let end = 0;
  for (const member of members) {
    const start = overlaid ? 0 : alignUp(end, member.align);
    for (const { packed, offset } of member.parts) parts.push({ packed, offset: start + offset });
    end = Math.max(end, start + member.size);
  }
  const align = Math.max(
    ownAlignment(entry),
    largest(members, (member) => member.align),
  );
  const sortSize = (overlaid ? largest : sum)(members, (member) => member.sortSize);
  return { ...padded(end, align, entry), sortSize, parts };
}
