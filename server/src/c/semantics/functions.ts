import { instanceSuffix } from '../cpp/templates';
import { attempt, Unreadable } from '../limits';
import type { CFunction, FunctionType, Statement, SymbolId } from '../model';
import { type Item, outline } from '../syntax/outline';
import { type Extent, hasText, indexOfText, plainName, type Token } from '../syntax/tokens';
import { functionOf, INT, pointerTo, typeName } from '../types/types';
import { assumptionsAtEntry } from './annotations';
import type { Named } from './declarations';
import { adjustedParameter, type Declarator, readDeclarators, readParameter } from './declarators';
import { lookUpOwn } from './lookup';
import { type FunctionsBinding, type Overload, Scope } from './scope';
import { skipLoops } from './skipped-loops';
import { readBlock } from './statements';
import { addFunction, type Naming, relocate, staticId } from './symbols';
import type { Unit } from './unit';

export function declareFunction(
  unit: Unit,
  declarator: Named,
  written: FunctionType,
  extent: Extent,
): Overload {
  const { keywords, attributes } = declarator;
  const key = plainName(declarator.name) + instanceSuffix(unit, declarator.name);
  const scope = unit.place.body ? unit.fileScope : unit.place.scope;
  const binding = functionsNamed(unit, scope, key);
  unit.place.scope.bindings.set(key, binding);
  const overload =
    binding.overloads.find((other) => redeclares(unit, other, written)) ??
    addOverload(unit, binding, { declarator, written, key, scope, extent });
  const { definition, isMethod } = overload;
  if (definition.type.parameters.length === 0 && !definition.body) definition.type = written;
  definition.interrupt ||= keywords.has('__interrupt') || attributes.interrupt === true;
  definition.inline ||= keywords.has('__inline') || keywords.has('constexpr');
  definition.section = attributes.section ?? definition.section;
  declarator.parameters?.forEach((tokens, index) => {
    const value = tokens.slice(indexOfText(tokens, '=') + 1);
    if (value.length > 0) overload.defaults[index + Number(isMethod)] = value;
  });
  return overload;
}

export function functionsNamed(unit: Unit, scope: Scope, key: string): FunctionsBinding {
  const earlier = lookUpOwn(unit, scope, key);
  if (earlier?.kind === 'functions') return earlier;
  const binding: FunctionsBinding = { kind: 'functions', overloads: [], templates: [] };
  scope.bindings.set(key, binding);
  return binding;
}

function redeclares(
  unit: Unit,
  { definition, isMethod }: Overload,
  written: FunctionType,
): boolean {
  const earlier = definition.type.parameters.slice(Number(isMethod));
  return !unit.cpp || signatureText(earlier) === signatureText(written.parameters);
}

function signatureText(parameters: FunctionType['parameters']): string {
  return `(${parameters.map(typeName).join(', ')})`;
}

interface NewFunction {
  declarator: Named;
  written: FunctionType;
  key: string;
  scope: Scope;
  extent: Extent;
}

function addOverload(unit: Unit, binding: FunctionsBinding, added: NewFunction): Overload {
  const { declarator, written, scope } = added;
  const owner = declarator.keywords.has('static') ? undefined : scope.record;
  const self = owner ? [pointerTo(unit.model, { type: owner })] : [];
  const type = { ...written, parameters: [...self, ...written.parameters] };
  const naming = functionNaming(unit, added);
  const definition = unit.functions.get(naming.id) ?? addFunction(unit, naming, type);
  const overload = { definition, defaults: [], scope, isMethod: owner !== undefined };
  binding.overloads.push(overload);
  return overload;
}

/** With C++ linkage the parameter types are part of the id, as they are of a mangled name. */
function functionNaming(
  unit: Unit,
  { declarator, written, key, scope, extent }: NewFunction,
): Naming {
  const isWrittenStatic =
    declarator.keywords.has('static') || specialisesStatic(unit, declarator, scope);
  const isStatic = isWrittenStatic && scope.record === undefined;
  const isPlain = unit.place.cLinkage && !key.includes('<') && !(unit.cpp && isStatic);
  const name = isPlain ? key : scope.prefix + key;
  const unique = isPlain || name === 'main' ? name : name + signatureText(written.parameters);
  const id = isStatic ? staticId(unit, unique) : unique;
  return { id, name, static: isStatic, at: declarator.name, declaration: extent };
}

/** A specialisation may not repeat `static`, and has the linkage of its template. */
function specialisesStatic(unit: Unit, { name }: Named, scope: Scope): boolean {
  const binding = name.path?.at(-1)?.arguments && lookUpOwn(unit, scope, plainName(name));
  if (binding?.kind !== 'functions') return false;
  return binding.templates.some(({ entry }) => hasText(entry.item.head, 'static'));
}

/** Declares the function now; the returned step reads its body. */
export function defineFunction(
  unit: Unit,
  item: Item,
): { overload: Overload; readBody: () => void } {
  const [written] = readDeclarators(unit, item.head).declarators;
  const type = written?.qualified.type;
  if (!written?.name || type?.kind !== 'function') throw new Unreadable('this is not a function');
  const declarator = { ...written, name: written.name };
  const overload = declareFunction(unit, declarator, type, item);
  const { definition } = overload;
  if (unit.definedFunctions.has(definition)) return { overload, readBody: () => undefined };
  unit.definedFunctions.add(definition);
  relocate(unit, definition, { at: declarator.name, declaration: item });
  definition.implicit = false;
  if (!unit.cpp) definition.type = definedType(unit, declarator, type, item);
  const { place } = unit;
  const readBody = (): void => {
    const body = { owner: definition, hoisted: [], depth: 0 };
    const references = new Set<SymbolId>();
    const scope = new Scope(place.scope);
    unit.within(
      { scope, order: Infinity, cLinkage: place.cLinkage, instance: undefined, body, references },
      () =>
        attempt(
          () => translateBody(unit, overload, declarator, item),
          (reason) => skipLoops(unit, item.body ? [item.body] : [], reason),
        ),
    );
    definition.references = [...references];
  };
  return { overload, readBody };
}

/** In a C definition `()` means no parameters, and bare names are old-style ones. */
function definedType(
  unit: Unit,
  declarator: Named,
  written: FunctionType,
  item: Item,
): FunctionType {
  const hasBareNames = item.oldStyle || written.parameters.some(({ kind }) => kind === 'unknown');
  const parameters = hasBareNames
    ? readParameters(unit, declarator, item).map(({ qualified }) => qualified.type)
    : written.parameters;
  return functionOf(written.result, parameters, written.variadic && parameters.length > 0);
}

function translateBody(
  unit: Unit,
  { definition, isMethod }: Overload,
  declarator: Named,
  item: Item,
): void {
  if (!item.body) return;
  const { span, type } = definition;
  if (isMethod)
    addParameter(unit, definition, {
      name: 'this',
      type: type.parameters[0],
      volatile: false,
      span,
    });
  readParameters(unit, declarator, item, ({ name, qualified }) => {
    const { type, volatile = false } = qualified;
    addParameter(unit, definition, {
      name: name?.text ?? '',
      type,
      volatile,
      span: name ? unit.span(name) : span,
    });
  });
  const lengths = unit.place.body?.hoisted.splice(0) ?? [];
  const statements = unit.inNewScope(() => readBlock(unit, item.body?.inner ?? []));
  const body: Statement[] = [...assumptionsAtEntry(unit, item), ...lengths, ...statements];
  definition.body = { kind: 'block', body, span: unit.span(item.body) };
}

function addParameter(
  unit: Unit,
  owner: CFunction,
  variable: CFunction['parameters'][number],
): void {
  owner.parameters.push(variable);
  unit.place.scope.bindings.set(variable.name, { kind: 'local', variable });
}

/** `declared` hears of each parameter before the next is read, whose length may depend on it. */
function readParameters(
  unit: Unit,
  { parameters = [] }: Declarator,
  item: Item,
  declared?: (parameter: Declarator) => void,
): Declarator[] {
  const oldStyle = outline(item.oldStyle ?? []).flatMap(({ head }) => [
    ...readDeclarators(unit, head).declarators,
  ]);
  return parameters.flatMap((tokens) => {
    const isBareName = !unit.cpp && tokens.length === 1 && tokens[0].kind === 'name';
    const isOldStyle = isBareName && (item.oldStyle || unit.classify(tokens[0]) !== 'type');
    const parameter = isOldStyle
      ? oldStyleParameter(unit, tokens[0], oldStyle)
      : readParameter(unit, tokens);
    if (parameter.qualified.type.kind === 'void') return [];
    declared?.(parameter);
    return [parameter];
  });
}

function oldStyleParameter(unit: Unit, name: Token, declarators: Declarator[]): Declarator {
  const declarator = declarators.find((each) => each.name?.text === name.text);
  if (declarator) return adjustedParameter(unit, declarator);
  return { name, qualified: { type: INT }, attributes: {}, keywords: new Set() };
}
