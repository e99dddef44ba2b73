import { evaluate, type Environment } from './evaluate';
import {
  allAssignments,
  type Expression,
  type LinkerScript,
  type MemoryRange,
  type Value,
} from './script';

/**
 * Values are folded in written order, so only names used before their definition nest.
 * The limit keeps such a chain within the call stack.
 */
const MAX_FORWARD_REFERENCES = 30;

/** The functions whose first argument names a memory range. */
export const RANGE_FUNCTIONS = ['start', 'end', 'size'];

/** Fills in each value that follows from numbers, memory ranges and symbols that are set once. */
export function foldValues(script: LinkerScript, values: Value[]): void {
  const constants = constantSymbols(script);
  const visited = new Set<Value>();
  let depth = 0;

  const fold = (value?: Value): number | undefined => {
    if (!value || visited.has(value) || depth > MAX_FORWARD_REFERENCES) return value?.value;
    visited.add(value);
    depth++;
    const result = evaluate(value.expression, environment);
    depth--;
    if (result !== undefined) value.value = result;
    return result;
  };

  const environment: Environment = {
    symbol: (name) => fold(constants.get(name)),
    call(name, [argument, page]) {
      if (!RANGE_FUNCTIONS.includes(name)) return undefined;
      const range = rangeNamed(script, argument, page && evaluate(page, environment));
      if (name === 'start') return fold(range?.origin);
      if (name === 'size') return fold(range?.length);
      const origin = fold(range?.origin);
      const length = fold(range?.length);
      return origin === undefined || length === undefined ? undefined : origin + length;
    },
  };

  values.forEach(fold);
}

function constantSymbols(script: LinkerScript): Map<string, Value | undefined> {
  const constants = new Map<string, Value | undefined>([['.', undefined]]);
  for (const { target, operator, value } of allAssignments(script)) {
    const isOnlyValue = operator === '=' && !constants.has(target.text);
    constants.set(target.text, isOnlyValue ? value : undefined);
  }
  return constants;
}

function rangeNamed(
  script: LinkerScript,
  argument?: Expression,
  page?: number,
): MemoryRange | undefined {
  if (argument?.kind !== 'symbol') return undefined;
  const named = script.ranges.filter((range) => range.name.text === argument.name.text);
  return named.find((range) => range.page === (page ?? 0)) ?? named.at(0);
}
