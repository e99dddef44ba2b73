import { vectorTypeNamed } from '../builtins/vector-types';
import { instantiateType } from '../cpp/templates';
import type { PathSegment, Token } from '../syntax/tokens';
import { readEntry } from './entries';
import { type Binding, type Entry, type Scope, tagKey } from './scope';
import type { Unit } from './unit';

export function classifyName(unit: Unit, name: Token): 'type' | 'value' | 'unknown' {
  const binding = resolveName(unit, name);
  if (!binding) return 'unknown';
  return binding.kind === 'type' || binding.kind === 'type-template' ? 'type' : 'value';
}

/** What a plain or qualified name means here. */
export function resolveName(unit: Unit, name: Token): Binding | undefined {
  if (!name.path) return lookUp(unit, name.text) ?? vectorTypeNamed(name.text, unit);
  const [first, second, ...rest] = name.path;
  const outer = applied(unit, lookUp(unit, first.name), first);
  const binding = resolveMembers(unit, outer, name.path.slice(1));
  // The standard library's C part is built in, outside any namespace.
  if (binding || !second || (first.name !== '' && first.name !== 'std')) return binding;
  const outermost = applied(unit, lookUp(unit, second.name, unit.fileScope), second);
  return resolveMembers(unit, outermost, rest);
}

function resolveMembers(
  unit: Unit,
  outer: Binding | undefined,
  path: PathSegment[],
): Binding | undefined {
  let binding = outer;
  for (const segment of path) {
    const members = membersOf(unit, binding);
    binding = applied(unit, members && lookUpIn(unit, members, segment.name), segment);
  }
  return binding;
}

function applied(
  unit: Unit,
  binding: Binding | undefined,
  segment: PathSegment,
): Binding | undefined {
  if (binding?.kind !== 'type-template' || !segment.arguments) return binding;
  return instantiateType(unit, binding.templates, segment.arguments);
}

export function membersOf(unit: Unit, binding: Binding | undefined): Scope | undefined {
  if (binding?.kind === 'namespace') return binding.members;
  if (binding?.kind !== 'type') return undefined;
  return binding.members ?? unit.memberScopes.get(binding.qualified.type);
}

export function lookUp(unit: Unit, key: string, from = unit.place.scope): Binding | undefined {
  for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
    const binding = lookUpIn(unit, scope, key);
    if (binding) return binding;
  }
  return undefined;
}

/** Looks in one scope and what it imports, first reading the declarations that may bind `key`. */
export function lookUpIn(unit: Unit, scope: Scope, key: string): Binding | undefined {
  const own = lookUpOwn(unit, scope, key);
  if (own || !scope.imports) return own;
  const reached = new Set([scope, ...scope.imports]);
  for (const imported of reached) {
    const binding = lookUpOwn(unit, imported, key);
    if (binding) return binding;
    imported.imports?.forEach((next) => reached.add(next));
  }
  return undefined;
}

export function lookUpOwn(unit: Unit, scope: Scope, key: string): Binding | undefined {
  const entries = scope.unread?.get(key);
  if (entries) readEarlier(unit, entries);
  return scope.bindings.get(key);
}

/** Has a record that is defined further down completed as soon as translation is past it. */
export function awaitDefinition(unit: Unit, name: string): void {
  for (let scope: Scope | undefined = unit.place.scope; scope; scope = scope.parent) {
    unit.awaitedRecords.push(...(scope.unread?.get(tagKey(name)) ?? []));
  }
}

/** Only earlier entries are read, so none is ever needed while it is itself being read. */
function readEarlier(unit: Unit, entries: Entry[]): void {
  const isEarlier = (entry: Entry): boolean => entry.order < unit.place.order;
  for (const entry of entries) if (isEarlier(entry)) readEntry(unit, entry);
  completeRecords(unit);
}

export function completeRecords(unit: Unit): void {
  for (;;) {
    const index = unit.awaitedRecords.findIndex((entry) => entry.order < unit.place.order);
    if (index < 0) return;
    readEntry(unit, unit.awaitedRecords.splice(index, 1)[0]);
  }
}
