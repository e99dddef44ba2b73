import type { Datum } from './program';

/** Pure functions that programs use to compute sizes and indexes. */
const INTRINSICS = {
  abs: Math.abs,
  min: Math.min,
  max: Math.max,
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  round: (value: number): number => Math.sign(value) * Math.round(Math.abs(value)),
  sqrt: Math.sqrt,
  pow: Math.pow,
  exp: Math.exp,
  log: Math.log,
  log2: Math.log2,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  fmod: (left: number, right: number): number => left % right,
  bitReverse,
  bitDeal: (word: number): number => (evenBits(word >>> 1) * 0x10000 + evenBits(word)) >>> 0,
  /** Redundant sign bits. */
  norm: (word: number): number => Math.clz32(word < 0 ? ~word : word) - 1,
  leftmostBit: (bit: number, word: number): number => Math.clz32(bit & 1 ? word : ~word),
  extract: (word: number, left: number, right: number): number => (word << left) >> right,
  extractUnsigned: (word: number, left: number, right: number): number => (word << left) >>> right,
  rotateLeft: (word: number, count: number): number => ((word << count) | (word >>> -count)) >>> 0,
  /** How often `distance + n * step < 0` holds, counting n from 0, before it first fails. */
  tripsWhileNegative: (distance: number, step: number): number => {
    if (distance >= 0) return 0;
    return step > 0 ? Math.ceil(-distance / step) : NaN;
  },
  /**
   * The same for `distance + n * step != 0`, in arithmetic that wraps at `modulus` unless that is 0.
   * A loop that wraps and meets half of all values or more is hardly meant, and is not counted.
   */
  tripsUntilZero: (distance: number, step: number, modulus: number): number => {
    if (distance === 0) return 0;
    const wraps = distance * step > 0;
    const trips = (wraps ? Math.sign(step) * modulus - distance : -distance) / step;
    return Number.isInteger(trips) && trips > 0 && (!wraps || trips < modulus / 2) ? trips : NaN;
  },
} satisfies Record<string, (...operands: number[]) => number>;

export type IntrinsicName = keyof typeof INTRINSICS;

/** The function itself, which takes known numbers only. */
export function intrinsic(name: IntrinsicName): (...operands: number[]) => number {
  return INTRINSICS[name];
}

export function applyIntrinsic(name: IntrinsicName, operands: Datum[]): number {
  const numbers = operands.map(Number);
  return numbers.some(Number.isNaN) ? NaN : intrinsic(name)(...numbers);
}

function bitReverse(word: number): number {
  let bits = ((word >>> 1) & 0x55555555) | ((word & 0x55555555) << 1);
  bits = ((bits >>> 2) & 0x33333333) | ((bits & 0x33333333) << 2);
  bits = ((bits >>> 4) & 0x0f0f0f0f) | ((bits & 0x0f0f0f0f) << 4);
  bits = ((bits >>> 8) & 0x00ff00ff) | ((bits & 0x00ff00ff) << 8);
  return ((bits >>> 16) | (bits << 16)) >>> 0;
}

function evenBits(word: number): number {
  let packed = 0;
  for (let bit = 0; bit < 16; bit++) packed |= ((word >>> (2 * bit)) & 1) << bit;
  return packed;
}
