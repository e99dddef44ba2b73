import type { Span } from '../../project/source';
import { memoryIntrinsic } from '../builtins/memory-intrinsics';
import { readNamedCast } from '../cpp/expressions';
import { callOperator } from '../cpp/operators';
import { chooseOverload } from '../cpp/overloads';

import type { CFunction, CType, Expression } from '../model';
import type { Node } from '../syntax/parse';
import type { Token } from '../syntax/tokens';
import { DOUBLE, functionOf, INT, pointerTo, unknownType } from '../types/types';
import { type Reading, readExpression, readNode, spanOf } from './expressions';
import { lookUpIn, resolveName } from './lookup';
import { memberNamed, thisObject } from './operands';
import * as build from './operators';
import type { FunctionsBinding } from './scope';
import { implicitFunction } from './symbols';
import type { Unit } from './unit';

export interface Call {
  operands: Expression[];
  calleeSpan: Span;
  span: Span;
  /** The object of a method call. */
  receiver?: Expression;
}

export function readCall(reading: Reading, callee: Node, list: Node[], span: Span): Expression {
  const operands = list.map((node) => readNode(reading, node));
  const call = { operands, calleeSpan: spanOf(reading, callee), span };
  const { tokens, shape } = reading.words[callee.last];
  const name = tokens.length === 1 && tokens[0].kind === 'name' ? tokens[0] : undefined;
  if (name && callee.first === callee.last) return callByName(reading.unit, name, call);
  if (name && shape === 'x' && callee.type === 'field_expression') {
    return callMember(reading, callee, name, call);
  }
  return callThrough(reading.unit, readNode(reading, callee), call);
}

function callByName(unit: Unit, name: Token, call: Call): Expression {
  const { operands, span } = call;
  if (operands.length === 1) {
    const special =
      memoryAccess(unit, name, operands[0], span) ?? readNamedCast(unit, name, operands[0], span);
    if (special) return special;
  }
  const binding = resolveName(unit, name);
  if (binding?.kind === 'functions') return callOverloaded(unit, binding, name, call);
  if (binding) return callThrough(unit, readExpression(unit, [name]), call);
  return callFunction(unit, implicitFunction(unit, name), call);
}

function memoryAccess(
  unit: Unit,
  name: Token,
  operand: Expression,
  span: Span,
): Expression | undefined {
  const intrinsic = memoryIntrinsic(name.text);
  if (!intrinsic) return undefined;
  const { type, unaligned } = intrinsic;
  const pointer = build.convert(unit, operand, pointerTo(unit.model, { type }));
  return { kind: 'deref', pointer, unaligned, type, span };
}

function callMember(reading: Reading, callee: Node, name: Token, call: Call): Expression {
  const { unit, words } = reading;
  const base = readNode(reading, callee.children[0]);
  const isArrow = words[callee.last - 1].shape === '->';
  const receiver = isArrow ? build.deref(unit, base, call.calleeSpan) : base;
  const members = unit.memberScopes.get(receiver.type);
  const binding = members && lookUpIn(unit, members, name.text);
  if (binding?.kind === 'functions')
    return callOverloaded(unit, binding, name, { ...call, receiver });
  return callThrough(unit, memberNamed(unit, receiver, name.text, call.calleeSpan), call);
}

export function callOverloaded(
  unit: Unit,
  binding: FunctionsBinding,
  name: Token,
  call: Call,
): Expression {
  const overload = chooseOverload(unit, binding, name, call.operands);
  if (!overload) return callFunction(unit, implicitFunction(unit, name), call);
  const operands = [...call.operands];
  if (overload.isMethod) {
    const receiver = call.receiver ?? thisObject(unit, call.span);
    operands.unshift(build.addressOf(unit, receiver, receiver.span));
  }
  for (const tokens of overload.defaults.slice(operands.length)) {
    if (!tokens) break;
    operands.push(unit.within({ scope: overload.scope }, () => readExpression(unit, tokens)));
  }
  return callFunction(unit, overload.definition, { ...call, operands });
}

export function callFunction(unit: Unit, { id, type }: CFunction, call: Call): Expression {
  unit.place.references.add(id);
  return callThrough(unit, { kind: 'function', id, type, span: call.calleeSpan }, call);
}

function callThrough(unit: Unit, target: Expression, { operands, span }: Call): Expression {
  const overloaded = callOperator(unit, '()', [target, ...operands], span);
  if (overloaded) return overloaded;
  let callee = target.kind === 'function' ? target : build.decayed(unit, target);
  let type = callee.type.kind === 'pointer' ? callee.type.target : callee.type;
  if (type.kind !== 'function') {
    type = functionOf(callee.type.kind === 'unknown' ? unknownType('result') : INT, [], true);
    callee = build.convert(unit, callee, pointerTo(unit.model, { type }));
  }
  const { parameters, result } = type;
  const converted = operands.map((operand, index) =>
    build.convert(unit, operand, parameterType(unit, parameters[index], operand)),
  );
  return build.throughReference({ kind: 'call', callee, arguments: converted, type: result, span });
}

/** Without a known parameter, the default argument promotions apply. */
function parameterType(unit: Unit, declared: CType | undefined, operand: Expression): CType {
  if (declared) return declared;
  const value = build.decayed(unit, operand);
  return value.type.kind === 'float' ? DOUBLE : build.promotedType(value);
}
