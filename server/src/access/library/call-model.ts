import type { Value } from '#simcore/program/program';
import type { Service } from '#simcore/program/service';
import { variable } from '#simcore/program/values';
import type { Expression } from '../../c/model';
import type { Span } from '../../project/source';
import type { CallExpression } from '../lower/calls';
import type { Lowering } from '../lower/function';

/** A call whose arguments have been evaluated. */
export interface ModelledCall {
  lowering: Lowering;
  expression: CallExpression;
  values: Value[];
  /** The call's site, made on first use. */
  readonly site: number;
}

/** Emits what a library function does, and returns its result if that can be known. */
export type CallModel = (call: ModelledCall) => Value | undefined;

export interface CallModels {
  /** `hasSource` says whether the project defines a function of that name itself. */
  modelOf(name: string, hasSource: boolean, argumentCount: number): CallModel | undefined;
  /** The value of a name from a header that the project lacks. */
  constantNamed(name: string): Value | undefined;
  /** The value of a control register. */
  registerNamed(lowering: Lowering, name: string, span: Span): Value | undefined;
  /** What a load of a scalar gives, if a device register may know better than memory. */
  afterLoad(lowering: Lowering, place: Expression, address: Value, value: Value): Value;
  /** Follows every store of a scalar, since one to a device register does more than store. */
  afterStore(lowering: Lowering, place: Expression, address: Value, value: Value): void;
}

export function perform(call: ModelledCall, service: Service, values: Value[]): Value {
  const { builder } = call.lowering;
  const result = builder.addVariable();
  builder.emit({ op: 'service', site: call.site, service, arguments: values, result });
  return variable(result);
}
