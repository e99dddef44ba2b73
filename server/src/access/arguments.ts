import { ASSUMED_LENGTH } from '#simcore/engine/guesser';
import type { Routine, Statement, Trips, Value } from '#simcore/program/program';
import { forEachStatement } from '#simcore/program/statements';
import { constant, somePart, variablesOf } from '#simcore/program/values';
import type { LoweredFunction } from './lower/lowered';
import { isDataPointer } from './lower/types';

/**
 * Gives an entry's lengths a value from the start, so that all that is computed from them agrees.
 * A length is left unknown where a loop has a better clue to it: a pragma or a real array.
 */
export function supposedLengths(
  { source, parameterSites, stated }: LoweredFunction,
  routine: Routine,
): Statement[] {
  const takesBuffers = source.parameters.some(({ type }) => isDataPointer(type));
  const [lengths, betterGuessed] = [new Set<number>(), new Set(stated)];
  const starts: number[] = [];
  const definitions = new Map<number, Value[]>();
  forEachStatement(routine.body, (statement) => {
    if (statement.op === 'set') {
      definitions.set(statement.variable, [
        ...(definitions.get(statement.variable) ?? []),
        statement.value,
      ]);
    } else if (statement.op === 'loop' && statement.test) {
      variablesOf(statement.test, lengths);
    } else if (statement.op === 'trips') {
      if (hasBetterClue(statement)) variablesOf(statement.count, betterGuessed);
      else if (takesBuffers) variablesOf(statement.count, lengths);
      starts.push(...startsOf(statement));
    }
  });
  for (const set of [lengths, betterGuessed]) {
    for (const index of set)
      for (const value of definitions.get(index) ?? []) variablesOf(value, set);
  }
  for (const value of starts.flatMap((start) => definitions.get(start) ?? [])) {
    if (value.op === 'variable') betterGuessed.add(value.index);
  }
  return source.parameters.flatMap(({ type }, index): Statement[] => {
    if (type.kind !== 'integer' || !lengths.has(index) || betterGuessed.has(index)) return [];
    const length = Math.min(ASSUMED_LENGTH, 2 ** (type.bits - 2));
    return [
      {
        op: 'suppose',
        site: parameterSites[index],
        variable: index,
        kind: 'value',
        values: [constant(length)],
      },
    ];
  });
}

function hasBetterClue({ clues }: Trips): boolean {
  const walksArray = clues.walks.some(({ start }) => somePart(start, ({ op }) => op === 'symbol'));
  return walksArray || clues.minimum !== undefined || clues.maximum !== undefined;
}

/** A counter that rises from an unknown start is taken to rise from zero. */
function startsOf({ implies }: Trips): number[] {
  return implies.flatMap(({ variable, value }) =>
    value.op === 'constant' && value.value === 0 ? [variable] : [],
  );
}
