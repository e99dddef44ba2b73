import type { Span } from '../../project/source';
import { Unreadable } from '../limits';
import type { Expression } from '../model';
import { callFunction } from '../semantics/calls';
import { readTypeName } from '../semantics/declarators';
import { readExpression, readValue } from '../semantics/expressions';
import { lookUpOwn } from '../semantics/lookup';
import { sizeOf } from '../semantics/operands';
import * as build from '../semantics/operators';
import type { Unit } from '../semantics/unit';
import { indexOfText, type Token } from '../syntax/tokens';
import { INT, isArithmetic, pointerTo } from '../types/types';
import { construct, constructorsOf } from './constructors';
import { readCppInitializer } from './variables';

const NAMED_CASTS = new Set(['static_cast', 'reinterpret_cast', 'const_cast', 'dynamic_cast']);

export function readNamedCast(
  unit: Unit,
  name: Token,
  operand: Expression,
  span: Span,
): Expression | undefined {
  const target = name.path?.[0].arguments;
  if (!target || !NAMED_CASTS.has(name.text)) return undefined;
  const { type } = readTypeName(unit, target);
  const isReinterpreted = type.kind === 'pointer' && type.reference && build.isPlace(operand);
  if (!isReinterpreted) return build.throughReference(build.convert(unit, operand, type, span));
  const pointer = build.addressOf(unit, operand, span);
  return build.deref(unit, build.convert(unit, pointer, { ...type, reference: false }), span);
}

/** `T(a)` and `T{a, b}`. */
export function readConstruction(unit: Unit, name: Token, list: Token, span: Span): Expression {
  const { type } = readTypeName(unit, [name]);
  if (isArithmetic(type) && list.inner.length === 0) {
    return build.convert(unit, build.constant(0, INT, span), type);
  }
  if (
    list.inner.length > 0 &&
    indexOfText(list.inner, ',') === list.inner.length &&
    type.kind !== 'record'
  ) {
    return build.convert(unit, readExpression(unit, list.inner), type, span);
  }
  // The lanes of a vector are never followed, so a constant one needs no temporary.
  if (type.kind === 'vector' && !unit.place.body)
    return { kind: 'unknown', name: name.text, type, span };
  const variable = unit.addLocal('temporary', type, span);
  const temporary: Expression = { kind: 'local', variable, type, span };
  const call = construct(unit, temporary, list, span);
  if (call) return build.sequence(call, temporary, span);
  const { initializer } = readCppInitializer(unit, type, [list]);
  return { kind: 'literal', variable, initializer, type, span };
}

/** The run-time library's `new` allocates with `malloc`. */
export function readNew(unit: Unit, tokens: Token[], span: Span): Expression {
  const typeEnd = tokens.findIndex(({ kind }) => kind === 'group');
  const [written, rest] =
    typeEnd < 0 ? [tokens, []] : [tokens.slice(0, typeEnd), tokens.slice(typeEnd)];
  if (written.length === 0) throw new Unreadable('placement new is not analysed');
  const [length, ...rows] = rest.filter(({ text }) => text === '[]');
  const element = readTypeName(unit, [...written, ...rows]);
  let bytes = sizeOf(unit, element.type, span);
  if (length) bytes = build.binary(unit, '*', readValue(unit, length.inner), bytes, span);
  const type = pointerTo(unit.model, element);
  const memory = build.convert(unit, callLibrary(unit, 'malloc', bytes, span), type);
  if (length || !constructorsOf(unit, element.type)) return memory;
  const held: Expression = {
    kind: 'local',
    variable: unit.addLocal('temporary', type, span),
    type,
    span,
  };
  const call = construct(unit, build.deref(unit, held, span), rest[0], span) ?? held;
  return build.sequence(
    build.sequence(build.assign(unit, held, memory, span), call, span),
    held,
    span,
  );
}

export function readDelete(unit: Unit, pointer: Expression, span: Span): Expression {
  return callLibrary(unit, 'free', pointer, span);
}

function callLibrary(unit: Unit, name: string, operand: Expression, span: Span): Expression {
  const binding = lookUpOwn(unit, unit.builtinScope, name);
  if (binding?.kind !== 'functions') throw new Unreadable(`${name} is not declared`);
  return callFunction(unit, binding.overloads[0].definition, {
    operands: [operand],
    calleeSpan: span,
    span,
  });
}
