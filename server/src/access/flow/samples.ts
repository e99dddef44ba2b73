import { isFloat } from '#simcore/program/arithmetic';
import type { Load, Routine, Statement, Suppose } from '#simcore/program/program';
import { forEachStatement, rewritten } from '#simcore/program/statements';
import { UNKNOWN } from '#simcore/program/values';
import type { CProgram, SymbolId } from '../../c/model';
import type { Effects } from './effects';
import type { PointsTo, Target } from './points-to';

const hiddenLoads = new WeakMap<Statement, Load>();

/** A body in which these loads are followed, even if they were hidden, and read again after a wait. */
export function revealed(body: Statement[], loads: ReadonlySet<Load>): Statement[] {
  return rewritten(body, (statement) => {
    const load = statement.op === 'load' ? statement : hiddenLoads.get(statement);
    if (!load || !loads.has(load)) return statement;
    return { ...load, unsettled: true };
  });
}

/**
 * Decides which loads are not worth following: volatile ones, and the floating-point arrays that
 * the program computes. Following those would mean running the whole of its signal processing.
 */
export class Samples {
  private readonly computed = new Set<Target>();
  private readonly stated = new Set<Target>();

  constructor(
    routines: Iterable<Routine>,
    private readonly program: CProgram,
    private readonly pointsTo: PointsTo,
    private readonly effects: Effects,
  ) {
    for (const { body } of routines) {
      forEachStatement(body, (statement) => {
        if (statement.op !== 'store') return;
        const isSample = isFloat(statement.type) && statement.shape.element;
        const targets = statement.stated ? this.stated : isSample ? this.computed : undefined;
        for (const { target } of effects.writtenBy(statement)) targets?.add(target);
      });
    }
  }

  hidden(owner: SymbolId, body: Statement[]): Statement[] {
    return rewritten(body, (statement) => {
      if (statement.op === 'suppose' && statement.identity)
        return this.withLikelyArray(owner, statement);
      if (statement.op !== 'load' || !this.isUnknowable(statement)) return statement;
      const unknown: Statement = { op: 'set', variable: statement.variable, value: UNKNOWN };
      if (statement.shape.volatile) hiddenLoads.set(unknown, statement);
      return unknown;
    });
  }

  private isUnknowable(load: Load): boolean {
    const targets = this.effects.readBy(load).map(({ target }) => target);
    if (targets.some((target) => this.stated.has(target))) return false;
    if (load.shape.volatile) return targets.some(({ kind }) => kind !== 'frame');
    return (
      isFloat(load.type) &&
      load.shape.element &&
      targets.some((target) => this.computed.has(target))
    );
  }

  /** A pointer that another entry sets is more likely to lead to one of its arrays than nowhere. */
  private withLikelyArray(owner: SymbolId, suppose: Suppose): Suppose {
    const targets = this.pointsTo.targetsOf(owner, { op: 'variable', index: suppose.variable });
    const arrays = targets.flatMap((target) => {
      const object = target.kind === 'symbol' ? this.program.objects.get(target.id) : undefined;
      return object?.type.kind === 'array' && !object.literal ? [object.id] : [];
    });
    const isLikely = arrays.length === targets.length && arrays.length <= 2;
    return isLikely ? { ...suppose, values: [{ op: 'symbol', id: arrays.sort()[0] }] } : suppose;
  }
}
