import { isFloat, SCALARS } from '#simcore/program/arithmetic';
import type { Value } from '#simcore/program/program';
import { keyOf, numberOf } from '#simcore/program/values';

/** Two addresses with the same `base` are always `offset`s apart. */
export interface Linear {
  base: string;
  offset: number;
}

export function linearOf(address: Value): Linear {
  const terms = new Map<string, number>();
  let offset = 0;
  const add = (value: Value, factor: number): void => {
    const number = numberOf(value);
    const parts = number === undefined ? weightedPartsOf(value) : undefined;
    if (number !== undefined) offset += factor * number;
    else if (parts) for (const [part, weight] of parts) add(part, factor * weight);
    else terms.set(keyOf(value), (terms.get(keyOf(value)) ?? 0) + factor);
  };
  add(address, 1);
  const base = [...terms].map(([key, factor]) => `${factor}*${key}`).sort();
  return { base: base.join('+'), offset };
}

function weightedPartsOf(value: Value): [Value, number][] | undefined {
  if (value.op === 'offset') return pair(value.base, value.index, value.scale);
  if (value.op === 'convert') {
    const isExact = !isFloat(value.from) && SCALARS[value.type].bits >= 32;
    return isExact ? [[value.operand, 1]] : undefined;
  }
  if (value.op !== 'binary') return undefined;
  const { operator, left, right } = value;
  if (operator === '+' || operator === '-') return pair(left, right, operator === '+' ? 1 : -1);
  const [first, second] = [numberOf(left), numberOf(right)];
  if (operator === '*' && first !== undefined) return [[right, first]];
  if (second === undefined) return undefined;
  if (operator === '<<') return [[left, 2 ** second]];
  return operator === '*' ? [[left, second]] : undefined;
}

function pair(first: Value, second: Value, weight: number): [Value, number][] {
  return [
    [first, 1],
    [second, weight],
  ];
}
