import type { Span } from '../../project/source';
import type { Allocation, LinkerScript } from '../script/script';
import type { Interval } from './address-space';
import type { Link } from './link';

export interface Range extends Interval {
  name: string;
  page: number;
  attributes: string;
  span?: Span;
  /** Other names for a memory of the device, where its platform's MEMORY is not at hand. */
  synonyms?: RegExp;
}

export type DeclaredRange = Range & { span: Span };

/** The linker's own memory model, for a link with no MEMORY and no known device. */
const DEFAULT_RANGE = { name: 'RAM', origin: 0x20, length: 0x1_0000_0000 - 0x20 };

/** Whole names only: `DDR3_NOCACHE` may be another view of that memory. */
export const SYNONYMS: [deviceName: RegExp, synonyms: RegExp][] = [
  [/^DDR/, /^(DDR[23]?A?|SDRAM|EXT_?RAM)$/i],
  [/^MSMC/, /^(MSMC(_?S?RAM)?|SL2(RAM)?)$/i],
  [/^SHRAM/, /^L3_CBA_RAM$/i],
];

/** The declared ranges and what else the map shows; failing both, the device's memory. */
export function rangesOf({ script, map, options }: Link): Range[] {
  const ranges = declaredRanges(script);
  const unseen = (map?.ranges ?? []).map(plainRange).filter((range) => {
    return !ranges.some((other) => other.name === range.name || overlap(other, range));
  });
  if (ranges.length + unseen.length > 0) return [...ranges, ...unseen];
  const memory = options.defaultMemory?.length ? options.defaultMemory : [DEFAULT_RANGE];
  return memory.map((region) => ({
    ...plainRange(region),
    synonyms: SYNONYMS.find(([name]) => name.test(region.name))?.[1],
  }));
}

/** Those whose origin and length are known. */
export function declaredRanges(script: LinkerScript): DeclaredRange[] {
  return script.ranges.flatMap(({ name, page, attributes, origin, length }) => {
    if (origin?.value === undefined || length?.value === undefined) return [];
    const start = origin.value < 0 ? origin.value >>> 0 : origin.value;
    const end = start + Math.max(0, length.value);
    return { name: name.text, page, attributes: attributes ?? 'RWXI', start, end, span: name.span };
  });
}

function plainRange(range: { name: string; page?: number; origin: number; length: number }): Range {
  const { name, page = 0, origin, length } = range;
  return { name, page, attributes: 'RWXI', start: origin, end: origin + length };
}

export function overlap(a: Range, b: Range): boolean {
  return a.page === b.page && Math.max(a.start, b.start) < Math.min(a.end, b.end);
}

export function rangeAt(ranges: Range[], address: number, page: number): Range | undefined {
  return ranges.find((each) => each.page === page && address >= each.start && address < each.end);
}

export function rangeNamed(ranges: Range[], name: string, page = 0): Range | undefined {
  const named = ranges.filter((range) => range.name === name);
  return named.find((range) => range.page === page) ?? named.at(0);
}

/** The ranges that an allocation names or describes, in the order they are tried. */
export function rangesFor(allocation: Allocation | undefined, ranges: Range[]): Range[] {
  if (!allocation) return [];
  const { attributes, page } = allocation;
  if (attributes) return ranges.filter((range) => allows(range, attributes));
  return allocation.ranges.flatMap(
    ({ text }) =>
      rangeNamed(ranges, text, page?.value) ??
      ranges.filter(({ synonyms }) => synonyms?.test(text)),
  );
}

export function allows(range: Range, attributes: string): boolean {
  return [...attributes].every((letter) => range.attributes.includes(letter));
}

export function hasTarget(allocation: Allocation | undefined): allocation is Allocation {
  return Boolean(allocation?.ranges.length || allocation?.address || allocation?.attributes);
}
