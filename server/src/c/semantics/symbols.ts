import type { CFunction, CObject, FunctionType, SymbolId } from '../model';
import type { Extent, Token } from '../syntax/tokens';
import { functionOf, INT, type Qualified, unknownType } from '../types/types';
import type { Unit } from './unit';

export interface Naming {
  id: SymbolId;
  name: string;
  static: boolean;
  at: Extent;
  declaration: Extent;
}

export function staticId(unit: Unit, name: string): SymbolId {
  return `${unit.source.file}:${name}`;
}

/** For objects that may share a name within a unit. */
export function unusedId(unit: Unit, name: string): SymbolId {
  let id = staticId(unit, name);
  while (unit.objects.has(id)) id += "'";
  return id;
}

export function addObject(unit: Unit, naming: Naming, qualified: Qualified): CObject {
  const object: CObject = {
    id: naming.id,
    name: naming.name,
    file: unit.source.file,
    span: unit.span(naming.at),
    declarationSpan: unit.span(naming.declaration),
    static: naming.static,
    references: [],
    type: qualified.type,
    defined: false,
    const: qualified.const ?? false,
    volatile: qualified.volatile ?? false,
    register: false,
    literal: false,
  };
  unit.objects.set(object.id, object);
  unit.extents.set(object, naming.declaration);
  return object;
}

export function addAnonymousObject(
  unit: Unit,
  name: string,
  qualified: Qualified,
  at: Extent,
): CObject {
  const id = staticId(unit, `literal ${unit.objects.size}`);
  const object = addObject(unit, { id, name, static: true, at, declaration: at }, qualified);
  return Object.assign(object, { defined: true, literal: true });
}

export function addFunction(unit: Unit, naming: Naming, type: FunctionType): CFunction {
  const added: CFunction = {
    id: naming.id,
    name: naming.name,
    file: unit.source.file,
    span: unit.span(naming.at),
    declarationSpan: unit.span(naming.declaration),
    static: naming.static,
    references: [],
    type,
    interrupt: false,
    inline: false,
    implicit: naming.at.start < 0,
    parameters: [],
    locals: [],
  };
  unit.functions.set(added.id, added);
  unit.extents.set(added, naming.declaration);
  return added;
}

/** C takes its result for an `int`. In C++ only a missing header can be the cause. */
export function implicitFunction(unit: Unit, token: Token): CFunction {
  const name = token.text;
  const known = unit.functions.get(name);
  if (known) return known;
  const type = functionOf(unit.cpp ? unknownType('result') : INT, [], true);
  const naming = { id: name, name, static: false, at: token, declaration: token };
  return Object.assign(addFunction(unit, naming, type), { implicit: true });
}

/** From now on the symbol is found at this declaration. */
export function relocate(
  unit: Unit,
  symbol: CObject | CFunction,
  naming: Pick<Naming, 'at' | 'declaration'>,
): void {
  symbol.span = unit.span(naming.at);
  symbol.declarationSpan = unit.span(naming.declaration);
  unit.extents.set(symbol, naming.declaration);
}
