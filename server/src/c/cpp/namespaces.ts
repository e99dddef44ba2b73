import { readTypeName } from '../semantics/declarators';
import { type Index, indexItems } from '../semantics/entries';
import { membersOf, resolveName } from '../semantics/lookup';
import { type Entry, Scope } from '../semantics/scope';
import type { Unit } from '../semantics/unit';
import type { Item } from '../syntax/outline';
import { hasText, makeToken, plainName, type Token } from '../syntax/tokens';

type Surroundings = Omit<Entry, 'item' | 'order'>;

/** Indexes a namespace or an `extern "C"`; false for any other item. */
export function indexBlock(unit: Unit, item: Item, where: Surroundings, index: Index): boolean {
  const { head, body } = item;
  if (head[0]?.text === 'extern' && head[1]?.kind === 'string') {
    const inside = { ...where, cLinkage: head[1].text === '"C"' };
    const single = [
      head[0],
      ...head.slice(2),
      body ?? makeToken('symbol', ';', item.end - 1, item.end),
    ];
    indexItems(unit, body && head.length === 2 ? body.inner : single, inside, index);
    return true;
  }
  if (!body || !hasText(head, 'namespace')) return false;
  const name = head.find(({ kind }) => kind === 'name');
  const isTransparent = name === undefined || hasText(head, '__inline');
  const scope = isTransparent
    ? where.scope
    : name.text.split('::').reduce(namespaceIn, where.scope);
  indexItems(unit, body.inner, { ...where, scope }, index);
  return true;
}

function namespaceIn(outer: Scope, name: string): Scope {
  const earlier = outer.bindings.get(name);
  if (earlier?.kind === 'namespace') return earlier.members;
  const members = new Scope(outer, `${outer.prefix}${name}::`);
  outer.bindings.set(name, { kind: 'namespace', members });
  return members;
}

/** `using namespace a`, `using a::b`, `using T = type` and `namespace a = b`. */
export function readUsing(unit: Unit, tokens: Token[]): void {
  const { scope, instance = '' } = unit.place;
  const [, first, second]: (Token | undefined)[] = tokens;
  if (first === undefined) return;
  if (tokens[0].text === 'namespace') {
    const binding = tokens[3] && resolveName(unit, tokens[3]);
    if (binding) scope.bindings.set(first.text, binding);
  } else if (second?.text === '=') {
    const qualified = readTypeName(unit, tokens.slice(3));
    scope.bindings.set(first.text + instance, { kind: 'type', qualified });
  } else if (first.text === 'namespace') {
    const members = second && membersOf(unit, resolveName(unit, second));
    if (members) scope.imports = [...(scope.imports ?? []), members];
  } else {
    const binding = resolveName(unit, first);
    if (binding) scope.bindings.set(plainName(first), binding);
  }
}
