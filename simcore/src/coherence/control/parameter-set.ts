import { regionOf, type Region } from './region';
import type { ParameterField } from './steps';

/**
 * One PaRAM set (SPRU234 for `edma`, SPRUGS5 for `edma3`). In the older format `aCount` counts
 * elements, `bCount` frames beyond the first, and the source's indexes serve both sides.
 */
export interface ParameterSet extends Partial<Record<ParameterField, number>> {
  format: 'edma' | 'edma3';
  /** The set that `link` steps have put after this one. */
  next?: string;
  /** The channel that a `chain` step has its completion trigger. */
  chained?: number;
}

export interface Sides {
  source?: Region;
  destination?: Region;
}

const EDMA3_FRAMED = 1 << 2;
const EDMA3_CHAINS = 1 << 22;
const EDMA3_CHAINS_ITSELF = 1 << 23;
const EDMA_BLOCK_SYNC = 1;
const EDMA_LINKS = 2;
const NO_LINK = 0xffff;

const FIRST_WORDS: ParameterField[][] = [
  ['options'],
  ['source'],
  ['aCount', 'bCount'],
  ['destination'],
];
/** The words of a set, each whole or as its low and high half. */
export const SET_WORDS: Record<ParameterSet['format'], (ParameterField | undefined)[][]> = {
  edma: [...FIRST_WORDS, ['sourceB', 'sourceC'], ['link', undefined]],
  edma3: [
    ...FIRST_WORDS,
    ['sourceB', 'destinationB'],
    ['link', undefined],
    ['sourceC', 'destinationC'],
    ['cCount', undefined],
  ],
};

export function fieldsOfWord(
  format: ParameterSet['format'],
  index: number,
  word: number,
): Partial<Record<ParameterField, number>> {
  const fields = SET_WORDS[format][index] ?? [];
  const isWhole = fields.length === 1 || Number.isNaN(word);
  return Object.fromEntries(
    fields.flatMap((field, half) =>
      field ? [[field, isWhole ? word : (word >>> (16 * half)) & 0xffff]] : [],
    ),
  );
}

/** A field that was never set is as a reset leaves it. */
export function wordOf(set: ParameterSet, index: number): number {
  const [low = 0, high = 0] = SET_WORDS.edma3[index].map((field) =>
    field === undefined ? 0 : (set[field] ?? (field === 'link' ? NO_LINK : 0)),
  );
  const apart = (set.framed ? EDMA3_FRAMED : 0) | (set.selfChained ? EDMA3_CHAINS_ITSELF : 0);
  if (index === 0 && apart !== 0) return low | apart;
  if (SET_WORDS.edma3[index].length === 1) return low;
  return Number.isNaN(low + high) ? NaN : ((high << 16) | (low & 0xffff)) >>> 0;
}

/** All that the set moves. */
export function sidesOf(set: ParameterSet): Sides {
  if (set.format === 'edma') {
    return {
      source: olderSide(set, set.source, 24),
      destination: olderSide(set, set.destination, 21),
    };
  }
  const { aCount = NaN, bCount = 1, cCount = 1 } = set;
  const [source, destination] = stridesOf(set).map(({ address, array, frame }) =>
    regionOf(address, aCount, [
      { count: bCount, stride: array },
      { count: cCount, stride: frame },
    ]),
  );
  return { source, destination };
}

/** How many triggers use the set up. */
export function triggersOf(set: ParameterSet): number {
  if (set.format === 'edma' || (set.selfChained ?? (set.options ?? 0) & EDMA3_CHAINS_ITSELF))
    return 1;
  return (isFramed(set) ? 1 : set.bCount || 1) * (set.cCount || 1);
}

/** What trigger number `turn` of an EDMA3 set moves. */
export function sidesAt(set: ParameterSet, turn: number): Sides {
  const arrays = set.bCount || 1;
  const [perTurn, first] = isFramed(set) ? [arrays, turn * arrays] : [1, turn];
  const [source, destination] = stridesOf(set).map(({ address, array, frame }) => {
    const start = address + (first % arrays) * array + Math.floor(first / arrays) * frame;
    return regionOf(start, set.aCount ?? NaN, [{ count: perTurn, stride: array }]);
  });
  return { source, destination };
}

/** The number of the set that the link field names. */
export function linkOf({ format, link = NO_LINK, options = 0 }: ParameterSet): number | undefined {
  if (Number.isNaN(link) || (link & NO_LINK) === NO_LINK) return undefined;
  if (format === 'edma3') return (link & 0x3fff) >> 5;
  return options & EDMA_LINKS ? link & NO_LINK : undefined;
}

/** The channel that is triggered when the set is used up. */
export function chainOf({ format, chained, options = 0 }: ParameterSet): number | undefined {
  return (
    chained ?? (format === 'edma3' && options & EDMA3_CHAINS ? (options >> 12) & 63 : undefined)
  );
}

export function mayLink({ format, options = NaN }: ParameterSet): boolean {
  return format === 'edma3' || Number.isNaN(options) || (options & EDMA_LINKS) !== 0;
}

function isFramed({ framed, options = NaN }: ParameterSet): boolean {
  // Software that triggers a set of unknown options nearly always means all of a frame.
  if (framed !== undefined) return framed !== 0;
  return Number.isNaN(options) || (options & EDMA3_FRAMED) !== 0;
}

function stridesOf(set: ParameterSet): { address: number; array: number; frame: number }[] {
  const sides = [
    [set.source, set.sourceB, set.sourceC],
    [set.destination, set.destinationB, set.destinationC],
  ];
  return sides.map(([address = NaN, arrayIndex, frameIndex]) => {
    const [array, index] = [signed(arrayIndex), signed(frameIndex)];
    // With a trigger for each array, the frame index counts from the last array of a frame.
    const frame = isFramed(set) ? index : index + ((set.bCount || 1) - 1) * array;
    return { address, array, frame };
  });
}

/** `shift` is the position of the side's update mode, above which lies its 2-D bit. */
function olderSide(
  set: ParameterSet,
  address: number | undefined,
  shift: number,
): Region | undefined {
  const { options = NaN, aCount: elements = NaN, bCount = 0 } = set;
  if (Number.isNaN(options)) return regionOf(address, 1);
  const size = 4 >> ((options >> 27) & 3);
  const [mode, isPlanar] = [(options >> shift) & 3, (options >> (shift + 2)) & 1];
  const step = [0, size, -size, signed(set.sourceB)][mode];
  const index = signed(set.sourceC);
  const isBlock = (options & EDMA_BLOCK_SYNC) !== 0;
  let frame = elements * step;
  if (isPlanar && mode !== 0) frame = isBlock ? frame + index : index;
  else if (mode === 3) frame = isBlock ? index : frame - step + index;
  return regionOf(address, size, [
    { count: elements, stride: step },
    { count: bCount + 1, stride: frame },
  ]);
}

function signed(half = 0): number {
  return (half << 16) >> 16;
}
