import { attempt, MAX_TEMPLATE_INSTANCES, Unreadable } from '../limits';
import type { CType, FunctionType } from '../model';
import { readDeclarators } from '../semantics/declarators';
import { asDependency, giveUp, readPlainItem } from '../semantics/entries';
import { functionsNamed } from '../semantics/functions';
import { lookUpOwn, resolveName } from '../semantics/lookup';
import type { Binding, Entry, Overload, Scope, Template } from '../semantics/scope';
import type { Unit } from '../semantics/unit';
import { isTag } from '../syntax/keywords';
import { declaredBy, type Item, readTag } from '../syntax/outline';
import { plainName, splitAt, type Token } from '../syntax/tokens';
import { isReference } from '../types/types';
import { readUsing } from './namespaces';
import * as argumentsOf from './template-arguments';
import type { Argument, Deduced } from './template-arguments';

/** Whether the item is a template, or instantiates one. A specialised function is an ordinary one. */
export function isTemplateItem({ head }: Item): boolean {
  const [first]: (Token | undefined)[] = head;
  if (first?.kind !== 'keyword') return false;
  if (first.text === 'template' || (first.text === 'extern' && head[1]?.text === 'template'))
    return true;
  return (
    first.text === 'template<>' && (first.inner.length > 0 || typeTemplateName(head) !== undefined)
  );
}

function typeTemplateName(head: Token[]): Token | undefined {
  if (head[1]?.text === 'using') return head[2];
  const tag = isTag(head[1]) ? readTag(head, 1) : undefined;
  return tag?.next === head.length ? tag.name : undefined;
}

export function declareTemplate(unit: Unit, entry: Entry): void {
  const { item, scope } = entry;
  const [header] = item.head;
  if (header.text === 'extern') return;
  if (header.text === 'template') return instantiateExplicitly(unit, item);
  const typeName = typeTemplateName(item.head);
  const name = typeName ? plainName(typeName) : declaredBy(item.head).names[0];
  if (name === undefined) throw new Unreadable('this kind of template is not analysed');
  const pattern = typeName?.path?.at(-1)?.arguments;
  const template = { name, parameters: splitAt(header.inner, ','), pattern, entry };
  unit.unusedTemplates.add(item);
  if (!typeName) functionsNamed(unit, scope, name).templates.push(template);
  else {
    const earlier = lookUpOwn(unit, scope, name);
    const templates = earlier?.kind === 'type-template' ? earlier.templates : [];
    scope.bindings.set(name, { kind: 'type-template', templates: [...templates, template] });
  }
}

/** What follows a function's name in an instance or a specialisation, such as `<float, 8>`. */
export function instanceSuffix(unit: Unit, name: Token): string {
  const written = name.path?.at(-1)?.arguments;
  if (!written) return unit.place.instance ?? '';
  return argumentsOf.argumentsText(argumentsOf.readArguments(unit, written));
}

/** It waits until the unit's specialisations are known. */
function instantiateExplicitly(unit: Unit, item: Item): void {
  if (isTag(item.head[1])) return;
  const [declarator] = readDeclarators(unit, item.head.slice(1)).declarators;
  const { name, qualified } = declarator ?? {};
  if (!name || qualified?.type.kind !== 'function') return;
  const { parameters } = qualified.type;
  const { scope } = unit.place;
  const instantiate = (): void => {
    const binding = resolveName(unit, name);
    if (binding?.kind !== 'functions') return;
    instantiateFunctions(unit, binding.templates, name.path?.at(-1)?.arguments, parameters);
  };
  unit.waitingBodies.push(() =>
    attempt(
      () => unit.within({ scope }, instantiate),
      (reason) => giveUp(unit, item, reason),
    ),
  );
}

/**
 * A prototype and its definition are two templates whose instances are one function. A parameter
 * that is a reference sees its argument as `undecayed` has it.
 */
export function instantiateFunctions(
  unit: Unit,
  templates: Template[],
  written: Token[] | undefined,
  given: CType[],
  undecayed: CType[] = given,
): Overload[] {
  const explicit = argumentsOf.readArguments(unit, written ?? []);
  return templates.flatMap((template) => {
    const deduced: Deduced = new Map();
    if (explicit.length < template.parameters.length) {
      probeSignature(unit, template)?.parameters.forEach((pattern, index) => {
        if (index >= given.length) return;
        const isArrayReference = isReference(pattern) && undecayed[index].kind === 'array';
        const actual = isArrayReference ? undecayed[index] : given[index];
        argumentsOf.unify(pattern, actual, deduced);
        argumentsOf.deduceLengths(unit, pattern, actual, deduced);
      });
    }
    const bound = argumentsOf.bindParameters(unit, template, explicit, deduced);
    const binding = bound && instantiate(unit, template, bound.scope, bound.list);
    return binding?.kind === 'functions' ? binding.overloads : [];
  });
}

function probeSignature(unit: Unit, template: Template): FunctionType | undefined {
  return unit.within({ scope: argumentsOf.probeScope(template), body: undefined }, () => {
    const [declarator] = readDeclarators(unit, template.entry.item.head.slice(1)).declarators;
    const type = declarator?.qualified.type;
    return type?.kind === 'function' ? type : undefined;
  });
}

export function instantiateType(
  unit: Unit,
  templates: Template[],
  written: Token[],
): Binding | undefined {
  const primary = templates.findLast(({ pattern }) => !pattern);
  const explicit = argumentsOf.readArguments(unit, written);
  const bound = primary && argumentsOf.bindParameters(unit, primary, explicit, new Map());
  if (!primary || !bound) return undefined;
  const mostSpecialFirst = templates.toSorted((a, b) => a.parameters.length - b.parameters.length);
  for (const template of mostSpecialFirst) {
    const deduced = matchPattern(unit, template, bound.list);
    const special = deduced && argumentsOf.bindParameters(unit, template, [], deduced);
    if (special) return instantiate(unit, template, special.scope, bound.list);
  }
  return instantiate(unit, primary, bound.scope, bound.list);
}

function matchPattern(unit: Unit, template: Template, given: Argument[]): Deduced | undefined {
  const { pattern } = template;
  if (!pattern) return undefined;
  const scope = argumentsOf.probeScope(template);
  const deduced: Deduced = new Map();
  const wanted = unit.within({ scope }, () => argumentsOf.readArguments(unit, pattern));
  const matches = wanted.every((part, index) => {
    const actual: Argument | undefined = given[index];
    if (part.kind === 'constant') return actual?.kind === 'constant' && actual.value === part.value;
    const { type } = part.qualified;
    if (actual?.kind === 'type') return argumentsOf.unify(type, actual.qualified.type, deduced);
    if (actual && type.kind === 'unknown') deduced.set(type.name, actual);
    return type.kind === 'unknown';
  });
  return matches ? deduced : undefined;
}

/** Reads the template's text again, in a scope where its parameters are bound. */
function instantiate(
  unit: Unit,
  template: Template,
  fresh: Scope,
  list: Argument[],
): Binding | undefined {
  const { entry, name } = template;
  const instance = argumentsOf.argumentsText(list);
  const key = `${entry.item.start} ${entry.scope.prefix} ${instance}`;
  if (!unit.instances.has(key)) {
    if (unit.instances.size >= MAX_TEMPLATE_INSTANCES) {
      throw new Unreadable(`the file has more than ${MAX_TEMPLATE_INSTANCES} template instances`);
    }
    unit.instances.set(key, fresh);
    unit.unusedTemplates.delete(entry.item);
    const item = { ...entry.item, head: entry.item.head.slice(1) };
    unit.within({ scope: fresh, instance, body: undefined, cLinkage: false }, () =>
      asDependency(unit, () => {
        if (item.head[0]?.text === 'using') readUsing(unit, item.head);
        else readPlainItem(unit, item, entry.scope);
      }),
    );
  }
  return unit.instances.get(key)?.bindings.get(name + instance);
}
