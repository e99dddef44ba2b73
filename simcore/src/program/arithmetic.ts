import type { BinaryOperator, Datum, Scalar } from './program';

/** C's arithmetic on values that may be unknown. Compiled code inlines the common cases. */

export const SCALARS: Record<Scalar, { bytes: number; bits: number; signed: boolean }> = {
  bool: { bytes: 1, bits: 1, signed: false },
  i8: { bytes: 1, bits: 8, signed: true },
  u8: { bytes: 1, bits: 8, signed: false },
  i16: { bytes: 2, bits: 16, signed: true },
  u16: { bytes: 2, bits: 16, signed: false },
  i32: { bytes: 4, bits: 32, signed: true },
  u32: { bytes: 4, bits: 32, signed: false },
  i40: { bytes: 8, bits: 40, signed: true },
  u40: { bytes: 8, bits: 40, signed: false },
  i64: { bytes: 8, bits: 64, signed: true },
  u64: { bytes: 8, bits: 64, signed: false },
  f32: { bytes: 4, bits: 32, signed: true },
  f64: { bytes: 8, bits: 64, signed: true },
};

/** A wide integer below these needs no wrapping. Every `size_t` of a C7000 is held against one. */
const LIMIT_OF_40_BITS = 2 ** 39;
const LIMIT_OF_DOUBLES = 2 ** 53;

export function isFloat(type: Scalar): boolean {
  return type === 'f32' || type === 'f64';
}

export function isUnknown(value: Datum): boolean {
  return Number.isNaN(value);
}

export function isComparison(operator: BinaryOperator): boolean {
  return operator in COMPARISONS;
}

/** Whether every value of `from` is also a value of `to`. */
export function widens(from: Scalar, to: Scalar): boolean {
  if (from === to) return true;
  const [source, target] = [SCALARS[from], SCALARS[to]];
  if (to === 'f64') return source.bits <= 40;
  if (isFloat(from) || isFloat(to)) return false;
  return source.bits < target.bits && (target.signed || !source.signed);
}

export function convert(value: Datum, type: Scalar): Datum {
  if (isUnknown(value)) return NaN;
  if (type === 'f64') return Number(value);
  if (type === 'f32') return Math.fround(Number(value));
  if (type === 'bool') return Number(value) === 0 ? 0 : 1;
  if (typeof value === 'bigint') return wrap(value, type);
  if (!Number.isFinite(value)) return NaN;
  const { bits, signed } = SCALARS[type];
  if (bits > 32) return wrapNumber(Math.trunc(value) + 0, type);
  const spare = 32 - bits;
  return signed ? (value << spare) >> spare : (value << spare) >>> spare;
}

export function binary(operator: BinaryOperator, type: Scalar, left: Datum, right: Datum): Datum {
  if (isUnknown(left) || isUnknown(right)) return NaN;
  const comparison = COMPARISONS[operator];
  if (comparison) return comparison(left, right) ? 1 : 0;
  if (isFloat(type)) return convert(EXACT[operator]?.(Number(left), Number(right)) ?? NaN, type);
  if ((operator === '/' || operator === '%') && right === 0) return NaN;
  if (typeof left === 'number' && typeof right === 'number' && operator !== '/') {
    const exact = EXACT[operator]?.(left, right);
    if (exact !== undefined && Number.isSafeInteger(exact)) return convert(exact, type);
  }
  const shifts = operator === '<<' || operator === '>>';
  // The hardware reads six bits of a shift count, so shifting a word by 32 or more empties it.
  const operand = shifts ? BigInt(right) & 63n : BigInt(right);
  return wrap(WHOLE[operator]?.(BigInt(left), operand) ?? 0n, type);
}

function wrapNumber(value: number, type: Scalar): Datum {
  const { bits, signed } = SCALARS[type];
  const limit = bits === 40 ? LIMIT_OF_40_BITS : LIMIT_OF_DOUBLES;
  return value < limit && value >= (signed ? 1 - limit : 0) ? value : wrap(BigInt(value), type);
}

function wrap(value: bigint, type: Scalar): Datum {
  const { bits, signed } = SCALARS[type];
  const wrapped = signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
  const narrow = Number(wrapped);
  return Number.isSafeInteger(narrow) ? narrow : wrapped;
}

type Table<Operand, Result> = Partial<
  Record<BinaryOperator, (left: Operand, right: Operand) => Result>
>;

const COMPARISONS: Table<Datum, boolean> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
};

const EXACT: Table<number, number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
};

const WHOLE: Table<bigint, bigint> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  '<<': (left, right) => left << right,
  '>>': (left, right) => left >> right,
  '&': (left, right) => left & right,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
};

/** Arithmetic, not masks: addresses pass 2^31. */
export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
