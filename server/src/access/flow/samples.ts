import { isFloat } from '#simcore/program/arithmetic';
import type { Load, Routine, Shape, Statement, Store, Suppose } from '#simcore/program/program';
import { forEachStatement, rewritten } from '#simcore/program/statements';
import { UNKNOWN, variable } from '#simcore/program/values';
import type { CProgram, SymbolId } from '../../c/model';
import type { Effects } from './effects';
import type { PointsTo, Target } from './points-to';

/** Finds the variables into which a routine makes these loads, in any copy of its body. */
export function selectedIn(loads: Iterable<Load>): (routine: Routine) => number[] {
  const byShape = new Map<Shape, number[]>();
  for (const { shape, variable } of loads)
    byShape.set(shape, [...(byShape.get(shape) ?? []), variable]);
  return ({ body }) => {
    const variables: number[] = [];
    forEachStatement(body, (each) => {
      if (each.op === 'load' && byShape.get(each.shape)?.includes(each.variable))
        variables.push(each.variable);
    });
    return variables;
  };
}

/** A body in which the loads into these variables are never hidden, and read again after a wait. */
export function revealed(body: Statement[], variables: readonly number[]): Statement[] {
  if (variables.length === 0) return body;
  return rewritten(body, (each) =>
    each.op === 'load' && variables.includes(each.variable) ? { ...each, unsettled: true } : each,
  );
}

/**
 * Decides which loads are not worth following: volatile ones, and the floating-point arrays that
 * the program computes. Following those would mean running the whole of its signal processing.
 */
export class Samples {
  private readonly computed = new Set<Target>();
  private readonly stated = new Set<Target>();
  /** By function and variable. */
  private readonly likelyArrays = new Map<SymbolId, Map<number, SymbolId>>();

  constructor(
    routines: Iterable<Routine>,
    program: CProgram,
    pointsTo: PointsTo,
    private readonly effects: Effects,
  ) {
    for (const { id, body } of routines) {
      forEachStatement(body, (statement) => {
        if (statement.op === 'store') this.noteStore(statement);
        if (statement.op !== 'suppose' || !statement.identity) return;
        const array = likelyAmong(pointsTo.targetsOf(id, variable(statement.variable)), program);
        if (array === undefined) return;
        const arrays = this.likelyArrays.get(id) ?? new Map<number, SymbolId>();
        this.likelyArrays.set(id, arrays.set(statement.variable, array));
      });
    }
  }

  hidden(owner: SymbolId, body: Statement[]): Statement[] {
    return rewritten(body, (statement): Statement => {
      if (statement.op === 'suppose') {
        const id = this.likelyArray(owner, statement);
        return id === undefined ? statement : { ...statement, values: [{ op: 'symbol', id }] };
      }
      if (statement.op !== 'load' || statement.unsettled || !this.isUnknowable(statement))
        return statement;
      return { op: 'set', variable: statement.variable, value: UNKNOWN };
    });
  }

  /** A pointer that another entry sets is more likely to lead to one of its arrays than nowhere. */
  likelyArray(owner: SymbolId, suppose: Suppose): SymbolId | undefined {
    return suppose.identity && this.likelyArrays.get(owner)?.get(suppose.variable);
  }

  isUnknowable(load: Load): boolean {
    const isSample = isFloat(load.type) && load.shape.element;
    if (!isSample && !load.shape.volatile) return false;
    const targets = this.effects.readBy(load).map(({ target }) => target);
    if (targets.some((target) => this.stated.has(target))) return false;
    if (load.shape.volatile) return targets.some(({ kind }) => kind !== 'frame');
    return targets.some((target) => this.computed.has(target));
  }

  private noteStore(store: Store): void {
    const isSample = isFloat(store.type) && store.shape.element;
    const targets = store.stated ? this.stated : isSample ? this.computed : undefined;
    if (targets) for (const { target } of this.effects.writtenBy(store)) targets.add(target);
  }
}

function likelyAmong(targets: Target[], program: CProgram): SymbolId | undefined {
  if (targets.length > 2) return undefined;
  const arrays = targets.flatMap((target) => {
    const object = target.kind === 'symbol' ? program.objects.get(target.id) : undefined;
    return object?.type.kind === 'array' && !object.literal ? [object.id] : [];
  });
  return arrays.length === targets.length ? arrays.sort()[0] : undefined;
}
