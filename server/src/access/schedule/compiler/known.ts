import type { BinaryOperator } from '#simcore/program/program';

/** What a compiler can tell about a number: it is `residue` plus a multiple of `modulus`. */
export interface Known {
  residue: number;
  /** A power of two, or Infinity where the number is known exactly. */
  modulus: number;
  /** For a pointer, what it was derived from. */
  origin?: Origin;
}

/** `pointer` is one whose target the compiler cannot see, such as a parameter. */
export interface Origin {
  kind: 'object' | 'frame' | 'restrict' | 'pointer';
  name: string;
}

export const ANYTHING: Known = { residue: 0, modulus: 1 };

export function exactly(value: number): Known {
  return Number.isSafeInteger(value) ? { residue: value, modulus: Infinity } : ANYTHING;
}

export function exactValueOf({ residue, modulus }: Known): number | undefined {
  return modulus === Infinity ? residue : undefined;
}

/** The largest power of two that divides the number; Infinity for zero. */
export function powerOfTwoIn(value: number): number {
  return value === 0 ? Infinity : (value & -value) >>> 0 || 2 ** 32;
}

/** The largest power of two that is sure to divide the number once `added` is added to it. */
export function alignmentOf({ residue, modulus }: Known, added = 0): number {
  return Math.min(modulus, powerOfTwoIn(residue + added));
}

export function isSameOrigin(left: Origin | undefined, right: Origin | undefined): boolean {
  return left?.kind === right?.kind && left?.name === right?.name;
}

/** What holds of both. */
export function either(left: Known, right: Known): Known {
  if (left === right) return left;
  const modulus = Math.min(left.modulus, right.modulus, powerOfTwoIn(left.residue - right.residue));
  const origin = isSameOrigin(left.origin, right.origin) ? left.origin : undefined;
  return { residue: left.residue, modulus, origin };
}

export function sum(left: Known, right: Known): Known {
  return {
    residue: left.residue + right.residue,
    modulus: Math.min(left.modulus, right.modulus),
    origin: left.origin ?? right.origin,
  };
}

export function product(left: Known, right: Known): Known {
  const modulus = Math.min(left.modulus * alignmentOf(right), right.modulus * alignmentOf(left));
  const residue = left.residue * right.residue;
  return Number.isSafeInteger(residue) ? { residue, modulus } : ANYTHING;
}

export function negated({ residue, modulus }: Known): Known {
  return { residue: -residue, modulus };
}

export function operated(operator: BinaryOperator, left: Known, right: Known): Known {
  if (operator === '+') return sum(left, right);
  if (operator === '-') return sum(left, negated(right));
  if (operator === '*') return product(left, right);
  const operand = exactValueOf(right);
  if (operand === undefined) return ANYTHING;
  if (operator === '<<') return product(left, exactly(2 ** operand));
  if (operator === '&' && operand !== 0) return { residue: 0, modulus: powerOfTwoIn(operand) };
  if (operator !== '/' && operator !== '>>') return ANYTHING;
  const divisor = operator === '/' ? operand : 2 ** operand;
  if (left.modulus === Infinity) return exactly(Math.trunc(left.residue / divisor));
  const divides = powerOfTwoIn(divisor) === divisor && alignmentOf(left) >= divisor;
  return divides ? { residue: left.residue / divisor, modulus: left.modulus / divisor } : ANYTHING;
}
