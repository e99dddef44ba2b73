import { alignUp } from '#simcore/program/arithmetic';
import { construct, constructorsOf } from '../cpp/constructors';
import {
  constantBinding,
  constructedValue,
  deduceType,
  readCppInitializer,
} from '../cpp/variables';
import type { CObject, CType, Expression, Initializer, LocalVariable, SymbolId } from '../model';
import { type Extent, plainName, type Token } from '../syntax/tokens';
import type { Qualified } from '../types/types';
import { type Declarator, readDeclarators } from './declarators';
import { declareFunction } from './functions';
import { readInitializer } from './initializers';
import { lookUpOwn } from './lookup';
import { structAlignment } from './pragmas';
import { addObject, type Naming, relocate, staticId, unusedId } from './symbols';
import type { Unit } from './unit';

export type Named = Declarator & { name: Token };

/** Declares what `tokens` name. The statements that this takes in a function are hoisted. */
export function declare(unit: Unit, tokens: Token[], extent: Extent): void {
  for (const declarator of readDeclarators(unit, tokens).declarators) {
    const { name } = declarator;
    if (name) declareOne(unit, { ...declarator, name }, extent);
  }
}

function declareOne(unit: Unit, written: Named, extent: Extent): void {
  const { keywords } = written;
  if (keywords.has('typedef')) return declareTypedef(unit, written);
  if (written.qualified.type.kind === 'function') {
    declareFunction(unit, written, written.qualified.type, extent);
    return;
  }
  const declarator = unit.cpp ? deduceType(unit, written) : written;
  const folded = unit.cpp ? constantBinding(unit, declarator) : undefined;
  if (folded) unit.place.scope.bindings.set(plainName(declarator.name), folded);
  else if (!unit.place.body || keywords.has('static') || keywords.has('extern')) {
    declareObject(unit, declarator, extent);
  } else declareLocal(unit, declarator, extent);
}

function declareTypedef(unit: Unit, { name, qualified, attributes }: Named): void {
  let { type } = qualified;
  const align = Math.max(attributes.align?.bytes ?? 0, structAlignment(unit, name.text));
  if (type.kind === 'record' && type.name === '') type.name = name.text;
  if (type.kind === 'record' && align > type.align) {
    type = Object.assign(type, { align, size: alignUp(type.size, align) });
  }
  const aliased = { ...qualified, type, align: align > type.align ? align : qualified.align };
  unit.place.scope.bindings.set(name.text, { kind: 'type', qualified: aliased });
}

function declareLocal(unit: Unit, declarator: Named, extent: Extent): void {
  const { name, qualified } = declarator;
  const variable = unit.addLocal(name.text, qualified.type, unit.span(name), qualified.volatile);
  unit.place.scope.bindings.set(name.text, { kind: 'local', variable });
  const span = unit.span(extent);
  const list = declarator.initializer?.[0];
  const self: Expression = { kind: 'local', variable, type: variable.type, span: variable.span };
  const expression = list?.text === '=' ? undefined : construct(unit, self, list, span);
  const initialized = expression ? undefined : initialize(unit, declarator);
  variable.type = initialized?.type ?? variable.type;
  noteConstant(unit, variable, qualified, initialized?.initializer);
  const hoisted = unit.place.body?.hoisted ?? [];
  hoisted.push({ kind: 'declare', variable, initializer: initialized?.initializer, span });
  if (expression) hoisted.push({ kind: 'expression', expression, span });
}

function noteConstant(
  unit: Unit,
  variable: LocalVariable | CObject,
  qualified: Qualified,
  initializer?: Initializer,
): void {
  const part = initializer?.[0];
  if (!qualified.const || qualified.volatile || qualified.type.kind !== 'integer') return;
  if (part?.kind === 'value' && part.value.kind === 'constant')
    unit.constantVariables.set(variable, part.value.value);
}

function initialize(
  unit: Unit,
  declarator: Named,
): { type: CType; initializer?: Initializer } | undefined {
  const { initializer, qualified } = declarator;
  if (initializer?.[0].text === '=')
    return readInitializer(unit, qualified.type, initializer.slice(1));
  if (constructorsOf(unit, qualified.type))
    return constructedValue(qualified.type, unit.span(declarator.name));
  return initializer && readCppInitializer(unit, qualified.type, initializer);
}

function declareObject(unit: Unit, declarator: Named, extent: Extent): void {
  const { scope, body } = unit.place;
  const { qualified, keywords } = declarator;
  const isStaticLocal = body !== undefined && !keywords.has('extern');
  const naming = objectNaming(unit, declarator, extent, isStaticLocal);
  const object = unit.objects.get(naming.id) ?? addObject(unit, naming, qualified);
  scope.bindings.set(plainName(declarator.name), { kind: 'object', object });
  if (isStaticLocal) object.owner = body.owner.id;
  applyProperties(unit, object, declarator);
  const isMemberDeclaration = scope.record !== undefined && !declarator.name.path;
  const onlyDeclares = keywords.has('extern') || object.register || isMemberDeclaration;
  if (declarator.initializer || (!onlyDeclares && !object.defined))
    define(unit, object, declarator, naming);
  else if (object.type.size === 0) object.type = qualified.type;
  unit.result.objectDeclarations.push({
    id: object.id,
    type: qualified.type,
    span: unit.span(declarator.name),
    declarationSpan: unit.span(extent),
  });
}

function objectNaming(
  unit: Unit,
  declarator: Named,
  declaration: Extent,
  isStaticLocal: boolean,
): Naming {
  const { scope, body } = unit.place;
  const { keywords, qualified, name: at } = declarator;
  const key = plainName(at);
  if (isStaticLocal) {
    return {
      id: unusedId(unit, `${body?.owner.name}.${key}`),
      name: key,
      static: true,
      at,
      declaration,
    };
  }
  const earlier = lookUpOwn(unit, body ? unit.fileScope : scope, key);
  if (earlier?.kind === 'object') return { ...earlier.object, at, declaration };
  const name = unit.place.cLinkage ? key : scope.prefix + key;
  const isInternalConstant = unit.cpp && qualified.const === true && !keywords.has('extern');
  const isStatic = scope.record === undefined && (keywords.has('static') || isInternalConstant);
  return { id: isStatic ? staticId(unit, name) : name, name, static: isStatic, at, declaration };
}

function applyProperties(unit: Unit, object: CObject, declarator: Named): void {
  const { attributes, keywords, qualified, name } = declarator;
  const typeAlign = qualified.align ? { bytes: qualified.align, span: unit.span(name) } : undefined;
  object.align = attributes.align ?? object.align ?? typeAlign;
  object.section = attributes.section ?? object.section;
  object.address = attributes.address ?? object.address;
  object.distance = attributes.distance ?? object.distance;
  if (keywords.has('__far')) object.distance = 'far';
  if (keywords.has('__near')) object.distance = 'near';
  object.register ||= keywords.has('__cregister');
}

function define(unit: Unit, object: CObject, declarator: Named, naming: Naming): void {
  const { qualified } = declarator;
  relocate(unit, object, naming);
  object.defined = true;
  if (qualified.type.size > 0 || object.type.size === 0) object.type = qualified.type;
  const references = new Set<SymbolId>();
  const initialized = unit.within({ body: undefined, references }, () =>
    initialize(unit, { ...declarator, qualified: { ...qualified, type: object.type } }),
  );
  object.type = initialized?.type ?? object.type;
  object.initializer = initialized?.initializer;
  object.references = [...references];
  noteConstant(unit, object, qualified, object.initializer);
  if (object.type.kind === 'array' && object.type.size === 0 && object.type.length !== 0) {
    unit.report(
      declarator.name,
      `The size of ${object.name} is not known, so it is given no memory.`,
    );
  }
}
