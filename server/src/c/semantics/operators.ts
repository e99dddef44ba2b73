import type { BinaryOperator } from '#simcore/program/program';
import type { Span } from '../../project/source';
import type { CType, Expression, Field, PointerType } from '../model';
import { type Constant, foldBinary, foldUnary, numberOf, represent } from '../types/constants';
import * as types from '../types/types';
import type { Unit } from './unit';

type Pointer = Expression & { type: PointerType };

const COMPARISONS = new Set(['<', '<=', '>', '>=', '==', '!=']);
const PLACES = new Set(['local', 'object', 'deref', 'member', 'literal']);

export function constant(value: Constant, type: CType, span: Span): Expression {
  return { kind: 'constant', value, type, span };
}

export function unknown(name: string, type: CType, span: Span): Expression {
  return { kind: 'unknown', name, type, span };
}

export function sequence(first: Expression, then: Expression, span: Span): Expression {
  return { kind: 'sequence', first, then, type: then.type, span };
}

export function isPlace(expression: Expression): boolean {
  return PLACES.has(expression.kind);
}

/** For a member of a record whose type is in a missing header: that record. */
export function holderOfUnknownMember(expression: Expression): Expression | undefined {
  if (expression.kind !== 'sequence' || expression.then.kind !== 'unknown') return undefined;
  const { first } = expression;
  return first.type.kind === 'unknown' && isPlace(first) ? first : undefined;
}

/** An operand as a value: arrays and functions decay to pointers. */
export function decayed(unit: Unit, operand: Expression): Expression {
  const { type, span } = operand;
  if (type.kind === 'function') return addressOf(unit, operand, span);
  if (type.kind !== 'array') return operand;
  const element = qualifiersOf(unit, operand);
  element.type = type.element;
  return { kind: 'address', operand, type: types.pointerTo(unit.model, element), span };
}

export function addressOf(unit: Unit, operand: Expression, span: Span): Expression {
  const type = types.pointerTo(unit.model, qualifiersOf(unit, operand));
  if (operand.kind === 'deref') return convert(unit, operand.pointer, type);
  if (isPlace(operand) || operand.kind === 'function')
    return { kind: 'address', operand, type, span };
  if (operand.kind === 'unknown') return unknown(operand.name, type, span);
  if (holderOfUnknownMember(operand)) return unknown('member', type, span);
  if (operand.kind === 'sequence') {
    return sequence(operand.first, addressOf(unit, operand.then, span), span);
  }
  const variable = unit.addLocal('temporary', operand.type, span);
  const initializer = [{ kind: 'value' as const, offset: 0, value: operand }];
  return addressOf(
    unit,
    { kind: 'literal', variable, initializer, type: operand.type, span },
    span,
  );
}

function qualifiersOf(unit: Unit, place: Expression): types.Qualified {
  const { type } = place;
  switch (place.kind) {
    case 'local':
      return { type, volatile: place.variable.volatile };
    case 'object': {
      const object = unit.objects.get(place.id);
      return { type, const: object?.const, volatile: object?.volatile };
    }
    case 'deref':
      return place.pointer.type.kind === 'pointer' ? types.pointee(place.pointer.type) : { type };
    case 'member': {
      const outer = qualifiersOf(unit, place.record);
      return { type, const: outer.const, volatile: outer.volatile || place.field.volatile };
    }
    default:
      return { type };
  }
}

export function convert(
  unit: Unit,
  operand: Expression,
  type: CType,
  span = operand.span,
): Expression {
  if (types.isReference(type) && !types.isReference(operand.type)) {
    const referent = types.isArithmetic(type.target)
      ? convert(unit, operand, type.target)
      : operand;
    return { kind: 'convert', operand: addressOf(unit, referent, span), type, span };
  }
  const value = decayed(unit, operand);
  if (isIdentical(value.type, type)) return value;
  if (value.kind === 'constant' && types.isArithmetic(type)) {
    return { kind: 'constant', value: represent(value.value, type), name: value.name, type, span };
  }
  const address = value.type.kind === 'pointer' && type.kind === 'integer' && numberOf(value);
  if (typeof address === 'number') return constant(represent(address, type), type, span);
  return { kind: 'convert', operand: value, type, span };
}

function isIdentical(from: CType, to: CType): boolean {
  if (from.kind !== 'pointer' || to.kind !== 'pointer') return types.sameType(from, to);
  const sameQualifiers = from.targetVolatile === to.targetVolatile && from.restrict === to.restrict;
  return sameQualifiers && types.sameType(from.target, to.target);
}

/** Every use of a C++ reference means what it refers to. */
export function throughReference(expression: Expression): Expression {
  const { type, span } = expression;
  if (!types.isReference(type)) return expression;
  return { kind: 'deref', pointer: expression, type: type.target, span };
}

function isPointer(value: Expression): value is Pointer {
  return value.type.kind === 'pointer';
}

/** Whatever is used as a pointer is one, though a missing header may have hidden that. */
function asPointer(unit: Unit, operand: Expression): Pointer {
  const value = decayed(unit, operand);
  if (isPointer(value)) return value;
  const name = value.type.kind === 'unknown' ? `*${value.type.name}` : 'unknown';
  const type = types.pointerTo(unit.model, { type: types.unknownType(name) });
  return { kind: 'convert', operand: value, type, span: value.span };
}

export function deref(unit: Unit, operand: Expression, span: Span): Expression {
  const pointer = asPointer(unit, operand);
  return { kind: 'deref', pointer, type: pointer.type.target, span };
}

export function member(record: Expression, path: Field[], span: Span): Expression {
  let place = record;
  for (const field of path)
    place = { kind: 'member', record: place, field, type: field.type, span };
  return throughReference(place);
}

export function subscript(unit: Unit, left: Expression, right: Expression, span: Span): Expression {
  const isReversed = right.type.kind === 'pointer' || right.type.kind === 'array';
  const [base, index] = isReversed ? [right, left] : [left, right];
  return deref(unit, offset(unit, base, index, false, span), span);
}

function offset(
  unit: Unit,
  base: Expression,
  count: Expression,
  subtract: boolean,
  span: Span,
): Expression {
  const pointer = steppable(unit, asPointer(unit, base));
  const index = convert(
    unit,
    count,
    count.type.kind === 'integer' ? promotedType(count) : types.INT,
  );
  return { kind: 'offset', pointer, index, subtract, type: pointer.type, span };
}

/** Arithmetic on `void *` counts bytes. */
function steppable(unit: Unit, pointer: Expression): Expression {
  const { type } = pointer;
  if (type.kind !== 'pointer' || type.target.kind !== 'void') return pointer;
  return convert(unit, pointer, { ...type, target: types.CHAR });
}

export function promotedType(operand: Expression): CType {
  const width = operand.kind === 'member' ? operand.field.bitField?.width : undefined;
  return width !== undefined && width < types.INT.bits ? types.INT : types.promoted(operand.type);
}

export function unary(
  unit: Unit,
  operator: '-' | '~' | '!',
  input: Expression,
  span: Span,
): Expression {
  const value = decayed(unit, input);
  const operand = operator === '!' ? value : convert(unit, value, promotedType(value));
  const type = operator === '!' ? types.INT : operand.type;
  if (operand.kind === 'constant')
    return constant(foldUnary(operator, operand.value, type), type, span);
  return { kind: 'unary', operator, operand, type, span };
}

export function binary(
  unit: Unit,
  operator: BinaryOperator,
  leftInput: Expression,
  rightInput: Expression,
  span: Span,
): Expression {
  const [first, second] = [decayed(unit, leftInput), decayed(unit, rightInput)];
  if (operator === '+' || operator === '-') {
    const moved = pointerArithmetic(unit, operator, first, second, span);
    if (moved) return moved;
  }
  const isShift = operator === '<<' || operator === '>>';
  const common = types.commonType(promotedType(first), promotedType(second));
  const left = convert(unit, first, isShift ? promotedType(first) : common);
  const right = convert(unit, second, isShift ? promotedType(second) : common);
  const type = COMPARISONS.has(operator) ? types.INT : left.type;
  if (left.kind === 'constant' && right.kind === 'constant') {
    const value = foldBinary(operator, left.value, right.value, left.type);
    if (value !== undefined) return constant(value, type, span);
  }
  return { kind: 'binary', operator, left, right, type, span };
}

function pointerArithmetic(
  unit: Unit,
  operator: '+' | '-',
  first: Expression,
  second: Expression,
  span: Span,
): Expression | undefined {
  if (second.type.kind !== 'pointer') {
    if (first.type.kind !== 'pointer') return undefined;
    return offset(unit, first, second, operator === '-', span);
  }
  if (operator === '+') return offset(unit, second, first, false, span);
  const right = steppable(unit, second);
  const left = convert(unit, first, right.type);
  const type = unit.model.pointerDifference;
  const stride = right.type.kind === 'pointer' ? right.type.target.size : 0;
  const elements = ((numberOf(left) ?? NaN) - (numberOf(right) ?? NaN)) / stride;
  if (Number.isInteger(elements)) return constant(elements, type, span);
  return { kind: 'distance', left, right, type, span };
}

export function logical(
  operator: '&&' | '||',
  left: Expression,
  right: Expression,
  span: Span,
): Expression {
  const decides = operator === '||';
  if (left.kind === 'constant') {
    if (isTrue(left.value) === decides) return constant(Number(decides), types.INT, span);
    if (right.kind === 'constant') return constant(Number(isTrue(right.value)), types.INT, span);
  }
  return { kind: 'logical', operator, left, right, type: types.INT, span };
}

export function conditional(
  unit: Unit,
  test: Expression,
  arms: Expression[],
  span: Span,
): Expression {
  const [first, second] = arms.map((arm) => decayed(unit, arm));
  const isVoid = first.type.kind === 'void' || second.type.kind === 'void';
  const isNull = first.type.kind === 'pointer' && first.type.target.kind === 'void';
  const [leading, other] = isNull ? [second, first] : [first, second];
  const type = isVoid ? types.VOID : types.commonType(leading.type, other.type);
  const [whenTrue, whenFalse] = [convert(unit, first, type), convert(unit, second, type)];
  if (test.kind === 'constant') return isTrue(test.value) ? whenTrue : whenFalse;
  return { kind: 'conditional', test, whenTrue, whenFalse, type, span };
}

/** A store to what was not understood keeps the effects of both sides. */
export function assign(unit: Unit, target: Expression, input: Expression, span: Span): Expression {
  const holder = holderOfUnknownMember(target);
  if (holder) {
    const store = assign(unit, holder, unknown('member', holder.type, span), span);
    return sequence(decayed(unit, input), store, span);
  }
  if (!isPlace(target) || target.type.kind === 'array') {
    return sequence(decayed(unit, target), decayed(unit, input), span);
  }
  const value = convert(unit, input, target.type);
  return { kind: 'assign', target, value, type: target.type, span };
}

export function update(
  unit: Unit,
  target: Expression,
  change: { operator: BinaryOperator; operand: Expression; postfix: boolean },
  span: Span,
): Expression {
  const { type } = target;
  if (!isPlace(target) || type.kind === 'array') {
    const effects = assign(unit, target, change.operand, span);
    return sequence(effects, unknown('result', types.INT, span), span);
  }
  const previous: Expression = { kind: 'previous', type, span: target.span };
  const value = convert(unit, binary(unit, change.operator, previous, change.operand, span), type);
  return { kind: 'update', target, value, postfix: change.postfix, type, span };
}

function isTrue(value: Constant): boolean {
  return Number(value) !== 0;
}
