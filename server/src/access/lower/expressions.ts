import { isFloat, SCALARS } from '#simcore/program/arithmetic';
import type { Value } from '#simcore/program/program';
import {
  combined,
  constant,
  converted,
  minus,
  numberOf,
  times,
  UNKNOWN,
  variable,
  ZERO,
} from '#simcore/program/values';
import type { CType, Expression } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import { lowerCall } from './calls';
import type { Lowering } from './function';
import { extractBits, locate, pinned, read, write, type Location } from './places';
import { integerScalar, isDataPointer, scalarOf, withoutConversions } from './types';

type Of<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

/** Emits an expression's effects and returns its value. */
export function lowerValue(lowering: Lowering, expression: Expression): Value {
  switch (expression.kind) {
    case 'constant':
      return asAddress(constant(expression.value), expression.type);
    case 'function':
      return { op: 'symbol', id: expression.id };
    case 'unknown':
      return (
        lowering.options.models.constantNamed(expression.name) ??
        lowering.options.models.registerNamed(lowering, expression.name, expression.span) ??
        UNKNOWN
      );
    case 'local':
    case 'object':
    case 'deref':
    case 'member':
    case 'literal':
      return read(lowering, expression);
    case 'address':
      return lowerAddress(lowering, expression.operand);
    case 'offset':
      return lowerOffset(lowering, expression);
    case 'distance': {
      const bytes = minus(
        lowerValue(lowering, expression.left),
        lowerValue(lowering, expression.right),
      );
      const elements = combined('/', 'f64', bytes, elementBytes(lowering, expression.left.type));
      return converted(elements, 'f64', scalarOf(expression.type) ?? 'i32');
    }
    case 'convert':
      return lowerConversion(lowering, expression);
    case 'unary':
      return lowerUnary(lowering, expression);
    case 'binary': {
      const left = lowerValue(lowering, expression.left);
      const right = lowerValue(lowering, expression.right);
      const type = scalarOf(expression.left.type);
      if (!type) return { op: 'opaque', name: expression.operator, operands: [left, right] };
      return combined(expression.operator, type, left, right);
    }
    case 'logical':
      return lowerLogical(lowering, expression);
    case 'conditional':
      return lowerConditional(lowering, expression);
    case 'assign': {
      const { target, value } = expression;
      const at = pinned(lowering, locate(lowering, target));
      return assign(lowering, target, at, lowerValue(lowering, value), value);
    }
    case 'update':
      return lowerUpdate(lowering, expression);
    case 'previous':
      return lowering.previous ?? UNKNOWN;
    case 'call':
      return lowerCall(lowering, expression);
    case 'sequence':
      lowerValue(lowering, expression.first);
      return lowerValue(lowering, expression.then);
  }
}

/** Converts between C types; what has no scalar form becomes unknown. */
export function convertValue(value: Value, from: CType, to: CType): Value {
  if (isAggregate(from) && isAggregate(to)) return value;
  const [source, target] = [scalarOf(from), scalarOf(to)];
  return source && target ? asAddress(converted(value, source, target), to) : UNKNOWN;
}

function asAddress(value: Value, type: CType): Value {
  const isFixed = value.op === 'constant' && isDataPointer(type) && Boolean(numberOf(value));
  return isFixed ? { ...value, isAddress: true } : value;
}

function lowerAddress(lowering: Lowering, place: Expression): Value {
  if (place.kind === 'function') return lowerValue(lowering, place);
  if (place.kind === 'call' || place.kind === 'conditional') return lowerValue(lowering, place);
  const at = locate(lowering, place);
  return at.kind === 'memory' ? at.address : UNKNOWN;
}

function lowerConversion(lowering: Lowering, { operand, type, span }: Of<'convert'>): Value {
  const value = convertValue(lowerValue(lowering, operand), operand.type, type);
  // A volatile target is a register of a missing header, not a buffer.
  const isBuffer = isDataPointer(type) && type.kind === 'pointer' && !type.targetVolatile;
  if (!isBuffer || operand.type.kind === 'pointer' || numberOf(value) !== undefined) return value;
  const named = withoutConversions(operand);
  const identity = named.kind === 'unknown' ? constant(identityOfName(named.name)) : undefined;
  return lowering.orAssumedBuffer(value, span, lowering.nameOf(operand), identity);
}

/** A number that no address equals, so that every use of one unknown name gets one buffer. */
export function identityOfName(name: string): number {
  let hash = 0;
  for (const character of name) hash = (Math.imul(hash, 31) + character.charCodeAt(0)) >>> 0;
  return hash + 0.5;
}

function lowerOffset(lowering: Lowering, expression: Of<'offset'>): Value {
  const { pointer, index, subtract, span } = expression;
  const base = lowerValue(lowering, pointer);
  // Addresses wrap, so an unsigned index that has wrapped reaches backwards.
  const signed = integerScalar(8 * pointer.type.size, true);
  const steps = converted(lowerValue(lowering, index), scalarOf(index.type) ?? 'i32', signed);
  const bytes = elementBytes(lowering, pointer.type);
  const size = numberOf(bytes);
  const scale = (subtract ? -1 : 1) * (size ?? 1);
  const array = pointer.kind === 'address' ? pointer.operand.type : undefined;
  // A last member of one element stands for as many as were allocated.
  const length = array?.kind === 'array' && (array.length ?? 0) > 1 ? array.length : undefined;
  const reach = Math.min(length ?? Infinity, reachOf(index));
  const isSure = pointer.kind === 'address' && numberOf(steps) !== undefined;
  const site = isSure
    ? undefined
    : lowering.builder.addSite('value', span, { name: lowering.nameOf(pointer) });
  const counted = size === undefined ? times(steps, bytes) : steps;
  return {
    op: 'offset',
    base,
    index: counted,
    scale,
    site,
    length,
    reach: reach < Infinity ? reach : undefined,
  };
}

/** A bound on an index that follows from how it is written. */
function reachOf(index: Expression): number {
  const own =
    index.type.kind === 'integer' && index.type.bits <= 16 ? 2 ** index.type.bits : Infinity;
  if (index.kind === 'convert') return Math.min(own, reachOf(index.operand));
  if (index.kind !== 'binary' || index.right.kind !== 'constant') return own;
  const operand = Number(index.right.value);
  if (!(operand > 0)) return own;
  if (index.operator === '&') return operand + 1;
  if (index.operator === '>>') return Math.ceil(reachOf(index.left) / 2 ** operand);
  return index.operator === '%' ? operand : own;
}

function elementBytes(lowering: Lowering, pointer: CType): Value {
  return pointer.kind === 'pointer' ? bytesOf(lowering, pointer.target) : constant(1);
}

export function bytesOf(lowering: Lowering, type: CType): Value {
  if (type.kind !== 'array' || type.size > 0) return constant(Math.max(type.size, 1));
  const { lengthVariable: local } = type;
  const length = local
    ? read(lowering, { kind: 'local', variable: local, type: local.type, span: local.span })
    : constant(type.length ?? NaN);
  return times(length, bytesOf(lowering, type.element));
}

function lowerUnary(lowering: Lowering, { operator, operand }: Of<'unary'>): Value {
  const value = lowerValue(lowering, operand);
  const type = scalarOf(operand.type);
  if (!type) return { op: 'opaque', name: operator, operands: [value] };
  if (operator === '!') return combined('==', type, value, ZERO);
  if (operator === '-') return combined('-', type, ZERO, value);
  return isFloat(type) ? UNKNOWN : combined('^', type, value, converted(constant(-1), 'f64', type));
}

function truthOf(lowering: Lowering, expression: Expression): Value {
  return combined('!=', scalarOf(expression.type) ?? 'i32', lowerValue(lowering, expression), ZERO);
}

function lowerLogical(lowering: Lowering, { operator, left, right, span }: Of<'logical'>): Value {
  const { builder } = lowering;
  const first = builder.keep(truthOf(lowering, left));
  const settled = constant(operator === '&&' ? 0 : 1);
  if (numberOf(first) !== undefined)
    return numberOf(first) === numberOf(settled) ? settled : truthOf(lowering, right);

  const second = builder.hold(settled);
  const effects = builder.collect(() => {
    builder.emit({ op: 'set', variable: second, value: truthOf(lowering, right) });
  });
  if (effects.length === 1) builder.emit(...effects);
  else if (operator === '&&') builder.branch(span, first, effects);
  else builder.branch(span, first, [], effects);
  const either = (test: Value, open: Value): Value =>
    operator === '&&'
      ? { op: 'select', test, whenTrue: open, whenFalse: settled }
      : { op: 'select', test, whenTrue: settled, whenFalse: open };
  const result = either(first, variable(second));
  // Either side can settle the result while the other is unknown.
  if (effects.length > 1) return result;
  return { op: 'otherwise', operand: result, fallback: either(variable(second), UNKNOWN) };
}

function lowerConditional(lowering: Lowering, expression: Of<'conditional'>): Value {
  const { builder } = lowering;
  const test = lowerValue(lowering, expression.test);
  const known = numberOf(test);
  if (known !== undefined)
    return lowerValue(lowering, known ? expression.whenTrue : expression.whenFalse);
  const result = builder.addVariable();
  const [then, otherwise] = [expression.whenTrue, expression.whenFalse].map((arm) =>
    builder.collect(() =>
      builder.emit({ op: 'set', variable: result, value: lowerValue(lowering, arm) }),
    ),
  );
  builder.branch(expression.span, test, then, otherwise);
  return variable(result);
}

function lowerUpdate(lowering: Lowering, { target, value, postfix }: Of<'update'>): Value {
  const at = pinned(lowering, locate(lowering, target));
  const old = lowering.builder.keep(read(lowering, target, at));
  const outer = lowering.previous;
  lowering.previous = old;
  const next = lowerValue(lowering, value);
  lowering.previous = outer;
  const assigned = assign(lowering, target, at, next);
  return postfix ? old : assigned;
}

/** Returns the value that the target then holds. */
function assign(
  lowering: Lowering,
  target: Expression,
  at: Location,
  value: Value,
  source?: Expression,
): Value {
  if (at.kind === 'variable') {
    write(lowering, target, value, at);
    return variable(at.index);
  }
  const held = lowering.builder.keep(value);
  write(lowering, target, held, at, source);
  const type = scalarOf(target.type);
  if (at.kind !== 'memory' || !at.bitField || !type) return held;
  return extractBits(held, type, {
    shift: 0,
    width: Math.min(at.bitField.width, SCALARS[type].bits),
  });
}
