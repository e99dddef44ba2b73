import type { BinaryOperator } from '#simcore/program/program';
import type { CType, Expression } from '../model';

export type Constant = number | bigint;

/** `value` as an object of `type` would hold it. */
export function represent(value: Constant, type: CType): Constant {
  if (type.kind === 'float') return type.size === 4 ? Math.fround(Number(value)) : Number(value);
  if (type.kind !== 'integer') return value;
  if (type.bits === 1) return Number(value) === 0 ? 0 : 1;
  if (typeof value === 'number' && type.bits <= 32) {
    const unused = 32 - type.bits;
    return type.signed ? (value << unused) >> unused : (value << unused) >>> unused;
  }
  const whole = toBigInt(value);
  const held = type.signed ? BigInt.asIntN(type.bits, whole) : BigInt.asUintN(type.bits, whole);
  return Number.isSafeInteger(Number(held)) ? Number(held) : held;
}

/** Nothing where the result is undefined. `type` is that of the left operand. */
export function foldBinary(
  operator: BinaryOperator,
  left: Constant,
  right: Constant,
  type: CType,
): Constant | undefined {
  const comparison = compare(operator, left, right);
  if (comparison !== undefined) return Number(comparison);
  const result =
    type.kind === 'float'
      ? foldReal(operator, Number(left), Number(right))
      : foldWhole(operator, toBigInt(left), toBigInt(right));
  return result === undefined ? undefined : represent(result, type);
}

export function foldUnary(operator: '-' | '~' | '!', value: Constant, type: CType): Constant {
  if (operator === '!') return Number(Number(value) === 0);
  return represent(operator === '-' ? -value : ~toBigInt(value), type);
}

/** The value of a constant, or of address arithmetic on one, as in a hand-written `offsetof`. */
export function numberOf(expression: Expression): number | undefined {
  switch (expression.kind) {
    case 'constant':
      return Number(expression.value);
    case 'convert':
      return numberOf(expression.operand);
    case 'address':
      return addressOf(expression.operand);
    case 'offset': {
      const { pointer, index, subtract, type } = expression;
      const stride = type.kind === 'pointer' ? type.target.size : 0;
      const elements = index.kind === 'constant' ? Number(index.value) : undefined;
      if (elements === undefined || stride === 0) return undefined;
      return plus(numberOf(pointer), (subtract ? -elements : elements) * stride);
    }
    default:
      return undefined;
  }
}

function addressOf(place: Expression): number | undefined {
  if (place.kind === 'deref') return numberOf(place.pointer);
  if (place.kind === 'member') return plus(addressOf(place.record), place.field.offset);
  return undefined;
}

function plus(base: number | undefined, bytes: number): number | undefined {
  return base === undefined ? undefined : base + bytes;
}

function toBigInt(value: Constant): bigint {
  if (typeof value === 'bigint') return value;
  return Number.isFinite(value) ? BigInt(Math.trunc(value)) : 0n;
}

function compare(operator: BinaryOperator, left: Constant, right: Constant): boolean | undefined {
  switch (operator) {
    case '<':
      return left < right;
    case '<=':
      return left <= right;
    case '>':
      return left > right;
    case '>=':
      return left >= right;
    case '==':
      return left === right;
    case '!=':
      return left !== right;
    default:
      return undefined;
  }
}

function foldReal(operator: BinaryOperator, left: number, right: number): number | undefined {
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return right === 0 ? undefined : left / right;
    default:
      return undefined;
  }
}

function foldWhole(operator: BinaryOperator, left: bigint, right: bigint): bigint | undefined {
  const isShiftCount = right >= 0n && right < 64n;
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return right === 0n ? undefined : left / right;
    case '%':
      return right === 0n ? undefined : left % right;
    case '<<':
      return isShiftCount ? left << right : undefined;
    case '>>':
      return isShiftCount ? left >> right : undefined;
    case '&':
      return left & right;
    case '|':
      return left | right;
    case '^':
      return left ^ right;
    default:
      return undefined;
  }
}
