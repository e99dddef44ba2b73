import { isComparison, isFloat, SCALARS } from '#simcore/program/arithmetic';
import type { BinaryOperator, Scalar, Trips, Value } from '#simcore/program/program';
import {
  applied,
  combined,
  constant,
  minus,
  numberOf,
  ONE,
  plus,
  quotient,
  somePart,
  times,
  variablesOf,
  ZERO,
} from '#simcore/program/values';
import { isZero, slopeOf, type Induction, type StepOf } from './induction';

export interface TripCount {
  /** How often the test holds before it first fails. */
  count: Value;
  /** The induction variables that the test reads. */
  controls: number[];
  /** What a guess of `trips` passes says about the variables in the count. */
  implies(trips: Value): Trips['implies'];
}

type Comparison = {
  operator: BinaryOperator;
  type: Scalar;
  moving: Value;
  bound: Value;
  step: Value;
};

const MIRRORED: Partial<Record<BinaryOperator, BinaryOperator>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

/** `test` is in terms of the variables at the start of a pass. */
export function tripCountOf(
  test: Value,
  inductions: Map<number, Induction>,
  stepOf: StepOf,
): TripCount | undefined {
  const comparison = comparisonOf(test, stepOf);
  if (!comparison) return undefined;
  const controls = [...variablesOf(test)].filter((index) => inductions.has(index));
  const types = controls.map((index) => inductions.get(index)?.type);
  if (types.some((type) => type && type !== 'pointer' && mayWrapPastBound(type, comparison)))
    return undefined;
  const count = countOf(comparison);
  return count && { count, controls, implies: (trips) => impliedBy(trips, comparison, inductions) };
}

function comparisonOf(test: Value, stepOf: StepOf): Comparison | undefined {
  const compared =
    test.op === 'binary' && isComparison(test.operator) ? test : combined('!=', 'i32', test, ZERO);
  if (compared.op !== 'binary') return undefined;
  const { operator, type, left, right } = compared;
  // The counter's own narrow type is checked against the bound instead.
  const [leftStep, rightStep] = [slopeOf(left, stepOf, 8), slopeOf(right, stepOf, 8)];
  if (!leftStep || !rightStep || (isZero(leftStep) && isZero(rightStep))) return undefined;
  if (narrowsWideCounter(left, stepOf) || narrowsWideCounter(right, stepOf)) return undefined;
  if (isZero(leftStep)) {
    return {
      operator: MIRRORED[operator] ?? operator,
      type,
      moving: right,
      bound: left,
      step: rightStep,
    };
  }
  return { operator, type, moving: left, bound: right, step: minus(leftStep, rightStep) };
}

/** Only `--n` of a narrow counter may be narrowed; a cast such as `(char)(4 * i)` is meant to wrap. */
function narrowsWideCounter(side: Value, stepOf: StepOf): boolean {
  return somePart(side, (part) => {
    if (part.op !== 'convert' || SCALARS[part.type].bits >= 32) return false;
    const slope = slopeOf(part.operand, stepOf, 8);
    return !isZero(slope) && (part !== side || Math.abs(numberOf(slope) ?? 0) !== 1);
  });
}

function countOf({ operator, type, moving, bound, step }: Comparison): Value | undefined {
  if (operator === '==' || (isFloat(type) && operator !== '<' && operator !== '>'))
    return undefined;
  if (operator === '!=') {
    const modulus = constant(type === 'u32' ? 2 ** 32 : 0);
    return applied('tripsUntilZero', minus(moving, bound), step, modulus);
  }
  const rises = operator === '<' || operator === '<=';
  const towards = rises ? step : minus(ZERO, step);
  // Such a loop ends by wrapping round, if at all.
  if ((numberOf(towards) ?? 1) <= 0) return undefined;
  const distance = rises ? minus(moving, bound) : minus(bound, moving);
  return applied(
    'tripsWhileNegative',
    operator.endsWith('=') ? minus(distance, ONE) : distance,
    towards,
  );
}

function mayWrapPastBound(type: Scalar, { operator, bound, step }: Comparison): boolean {
  const { bits, signed } = SCALARS[type];
  const [stride, limit] = [numberOf(step), numberOf(bound)];
  if (bits >= 32) return false;
  if (operator === '!=') return !(stride === -1 && limit === 0 && bits === 16);
  if (bits === 16 && (signed || Math.abs(stride ?? 0) === 1) && limit === undefined) return false;
  if (stride === undefined) return !(bits === 16 && signed);
  if (Math.abs(stride) === 1) return false;
  const [lowest, highest] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
  return limit === undefined || limit + stride > highest + 1 || limit + stride < lowest - 1;
}

function impliedBy(
  trips: Value,
  { operator, moving, bound, step }: Comparison,
  inductions: Map<number, Induction>,
): Trips['implies'] {
  const passes = operator.length === 2 && operator !== '!=' ? minus(trips, ONE) : trips;
  const travelled = times(passes, step);
  const implied: Trips['implies'] = [];
  const [counter, ...otherCounters] = variablesOf(moving);
  if (otherCounters.length === 0 && inductions.get(counter)?.type !== 'pointer') {
    const rises = operator === '<' || operator === '<=';
    implied.push({ variable: counter, value: rises ? ZERO : minus(bound, travelled) });
  }
  const [length, ...otherLengths] = variablesOf(bound);
  if (length !== undefined && otherLengths.length === 0 && !inductions.has(length)) {
    // A bound such as `-first` or `2 * n` needs a length of that sign and scale.
    const scale = numberOf(slopeOf(bound, () => ONE, 8)) || 1;
    const value =
      bound.op === 'variable'
        ? plus(moving, travelled)
        : quotient(applied('abs', travelled), scale);
    implied.push({ variable: length, value });
  }
  return implied;
}
