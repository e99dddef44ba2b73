import type { Span } from '../../project/source';
import { readConstruction, readNew } from '../cpp/expressions';
import { candidatesOf } from '../cpp/overloads';
import { Unreadable } from '../limits';
import type { CObject, CType, Expression, LocalVariable, SymbolId } from '../model';
import { extentOf, plainName, type Token } from '../syntax/tokens';
import { isWide, readCharacterConstant, readCharacters, readNumber } from '../types/literals';
import { fieldPath } from '../types/record-layout';
import { arrayOf, CHAR, INT, type Qualified, unknownType } from '../types/types';
import { readTypeName } from './declarators';
import { readInitializer } from './initializers';
import { lookUp, resolveName } from './lookup';
import * as build from './operators';
import { readStatementExpression } from './statements';
import { addAnonymousObject } from './symbols';
import type { Unit } from './unit';

const FUNCTION_NAME_MACROS = new Set(['__func__', '__FUNCTION__', '__PRETTY_FUNCTION__']);

/** What the grammar saw as one word: a name, a literal or an operand that was fused. */
export function readOperand(unit: Unit, tokens: Token[], span: Span): Expression {
  const [token, second]: (Token | undefined)[] = tokens;
  if (token.kind === 'number') {
    const number = readNumber(token.text, unit.model);
    // Such as `32BIT`, which a macro of a missing header would have pasted into a name.
    if (!number) return build.unknown(token.text, INT, span);
    return build.constant(number.value, number.type, span);
  }
  if (token.kind === 'character')
    return build.constant(readCharacterConstant(token.text), INT, span);
  if (token.kind === 'string' || second?.kind === 'string') return stringObject(unit, tokens, span);
  if (token.text === '()') return readStatementExpression(unit, token.inner[0], span);
  if (token.kind === 'keyword' && token.text === 'new') return readNew(unit, tokens.slice(1), span);
  if (second === undefined) return readName(unit, token, span);
  if (token.text !== 'sizeof' && token.text !== '_Alignof') {
    return readConstruction(unit, token, second, span);
  }
  return measure(unit, token, readTypeName(unit, second.inner).type, undefined, span);
}

function readName(unit: Unit, token: Token, span: Span): Expression {
  const binding = resolveName(unit, token);
  switch (binding?.kind) {
    case 'constant':
      return { kind: 'constant', value: binding.value, name: token.text, type: binding.type, span };
    case 'local': {
      const { variable } = binding;
      return (
        heldConstant(unit, variable, span) ??
        build.throughReference({ kind: 'local', variable, type: variable.type, span })
      );
    }
    case 'object':
      return (
        heldConstant(unit, binding.object, span) ??
        build.throughReference(objectUse(unit, binding.object, span))
      );
    case 'field':
      return memberNamed(unit, thisObject(unit, span), plainName(token), span);
    case 'functions': {
      const [overload] = candidatesOf(unit, binding, token, []);
      if (!overload) break;
      const { id, type } = overload.definition;
      unit.place.references.add(id);
      return { kind: 'function', id, type, span };
    }
  }
  if (!FUNCTION_NAME_MACROS.has(token.text)) return build.unknown(token.text, INT, span);
  return stringObject(
    unit,
    [{ ...token, kind: 'string', text: `"${unit.place.body?.owner.name}"` }],
    span,
  );
}

/** The length of an array may name a const variable, also in C. */
function heldConstant(
  unit: Unit,
  variable: LocalVariable | CObject,
  span: Span,
): Expression | undefined {
  const value = unit.place.inArrayLength ? unit.constantVariables.get(variable) : undefined;
  return value === undefined ? undefined : build.constant(value, variable.type, span);
}

export function thisObject(unit: Unit, span: Span): Expression {
  const binding = lookUp(unit, 'this');
  if (binding?.kind !== 'local') throw new Unreadable('a member is used without an object');
  const { variable } = binding;
  return build.deref(unit, { kind: 'local', variable, type: variable.type, span }, span);
}

function objectUse(unit: Unit, object: CObject, span: Span): Expression {
  unit.place.references.add(object.id);
  return { kind: 'object', id: object.id, type: object.type, span };
}

export function memberNamed(unit: Unit, record: Expression, name: string, span: Span): Expression {
  const path = record.type.kind === 'record' ? fieldPath(record.type, name) : undefined;
  if (path) return build.member(record, path, span);
  // `v.s[i]` is a lane of a C7000 vector, as `v[i]` is.
  if (record.type.kind === 'vector' && name === 's') return record;
  const value = build.unknown(name, unknownType(name), span);
  // No offset is known. The access is taken to touch the record's start, and yields nothing known.
  const holder = build.holderOfUnknownMember(record) ?? record;
  if (holder.type.kind === 'unknown' && build.isPlace(holder))
    return build.sequence(holder, value, span);
  if (record.kind === 'deref' && record.type.kind !== 'vector') {
    return build.sequence(record.pointer, value, span);
  }
  const isInert = ['local', 'object', 'unknown'].includes(record.kind);
  return isInert ? value : build.sequence(build.decayed(unit, record), value, span);
}

export function stringElements(tokens: Token[]): number[] {
  const strings = tokens.filter(({ kind }) => kind === 'string');
  return [...strings.flatMap(({ text }) => readCharacters(text)), 0];
}

/** Equal strings of a unit share one object, as the compiler has it. */
function stringObject(unit: Unit, tokens: Token[], span: Span): Expression {
  const text = tokens.map((token) => token.text).join(' ');
  let object = unit.literals.get(text);
  if (!object) {
    const element = isWide(text) ? unit.model.wideCharacter : CHAR;
    const values = stringElements(tokens).map((code) =>
      element === CHAR ? (code << 24) >> 24 : code,
    );
    const type = arrayOf(element, values.length);
    object = addAnonymousObject(unit, text, { type, const: true }, extentOf(tokens));
    object.initializer = [{ kind: 'numbers', offset: 0, element, values }];
    unit.literals.set(text, object);
  }
  return objectUse(unit, object, span);
}

export function readCompoundLiteral(
  unit: Unit,
  written: Qualified,
  list: Token[],
  span: Span,
): Expression {
  const { type, initializer } = readInitializer(unit, written.type, list);
  if (unit.place.body) {
    const variable = unit.addLocal('compound literal', type, span);
    return { kind: 'literal', variable, initializer, type, span };
  }
  const object = addAnonymousObject(unit, 'compound literal', { ...written, type }, extentOf(list));
  object.initializer = initializer;
  return objectUse(unit, object, span);
}

export function sizeOfExpression(
  unit: Unit,
  keyword: Token,
  operand: Expression,
  span: Span,
): Expression {
  return measure(unit, keyword, operand.type, enclosingObject(operand), span);
}

function measure(
  unit: Unit,
  keyword: Token,
  type: CType,
  object: SymbolId | undefined,
  span: Span,
): Expression {
  const measured = type.kind === 'pointer' && type.reference ? type.target : type;
  if (keyword.text === '_Alignof') return build.constant(measured.align, unit.model.size, span);
  unit.result.sizeofUses.push({ type: measured, object, span });
  return sizeOf(unit, measured, span);
}

export function sizeOf(unit: Unit, type: CType, span: Span): Expression {
  const { size } = unit.model;
  if (type.kind !== 'array' || type.size > 0 || type.length === 0) {
    return build.constant(type.size, size, span);
  }
  const variable = type.lengthVariable;
  let length = build.unknown('array length', size, span);
  if (variable) length = { kind: 'local', variable, type: variable.type, span };
  else if (type.length !== undefined) length = build.constant(type.length, size, span);
  return build.binary(unit, '*', length, sizeOf(unit, type.element, span), span);
}

function enclosingObject(place: Expression): SymbolId | undefined {
  switch (place.kind) {
    case 'object':
      return place.id;
    case 'member':
      return enclosingObject(place.record);
    case 'deref': {
      const base = place.pointer.kind === 'offset' ? place.pointer.pointer : place.pointer;
      return base.kind === 'address' ? enclosingObject(base.operand) : undefined;
    }
    default:
      return undefined;
  }
}
