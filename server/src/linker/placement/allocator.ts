import { alignUp } from '#simcore/program/arithmetic';
import type { LinkMap } from '../map/link-map';
import { AddressSpace, type Interval } from './address-space';
import { unsplitName } from './gather';
import type { Overflow, Placement, PlacementProblem } from './layout';
import { addressIn, slotsIn } from './map-agreement';
import type { Packed, Slot } from './pack';
import { largest, sum, type Piece } from './piece';
import { allows, rangeAt, rangesFor, type Range } from './ranges';
import { splitAcross } from './split';
import type { Unit } from './units';

/** An output section, or one part of a split one, at its run address. */
export interface Site {
  name: string;
  packed: Packed;
  address: number;
  size: number;
  slots: Slot[];
  placement: Placement;
  range?: Range;
}

/** What a section, its load image or a group has taken of a page. */
interface Claim extends Interval {
  name: string;
  page: number;
}

const ADDRESS_LIMIT = 2 ** 32;
/** Keeps stray objects away from the null pointer. */
const LOWEST_SPARE_ADDRESS = 0x20;

/** Gives units addresses, one after another. */
export class Allocator {
  readonly sites: Site[] = [];
  readonly loadAddresses = new Map<Packed, number>();
  readonly problems: PlacementProblem[] = [];
  private readonly pages = new Map<number, AddressSpace>();
  private readonly claims: Claim[] = [];
  private readonly overflowing: Unit[] = [];
  private readonly colliding: Unit[] = [];

  constructor(
    private readonly ranges: Range[],
    private readonly map?: LinkMap,
  ) {}

  space(page: number): AddressSpace {
    const space = this.pages.get(page) ?? new AddressSpace();
    this.pages.set(page, space);
    return space;
  }

  /** Puts a unit where the map has it. */
  pin(unit: Unit): void {
    for (const { packed } of unit.parts) {
      for (const section of packed.inMap ?? []) {
        const { name, size, page } = section;
        const address = addressIn(section, unit);
        this.take(name, page, address, size);
        const range = rangeAt(this.ranges, address, page);
        const slots = slotsIn(section, packed);
        if (unit.role === 'load') this.loadAddresses.set(packed, address);
        else this.sites.push({ name, packed, address, size, slots, placement: 'map', range });
      }
    }
  }

  bind(unit: Unit, address: number): void {
    const page = unit.allocation?.page?.value ?? 0;
    const range = rangeAt(this.ranges, address, page);
    const { name: section, size, span } = unit;
    const other = this.claims.find(
      (claim) =>
        claim.page === page && Math.max(claim.start, address) < Math.min(claim.end, address + size),
    );
    if (other) {
      this.problems.push({ kind: 'collision', section, other: other.name, address, span });
      this.colliding.push(unit);
      return;
    }
    const short = address + size - this.endOfAdjoining(range, address);
    if (short > 0) this.problems.push({ kind: 'outside-memory', section, address, short, span });
    this.put(unit, address, range, 'bound', page);
  }

  /** Tries the unit's ranges in turn. One that fits nowhere is left for `spillHomeless`. */
  allocate(unit: Unit): void {
    const candidates = this.candidates(unit);
    if (unit.allocation?.split && unit.role === 'run' && this.split(unit, candidates)) return;
    if (this.fit(unit, candidates)) return;
    this.overflowing.push(unit);
  }

  /** What does not fit runs on past the end of its range, so that it can still be analysed. */
  spillHomeless(): void {
    // Measured only now, as smaller sections have since taken some of the room.
    for (const unit of this.overflowing) {
      this.problems.push(this.overflow(unit, this.candidates(unit)));
    }
    for (const unit of [...this.overflowing, ...this.colliding]) this.spill(unit);
  }

  /** For what the linker leaves out: in its range if there is room, and never a problem. */
  accommodate(unit: Unit): void {
    const allocation = unit.allocation && { ...unit.allocation, high: false };
    if (!this.fit({ ...unit, allocation }, this.candidates(unit))) this.spill(unit);
  }

  private spill(unit: Unit): void {
    const range = this.candidates(unit).at(0);
    const space = this.space(range?.page ?? 0);
    const start = range?.start ?? LOWEST_SPARE_ADDRESS;
    const windows: Interval[] = [
      { start, end: start < ADDRESS_LIMIT ? ADDRESS_LIMIT : Infinity },
      { start: LOWEST_SPARE_ADDRESS, end: Infinity },
    ];
    const fits = windows.map((window) => space.lowestFit(unit.size, unit.align, window));
    this.put(unit, fits.find((address) => address !== undefined) ?? start, range, 'predicted');
  }

  /** A bound section may run on into the next range. */
  private endOfAdjoining(range: Range | undefined, address: number): number {
    if (!range) return address;
    return this.endOfAdjoining(rangeAt(this.ranges, range.end, range.page), range.end);
  }

  private candidates(unit: Unit): Range[] {
    const named = rangesFor(unit.allocation, this.ranges);
    if (named.length > 0) return named;
    const page = unit.allocation?.page?.value ?? 0;
    const kinds = unit.parts.map(({ packed }) => packed.kind);
    const needs = kinds.includes('code') ? 'X' : kinds.includes('uninitialized') ? 'W' : '';
    const suitable = this.ranges.filter((range) => range.page === page && allows(range, needs));
    const before = this.map?.sections.find(
      ({ name, size }) => size > 0 && unsplitName(name) === unit.name,
    );
    const address = unit.address ?? before?.address;
    const preferred = address === undefined ? undefined : rangeAt(this.ranges, address, page);
    const others = suitable.length > 0 ? suitable : [...this.ranges];
    // The linker takes the lowest range; the device's own memory comes in order of preference.
    if (others.some((range) => range.span)) others.sort((a, b) => a.start - b.start);
    return preferred ? [preferred, ...others.filter((range) => range !== preferred)] : others;
  }

  private fit(unit: Unit, candidates: Range[]): boolean {
    for (const range of candidates) {
      const address = this.addressWithin(range, unit);
      if (address === undefined) continue;
      this.put(unit, address, range, 'predicted');
      return true;
    }
    return false;
  }

  private addressWithin(range: Range, { size, align, allocation }: Unit): number | undefined {
    const space = this.space(range.page);
    const find = (boundary: number): number | undefined =>
      allocation?.high
        ? space.highestFit(size, boundary, range)
        : space.lowestFit(size, boundary, range);
    const address = find(align);
    const block = allocation?.block?.value ?? 0;
    const straddles = address !== undefined && block > 0 && (address % block) + size > block;
    return straddles ? find(Math.max(align, block)) : address;
  }

  private split(unit: Unit, candidates: Range[]): boolean {
    const { packed } = unit.parts[0];
    if (unit.parts.length > 1 || packed.marks.length > 0 || packed.slots.length === 0) return false;
    const gaps = candidates.flatMap((range) =>
      this.space(range.page)
        .gaps(range)
        .map((gap) => ({ ...gap, range })),
    );
    const fragments = splitAcross(packed, gaps);
    if (!fragments || fragments.length < 2) return false;
    fragments.forEach(({ gap, ...fragment }, position) => {
      const name = `${packed.draft.name}.${position + 1}`;
      this.take(name, gap.range.page, fragment.address, fragment.size);
      this.sites.push({ ...fragment, name, packed, placement: 'predicted', range: gap.range });
    });
    return true;
  }

  private put(
    unit: Unit,
    start: number,
    range: Range | undefined,
    placement: Placement,
    page = range?.page ?? 0,
  ): void {
    for (const { packed, offset } of unit.parts) {
      const { size, slots, draft } = packed;
      const address = start + offset;
      this.claims.push({ name: draft.name, page, start: address, end: address + size });
      if (unit.role === 'load') this.loadAddresses.set(packed, address);
      else this.sites.push({ name: draft.name, packed, address, size, slots, placement, range });
    }
    // After its members, so that a group is named only for the holes between them.
    this.take(unit.name, page, start, unit.size);
  }

  private take(name: string, page: number, start: number, size: number): void {
    this.space(page).take(start, size);
    this.claims.push({ name, page, start, end: start + size });
  }

  private overflow(unit: Unit, candidates: Range[]): Overflow {
    const usable = (range: Range): number[] =>
      this.space(range.page)
        .gaps(range)
        .map((gap) => Math.max(0, gap.end - alignUp(gap.start, unit.align)));
    const roomIn = (range: Range): number => largest(usable(range), (bytes) => bytes);
    const [roomiest] = candidates.toSorted((a, b) => roomIn(b) - roomIn(a));
    const splitRoom = sum(candidates.flatMap(usable), (bytes) => bytes);
    const splits = unit.allocation?.split && splitRoom < unit.size;
    const free = sum(this.space(roomiest.page).gaps(roomiest), (gap) => gap.end - gap.start);
    const inside = this.sites.filter((site) => site.range === roomiest).map((site) => site.packed);
    const holes = sum([unit, ...new Set(inside)], (each) => Math.max(0, each.size - each.sortSize));
    const packs = [...unit.parts.map(({ packed }) => packed), ...new Set(inside)];
    const slots = packs.flatMap((packed) => packed.slots);
    const padding = sum(slots, ({ piece }) => paddingBetweenVariables(piece));
    return {
      kind: 'overflow',
      section: unit.name,
      members: unit.parts.map(({ packed }) => packed.draft.name),
      size: unit.size,
      align: unit.align,
      memories: candidates.map(({ name }) => name),
      memory: roomiest.name,
      short: Math.max(1, unit.size - (splits ? splitRoom : roomIn(roomiest))),
      lostToAlignment: holes + padding + free - roomIn(roomiest),
      allocation: unit.allocation,
      span: unit.span,
    };
  }
}

function paddingBetweenVariables({ kind, members }: Piece): number {
  const last = members.at(-1);
  if (kind === 'code' || !last) return 0;
  return last.offset + last.size - sum(members, ({ size }) => size);
}
