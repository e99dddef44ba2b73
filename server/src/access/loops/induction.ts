import { isFloat, SCALARS } from '#simcore/program/arithmetic';
import type { Scalar, Value } from '#simcore/program/program';
import {
  combined,
  constant,
  converted,
  minus,
  numberOf,
  operandsOf,
  plus,
  times,
  ZERO,
} from '#simcore/program/values';
import { integerScalar } from '../lower/types';
import type { SymbolicPass } from './symbolic';

/** A variable that every pass moves by the same step. */
export interface Induction {
  /** In bytes for a pointer. */
  step: Value;
  type: Scalar | 'pointer';
  /** Where a null or unknown pointer is guessed. */
  site?: number;
}

/** How much a variable grows in a pass, or undefined if that varies. */
export type StepOf = (index: number) => Value | undefined;

export function inductionsOf(pass: SymbolicPass): Map<number, Induction> {
  const inductions = new Map<number, Induction>();
  for (const index of pass.assigned) {
    const end = pass.endOf(index);
    const type =
      end.op === 'offset'
        ? 'pointer'
        : end.op === 'binary' || end.op === 'convert'
          ? end.type
          : undefined;
    const step = type && stepWithin(end, index, pass, type === 'pointer' ? 32 : SCALARS[type].bits);
    if (type && step)
      inductions.set(index, { step, type, site: end.op === 'offset' ? end.site : undefined });
  }
  return inductions;
}

/** The value that an induction variable has after some passes, wrapped as its type wraps. */
export function valueAfter(first: Value, passes: Value, { step, type, site }: Induction): Value {
  if (type === 'pointer')
    return { op: 'offset', base: first, index: times(passes, step), scale: 1, site };
  const wide = integerScalar(Math.max(SCALARS[type].bits, 32), SCALARS[type].signed);
  const travelled = combined('*', wide, passes, converted(step, 'f64', wide));
  return converted(combined('+', wide, first, travelled), wide, type);
}

/**
 * How much a value grows in a pass, where that is the same for every pass. Words are taken not to
 * wrap, since an address computed from one that did would be far outside its array.
 */
export function slopeOf(value: Value, stepOf: StepOf, narrowest = 32): Value | undefined {
  if (value.op === 'variable') return stepOf(value.index);
  const slopes: Value[] = [];
  for (const operand of operandsOf(value)) {
    const slope = slopeOf(operand, stepOf, narrowest);
    if (!slope) return undefined;
    slopes.push(slope);
  }
  if (slopes.every(isZero)) return ZERO;
  const [first, second] = slopes;
  if (value.op === 'offset') return plus(first, times(second, constant(value.scale)));
  if (value.op === 'convert') {
    const keepsSteps =
      !isFloat(value.from) && !isFloat(value.type) && SCALARS[value.type].bits >= narrowest;
    return keepsSteps ? first : undefined;
  }
  if (value.op !== 'binary' || value.type === 'f32') return undefined;
  const { operator, type, left, right } = value;
  if (operator === '+') return plus(first, second);
  if (operator === '-') return minus(first, second);
  if (operator === '*' && isZero(first)) return times(signed(left, type), second);
  if (!isZero(second)) return undefined;
  if (operator === '<<') return times(first, combined('<<', 'u32', constant(1), right));
  return operator === '*' ? times(first, signed(right, type)) : undefined;
}

export function isZero(value: Value | undefined): boolean {
  return numberOf(value) === 0;
}

function stepWithin(
  value: Value,
  index: number,
  pass: SymbolicPass,
  bits: number,
): Value | undefined {
  const within = (operand: Value): Value | undefined => stepWithin(operand, index, pass, bits);
  if (value.op === 'variable') return value.index === index ? ZERO : undefined;
  if (value.op === 'offset') {
    const step = pass.isInvariant(value.index) ? within(value.base) : undefined;
    return step && plus(step, times(value.index, constant(value.scale)));
  }
  if (value.op !== 'convert' && value.op !== 'binary') return undefined;
  if (isFloat(value.type) || value.type === 'bool' || SCALARS[value.type].bits < bits)
    return undefined;
  if (value.op === 'convert') return within(value.operand);
  const { operator, type, left, right } = value;
  if (operator !== '+' && operator !== '-') return undefined;
  const [moving, added] =
    operator === '+' && pass.isInvariant(left) ? [right, left] : [left, right];
  const step = pass.isInvariant(added) ? within(moving) : undefined;
  return step && (operator === '+' ? plus : minus)(step, signed(added, type));
}

/** Adding a large unsigned number is a way to subtract. */
function signed(value: Value, type: Scalar): Value {
  return type === 'u32' || type === 'u64'
    ? converted(value, type, type === 'u32' ? 'i32' : 'i64')
    : value;
}
