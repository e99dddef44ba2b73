import type { CFunction, CProgram, Expression, LocalVariable, Statement } from '../../../c/model';
import { visitOperands } from '../../../c/walk';
import {
  assignedIn,
  assignmentIn,
  intervalOf,
  isLocal,
  type CountedLoop,
} from '../../safety/counted-loop';
import { allExpressionsOf, statementsOf } from '../../safety/syntax';
import { Unanalysable, type Access, type Effects } from './access';
import { localsInMemory } from './addresses';
import { EffectReader } from './effects';
import { dependsOn, type Direction } from './overlap';
import { isOnlyReduced } from './reductions';

/** Every pair is compared, and real loop bodies have a few dozen distinct accesses. */
const MAX_ACCESSES = 600;

/** Loops of one function, each directly inside the one before. */
export interface Band {
  program: CProgram;
  owner: CFunction;
  loops: CountedLoop[];
}

/** A perfect band, with `order` giving the old depth of each new loop. Each answer here is a clause. */
export function objectionToReordering(band: Band, order: readonly number[]): string | undefined {
  const { body } = band.loops[band.loops.length - 1].statement;
  return judged(band, (reader) => {
    const effects = reader.read([body]);
    const reversed = signVectors(order.length).filter(
      (signs) => leadingSign(signs) > 0 && leadingSign(order.map((depth) => signs[depth])) < 0,
    );
    const directions = reversed.map((signs) => directionOf(reader, band, signs));
    return carriedScalar(band, body, effects, []) ?? dependence(effects, effects, directions);
  });
}

/**
 * For an outer loop whose iterations are to be interleaved, each keeping its own order. `inner` is
 * the loop in its body. `store` saves `sum` afterwards, and will hold the partial sums too.
 */
export function objectionToInterleaving(
  band: Band,
  inner: CountedLoop,
  saved?: { sum: LocalVariable; store: Statement },
): string | undefined {
  const [outer] = band.loops;
  const pair = { ...band, loops: [outer, inner] };
  const inInnerBody = judged(pair, (reader) =>
    carriedScalar(
      pair,
      inner.statement.body,
      reader.read([inner.statement.body]),
      saved ? [saved.sum] : [],
    ),
  );
  return (
    inInnerBody ??
    judged(band, (reader) => {
      const whole = reader.read([outer.statement.body]);
      const across = dependence(whole, whole, [directionOf(reader, band, [1])]);
      const changed = assignedIn(outer.statement.body);
      const carried = [...whole.inherited].find(
        (local) => changed.has(local) && !isOnlyReduced(local, outer.statement),
      );
      if (carried) return carriedValue(carried);
      if (across !== undefined || !saved) return across;
      return dependence(reader.read([inner.statement]), reader.read([saved.store]), [
        directionOf(reader, band, [0]),
      ]);
    })
  );
}

/** For one loop that is to become two: all iterations of `first`, then all of `second`. */
export function objectionToSplitting(
  band: Band,
  first: Statement[],
  second: Statement[],
): string | undefined {
  return judged(band, (reader) => {
    const [early, late] = [reader.read(first), reader.read(second)];
    const [inFirst, inSecond] = [first, second].map(
      (part) => new Set(part.flatMap((each) => [...assignedIn(each)])),
    );
    const crossing =
      [...inFirst].find((local) => late.inherited.has(local)) ??
      [...inSecond].find((local) => early.inherited.has(local));
    if (crossing) return `${crossing.name} passes a value from one part to the other`;
    const shared = [...inFirst].find((local) => inSecond.has(local) && !isDeadAfter(band, local));
    if (shared) return `${shared.name} is read after the loop`;
    return dependence(late, early, [directionOf(reader, band, [1])]);
  });
}

/** Whether each later use of a local is in a `for` loop that sets it first. */
export function isDeadAfter(
  { owner, loops: [{ statement: nest }] }: Band,
  local: LocalVariable,
): boolean {
  const usesIn = (root: Statement | undefined): Expression[] =>
    allExpressionsOf(root).filter((each) => isLocal(each, local));
  const setsFirst = (each: Statement): boolean => {
    const first = each.kind === 'loop' && each.initial && assignmentIn(each.initial);
    return (
      Boolean(first && first.variable === local && !reads(first.value, local)) &&
      !statementsOf(each).includes(nest)
    );
  };
  const statements = statementsOf(owner.body);
  const targets = allExpressionsOf(owner.body).flatMap((each) =>
    each.kind === 'assign' ? each.target : [],
  );
  const harmless = new Set([
    ...[nest, ...statements.filter(setsFirst)].flatMap(usesIn),
    ...targets,
  ]);
  return usesIn(owner.body).every((use) => harmless.has(use));
}

export function runsAtLeastOnce(loop: CountedLoop): boolean {
  const { low, high } = intervalOf(loop);
  return Number.isFinite(high - low) && low <= high;
}

function judged(
  band: Band,
  judge: (reader: EffectReader) => string | undefined,
): string | undefined {
  try {
    return unsteadyHeader(band) ?? judge(new EffectReader(band.program, band.owner, band.loops));
  } catch (error) {
    if (error instanceof Unanalysable) return error.message;
    throw error;
  }
}

function unsteadyHeader(band: Band): string | undefined {
  const { loops, owner } = band;
  const changed = assignedIn(loops[0].statement);
  const varies = (each: Expression): boolean =>
    ['call', 'assign', 'update'].includes(each.kind) ||
    (each.kind === 'local' && changed.has(each.variable));
  const unsteady = loops.find(({ start, limit }) => [start, limit].flatMap(partsOf).some(varies));
  if (unsteady) return `the bounds of ${unsteady.counter.name} change within the loops`;
  const endsAlike = loops.length === 1 || loops.every(runsAtLeastOnce);
  const watched = loops.find(
    ({ counter }) =>
      localsInMemory(owner).has(counter) || !(endsAlike || isDeadAfter(band, counter)),
  );
  return watched && `${watched.counter.name} is read after the loops`;
}

/** The last iteration stays the last, so a local that each one sets ends with the same value. */
function carriedScalar(
  band: Band,
  body: Statement,
  effects: Effects,
  exempt: LocalVariable[],
): string | undefined {
  const declared = new Set(
    statementsOf(body).map((each) => each.kind === 'declare' && each.variable),
  );
  const scalars = [...assignedIn(body)].filter(
    (local) =>
      !declared.has(local) && !exempt.includes(local) && !localsInMemory(band.owner).has(local),
  );
  const carried = scalars.find((local) => {
    if (effects.inherited.has(local)) return !isOnlyReduced(local, band.loops[0].statement);
    return !effects.assigned.has(local) && !isDeadAfter(band, local);
  });
  return carried && carriedValue(carried);
}

function carriedValue({ name, type }: LocalVariable): string {
  return type.kind === 'float'
    ? `the floating-point operations on ${name} would change their order`
    : `${name} carries a value from one iteration to the next`;
}

function dependence(
  early: Effects,
  late: Effects,
  directions: readonly Direction[],
): string | undefined {
  const [firsts, seconds] = [distinct(early.accesses), distinct(late.accesses)];
  if (Math.max(firsts.length, seconds.length) > MAX_ACCESSES)
    return 'it has too many accesses to compare';
  for (const first of firsts) {
    const second = seconds.find((each) =>
      directions.some((direction) => dependsOn(first, each, direction, late.counters)),
    );
    if (!second) continue;
    if (first.name !== second.name)
      return `${first.name} and ${second.name} may be the same memory`;
    return `the ${first.isFloat ? 'floating-point ' : ''}updates of ${first.name} would change their order`;
  }
  return undefined;
}

function distinct(accesses: readonly Access[]): Access[] {
  const keyOf = (each: Access, index: number): string =>
    JSON.stringify([
      each.base?.key ?? index,
      each.offset && [...each.offset],
      [...each.limits],
      each.size,
      each.write,
      each.reduction,
    ]);
  return [...new Map(accesses.map((each, index) => [keyOf(each, index), each])).values()];
}

/** `signs` is in iterations, and a loop may count downwards. */
function directionOf({ band }: EffectReader, { loops }: Band, signs: readonly number[]): Direction {
  return new Map(band.map((name, depth) => [name, signs[depth] * Math.sign(loops[depth].step)]));
}

function signVectors(length: number): number[][] {
  if (length === 0) return [[]];
  return signVectors(length - 1).flatMap((signs) => [-1, 0, 1].map((sign) => [...signs, sign]));
}

function leadingSign(signs: readonly number[]): number {
  return signs.find((sign) => sign !== 0) ?? 0;
}

function partsOf(expression: Expression): Expression[] {
  const parts: Expression[] = [];
  visitOperands(expression, (each) => parts.push(each));
  return parts;
}

function reads(expression: Expression, local: LocalVariable): boolean {
  return partsOf(expression).some((each) => isLocal(each, local));
}
