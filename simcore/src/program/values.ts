import { binary, convert, isFloat, isUnknown, widens } from './arithmetic';
import { applyIntrinsic, type IntrinsicName } from './intrinsics';
import type { BinaryOperator, Datum, Scalar, Value } from './program';

/** Builders of values, which fold constants, and ways to look through a value. */

/** Values are never changed, so every function shares its variables and small numbers. */
const SHARED_VALUES = 256;
const CONSTANTS = Array.from({ length: SHARED_VALUES }, (_, value): Value => ({
  op: 'constant',
  value,
}));
const VARIABLES = Array.from({ length: SHARED_VALUES }, (_, index): Value => ({
  op: 'variable',
  index,
}));

export const UNKNOWN: Value = constant(NaN);
export const ZERO: Value = constant(0);
export const ONE: Value = constant(1);

export function constant(value: Datum): Value {
  // The mask would take -0 for 0, were they compared as numbers.
  const isShared = typeof value === 'number' && Object.is(value, value & (SHARED_VALUES - 1));
  return isShared ? CONSTANTS[value] : { op: 'constant', value };
}

export function variable(index: number): Value {
  return VARIABLES[index] ?? { op: 'variable', index };
}

/** The number that a value is known to be before the program runs. */
export function numberOf(value: Value | undefined): number | undefined {
  return value?.op === 'constant' && !isUnknown(value.value) ? Number(value.value) : undefined;
}

export function converted(operand: Value, from: Scalar, type: Scalar): Value {
  if (widens(from, type)) return operand;
  if (operand.op === 'constant') return { ...operand, value: convert(operand.value, type) };
  return { op: 'convert', from, type, operand };
}

export function combined(operator: BinaryOperator, type: Scalar, left: Value, right: Value): Value {
  if (left.op === 'constant' && right.op === 'constant') {
    return constant(binary(operator, type, left.value, right.value));
  }
  const neutral = operator === '*' ? 1 : 0;
  if (['+', '-', '*', '<<', '>>'].includes(operator) && numberOf(right) === neutral) return left;
  if (['+', '*'].includes(operator) && numberOf(left) === neutral && !isFloat(type)) return right;
  return { op: 'binary', operator, type, left, right };
}

export function plus(left: Value, right: Value): Value {
  return numberOf(left) === 0 ? right : combined('+', 'f64', left, right);
}

export function minus(left: Value, right: Value): Value {
  return combined('-', 'f64', left, right);
}

export function times(left: Value, right: Value): Value {
  if (numberOf(left) === 0 || numberOf(right) === 0) return ZERO;
  return numberOf(left) === 1 ? right : combined('*', 'f64', left, right);
}

/** Whole groups of `size` in `total`. */
export function quotient(total: Value, size: number): Value {
  return size === 1 ? total : applied('floor', combined('/', 'f64', total, constant(size)));
}

export function applied(name: IntrinsicName, ...operands: Value[]): Value {
  const numbers = operands.map(numberOf).filter((number) => number !== undefined);
  if (numbers.length === operands.length) return constant(applyIntrinsic(name, numbers));
  return { op: 'intrinsic', name, operands };
}

/** An address some bytes further on. */
export function displaced(base: Value, bytes: Value | number): Value {
  const index = typeof bytes === 'number' ? constant(bytes) : bytes;
  return numberOf(index) === 0 ? base : { op: 'offset', base, index, scale: 1 };
}

export function operandsOf(value: Value): Value[] {
  switch (value.op) {
    case 'convert':
      return [value.operand];
    case 'binary':
      return [value.left, value.right];
    case 'offset':
      return [value.base, value.index];
    case 'select':
      return [value.test, value.whenTrue, value.whenFalse];
    case 'otherwise':
      return [value.operand, value.fallback];
    case 'intrinsic':
    case 'opaque':
      return value.operands;
    default:
      return [];
  }
}

export function forEachPart(value: Value, visit: (part: Value) => void): void {
  visit(value);
  for (const operand of operandsOf(value)) forEachPart(operand, visit);
}

export function somePart(value: Value, test: (part: Value) => boolean): boolean {
  return test(value) || operandsOf(value).some((operand) => somePart(operand, test));
}

export function variablesOf(value: Value, into = new Set<number>()): Set<number> {
  forEachPart(value, (part) => {
    if (part.op === 'variable') into.add(part.index);
  });
  return into;
}

/** Replaces the variables for which `lookup` has a value, and folds what becomes constant. */
export function substituted(value: Value, lookup: (index: number) => Value | undefined): Value {
  if (value.op === 'variable') return lookup(value.index) ?? value;
  const operands = operandsOf(value);
  const parts = operands.map((operand) => substituted(operand, lookup));
  if (parts.every((part, index) => part === operands[index])) return value;
  switch (value.op) {
    case 'convert':
      return converted(parts[0], value.from, value.type);
    case 'binary':
      return combined(value.operator, value.type, parts[0], parts[1]);
    case 'offset':
      return { ...value, base: parts[0], index: parts[1] };
    case 'select':
      return { op: 'select', test: parts[0], whenTrue: parts[1], whenFalse: parts[2] };
    case 'otherwise':
      return { op: 'otherwise', operand: parts[0], fallback: parts[1] };
    case 'intrinsic':
      return applied(value.name, ...parts);
    case 'opaque':
      return { ...value, operands: parts };
    default:
      return value;
  }
}

/** Equal for values that are computed in the same way. */
export function keyOf(value: Value): string {
  switch (value.op) {
    case 'constant':
      return String(value.value);
    case 'variable':
      return `v${value.index}`;
    case 'symbol':
      return `&${value.id};`;
    case 'frame':
      return `@${value.offset}`;
    default:
      return `${operationOf(value)}(${operandsOf(value).map(keyOf).join(',')})`;
  }
}

function operationOf(value: Value): string {
  if (value.op === 'binary') return value.type + value.operator;
  if (value.op === 'convert') return value.type;
  if (value.op === 'offset') return `[${value.scale}]`;
  return 'name' in value ? value.name : value.op;
}
