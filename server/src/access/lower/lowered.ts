import type { Routine, Value } from '#simcore/program/program';
import type { CFunction, Expression, LocalVariable, SymbolId } from '../../c/model';
import type { Site } from '../model';

/** A function as a complete access program: nothing is scheduled or sliced away yet. */
export interface LoweredFunction {
  source: CFunction;
  routine: Routine;
  sites: Site[];
  /** What the compiler knows about each read and write, by site. */
  accesses: Map<number, AccessFacts>;
  /** What it knows about each loop, by site. */
  loops: Map<number, LoopFacts>;
  /** The local or parameter that lives in each variable, where one does. */
  locals: Map<number, LocalVariable>;
  /** The variables that are `restrict` pointers. */
  restricted: Set<number>;
  /** The conditions of its `_nassert` calls. */
  assertions: Value[];
  /** For each parameter, the site at which a missing argument is supposed. */
  parameterSites: number[];
  inlined: Set<SymbolId>;
  /** Variables that a `stallscope-assume` comment names. */
  stated: Set<number>;
}

export interface AccessFacts {
  /** The place as written. */
  place: Expression;
  /** Written with a non-aligned intrinsic. */
  unaligned: boolean;
}

export interface LoopFacts {
  unroll?: number;
}
