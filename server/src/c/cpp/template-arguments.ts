import { Unreadable } from '../limits';
import type { CType } from '../model';
import { readTypeName } from '../semantics/declarators';
import { readExpression, unevaluated } from '../semantics/expressions';
import { type Binding, Scope, type Template } from '../semantics/scope';
import type { Unit } from '../semantics/unit';
import { indexOfText, splitAt, type Token } from '../syntax/tokens';
import { startsDeclaration } from '../syntax/words';
import { isReference, sameType, typeName, unknownType } from '../types/types';

export type Argument = Extract<Binding, { kind: 'type' | 'constant' }>;

/** Arguments by the names of their parameters. */
export type Deduced = Map<string, Argument>;

export function readArguments(unit: Unit, tokens: Token[]): Argument[] {
  return splitAt(tokens, ',').map((argument) => readArgument(unit, argument));
}

/** A name from a missing header is kept as an unknown type, so that instances still differ. */
function readArgument(unit: Unit, tokens: Token[]): Argument {
  if (startsDeclaration(tokens, unit))
    return { kind: 'type', qualified: readTypeName(unit, tokens) };
  const value = unevaluated(unit, () => readExpression(unit, tokens));
  if (value.kind === 'constant') return { kind: 'constant', value: value.value, type: value.type };
  if (value.kind === 'unknown') return placeholder(value.name);
  throw new Unreadable('a template argument is not a constant');
}

export function argumentsText(list: Argument[]): string {
  const texts = list.map((each) =>
    each.kind === 'type' ? typeName(each.qualified.type) : each.value,
  );
  return `<${texts.join(', ')}>`;
}

function parameterName(tokens: Token[]): string {
  const declared = tokens.slice(0, indexOfText(tokens, '='));
  return declared.findLast(({ kind }) => kind === 'name')?.text ?? '';
}

/** A scope in which each parameter is an unknown type of its own name, to be found by `unify`. */
export function probeScope({ entry, parameters }: Template): Scope {
  const scope = new Scope(entry.scope);
  for (const name of parameters.map(parameterName)) scope.bindings.set(name, placeholder(name));
  return scope;
}

function placeholder(name: string): Argument {
  return { kind: 'type', qualified: { type: unknownType(name) } };
}

/** Deduces the placeholders in `pattern`. False where `given` has another form. */
export function unify(pattern: CType, given: CType, deduced: Deduced): boolean {
  if (pattern.kind === 'unknown') {
    const earlier = deduced.get(pattern.name);
    if (!earlier) deduced.set(pattern.name, { kind: 'type', qualified: { type: given } });
    return !earlier || (earlier.kind === 'type' && sameType(earlier.qualified.type, given));
  }
  if (isReference(pattern))
    return unify(pattern.target, isReference(given) ? given.target : given, deduced);
  if (pattern.kind === 'pointer' && given.kind === 'pointer')
    return unify(pattern.target, given.target, deduced);
  if (pattern.kind === 'array' && given.kind === 'array')
    return unify(pattern.element, given.element, deduced);
  return sameType(pattern, given);
}

/** Deduces `N` of a parameter `T (&rows)[N]`, in every dimension. */
export function deduceLengths(unit: Unit, pattern: CType, given: CType, deduced: Deduced): void {
  if (isReference(pattern)) return deduceLengths(unit, pattern.target, given, deduced);
  if (pattern.kind === 'pointer' && given.kind === 'pointer')
    return deduceLengths(unit, pattern.target, given.target, deduced);
  if (pattern.kind !== 'array' || given.kind !== 'array') return;
  if (pattern.lengthName !== undefined && given.length !== undefined) {
    const length: Argument = { kind: 'constant', value: given.length, type: unit.model.size };
    deduced.set(pattern.lengthName, length);
  }
  deduceLengths(unit, pattern.element, given.element, deduced);
}

/** Binds each parameter to what was written, deduced or given as its default; or fails. */
export function bindParameters(
  unit: Unit,
  template: Template,
  written: Argument[],
  deduced: Deduced,
): { scope: Scope; list: Argument[] } | undefined {
  const { entry, parameters } = template;
  if (written.length > parameters.length) return undefined;
  const scope = new Scope(entry.scope);
  scope.record = entry.scope.record;
  const list: Argument[] = [];
  for (const [index, tokens] of parameters.entries()) {
    const fallback = tokens.slice(indexOfText(tokens, '=') + 1);
    let argument = written[index] ?? deduced.get(parameterName(tokens));
    if (!argument && fallback.length === 0) return undefined;
    argument ??= unit.within({ scope }, () => readArgument(unit, fallback));
    scope.bindings.set(parameterName(tokens), argument);
    list.push(argument);
  }
  return { scope, list };
}
