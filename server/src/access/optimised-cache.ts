import type { Statement } from '#simcore/program/program';
import { forEachStatement, isLoop } from '#simcore/program/statements';
import { areAlike } from './alike';
import type { Cell, Effects } from './flow/effects';
import type { FunctionCache, Kept } from './function-cache';
import type { LoweredFunction } from './lower/lowered';
import { optimise, type Optimised } from './optimise';
import type { ScheduleInputs } from './schedule/choose';

const optimisations = new WeakMap<LoweredFunction, Kept<{ given: unknown; made: Optimised }>>();

/** Optimises a function again only if it, or what the rest of the program means to it, has changed. */
export function keptOptimised(
  cache: FunctionCache,
  body: Statement[],
  effects: Effects,
  inputs: ScheduleInputs,
): Optimised {
  const { lowered, options } = inputs;
  const loops = lowered.sites.filter(({ kind }) => kind === 'loop');
  const reports = loops.map(({ span }) => options.pipelineReports?.(span));
  const given = [body, aliasingInLoops(body, effects).join(), reports];
  return cache.get(
    optimisations,
    lowered,
    () => ({ given, made: optimise(body, effects, inputs) }),
    (kept) => areAlike(kept.given, given),
  ).made;
}

/** Which statements in loops may read or write what the loads there read, as a list of numbers. */
function aliasingInLoops(body: Statement[], effects: Effects): number[] {
  const inLoops = new Set<Statement>();
  forEachStatement(body, (statement) => {
    if (isLoop(statement) && !inLoops.has(statement))
      forEachStatement([statement], (each) => inLoops.add(each));
  });
  const numbers = new Map<Cell, number>();
  const facts: number[] = [];
  for (const statement of inLoops) {
    if (statement.op !== 'load') continue;
    for (const cell of effects.reachedBy(statement)) {
      if (!numbers.has(cell)) numbers.set(cell, numbers.size);
      facts.push(numbers.get(cell) ?? 0);
    }
    facts.push(-1);
  }
  if (numbers.size === 0) return facts;
  for (const statement of inLoops) {
    for (const cells of [effects.readBy(statement), effects.writtenBy(statement)]) {
      for (const cell of cells) if (numbers.has(cell)) facts.push(numbers.get(cell) ?? 0);
      facts.push(-1);
    }
  }
  return facts;
}
