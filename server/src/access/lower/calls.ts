import type { Value } from '#simcore/program/program';
import { constant, UNKNOWN, variable } from '#simcore/program/values';
import type { CFunction, Expression } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import { visitExpressions, visitStatements } from '../../c/walk';
import type { ModelledCall } from '../library/call-model';
import { convertValue, lowerValue } from './expressions';
import type { Lowering } from './function';
import { isDataPointer, withoutConversions } from './types';

export type CallExpression = Extract<Expression, { kind: 'call' }>;

/** The most expression nodes in a function that is inlined without being asked to be. */
const SMALL_FUNCTION_NODES = 60;
/** Keeps chains of inline functions from growing a function beyond reason. */
const MAX_INLINE_DEPTH = 4;

export function lowerCall(lowering: Lowering, call: CallExpression): Value {
  const { builder, options } = lowering;
  const callee =
    call.callee.kind === 'function' ? options.program.functions.get(call.callee.id) : undefined;
  const target = lowerValue(lowering, call.callee);
  const values = call.arguments.map((argument, index) => {
    const value = lowerValue(lowering, argument);
    const parameter = callee?.body && callee.parameters[index];
    return builder.keep(parameter ? convertValue(value, argument.type, parameter.type) : value);
  });
  const name = lowering.nameOf(call.callee);
  let site: number | undefined;
  const modelled: ModelledCall = {
    lowering,
    expression: call,
    values,
    get site() {
      return (site ??= builder.addSite('call', call.span, { name }));
    },
  };

  const isDirect = call.callee.kind === 'function';
  const model =
    isDirect && name
      ? options.models.modelOf(name, callee?.body !== undefined, values.length)
      : undefined;
  if (model) return model(modelled) ?? UNKNOWN;
  if (isDirect && !callee?.body) return passOver(modelled);
  if (callee && isInlined(lowering, callee))
    return resultOf(modelled, inline(lowering, callee, values), callee);
  const result = builder.addVariable();
  // A call is known by the identity of its target, which must therefore be its own.
  builder.emit({
    op: 'call',
    site: modelled.site,
    target: { ...target },
    arguments: values,
    result,
  });
  return resultOf(modelled, variable(result), callee);
}

/** Stands in for a function without source, which may write whatever it is handed. */
export function passOver(call: ModelledCall): Value {
  const { lowering, expression, values, site } = call;
  lowering.builder.emit({ op: 'service', site, service: { kind: 'unseen' }, arguments: [] });
  expression.arguments.forEach((argument, index) => forget(lowering, argument, values[index]));
  return resultOf(call, UNKNOWN);
}

/** Makes unknown what a callee could write through this argument. */
export function forget(lowering: Lowering, argument: Expression, value: Value): void {
  if (argument.type.kind === 'pointer' && argument.type.targetConst) return;
  const { type, ...written } = withoutConversions(argument);
  if (type.kind !== 'pointer' || type.targetConst || type.target.kind === 'function') return;
  const place = written.kind === 'address' ? written.operand : undefined;
  if (place?.kind === 'object' && lowering.options.program.objects.get(place.id)?.literal) return;
  // A pointer to a structure is a handle, whose lengths and buffers a library leaves alone.
  if (!place && (type.target.kind === 'record' || type.target.kind === 'unknown')) return;
  const isWhole = place && place.kind !== 'deref' && place.type.size > 0;
  lowering.builder.emit({
    op: 'fill',
    to: value,
    byte: UNKNOWN,
    bytes: constant(isWhole ? place.type.size : NaN),
  });
}

function resultOf({ lowering, expression }: ModelledCall, value: Value, callee?: CFunction): Value {
  const { type, span } = expression;
  if (isAggregate(type)) return lowering.copyOf(value, type);
  const result =
    callee && type.kind !== 'void' ? convertValue(value, callee.type.result, type) : value;
  if (!isDataPointer(type)) return result;
  return lowering.orAssumedBuffer(result, span, lowering.nameOf(expression));
}

function isInlined({ active, options }: Lowering, callee: CFunction): boolean {
  if (!callee.body || active.includes(callee) || active.length > MAX_INLINE_DEPTH) return false;
  const isCandidate = options.inlinesSmallFunctions && callee.file === active[0].file;
  if (!callee.inline && !isCandidate) return false;
  let [nodes, isStraight] = [0, true];
  visitExpressions(callee.body, () => nodes++);
  visitStatements(callee.body, ({ kind }) => (isStraight &&= kind !== 'loop' && kind !== 'goto'));
  return isStraight && (callee.inline || nodes <= SMALL_FUNCTION_NODES);
}

function inline(lowering: Lowering, callee: CFunction, values: Value[]): Value {
  const { builder } = lowering;
  const parameters = callee.parameters.map((_, index) => builder.hold(values[index] ?? UNKNOWN));
  lowering.inlined.add(callee.id);
  const returns = { label: builder.addLabel(), variable: builder.hold(UNKNOWN) };
  const body = builder.collect(() => lowering.include(callee, parameters, returns));
  builder.emit({ op: 'block', label: returns.label, body });
  return variable(returns.variable);
}
