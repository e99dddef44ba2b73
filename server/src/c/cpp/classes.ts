import type { RecordType } from '../model';
import { readTypeName } from '../semantics/declarators';
import { readEntry } from '../semantics/entries';
import { membersOf, resolveName } from '../semantics/lookup';
import { Scope } from '../semantics/scope';
import { readDataMembers } from '../semantics/tagged-types';
import type { Unit } from '../semantics/unit';
import { declaredBy, type Item, outline, type TagParts } from '../syntax/outline';
import { hasText, indexOfText, splitAt, type Token } from '../syntax/tokens';
import type { Member } from '../types/record-layout';
import { pointerTo, VOID } from '../types/types';

const NOT_DATA = ['static', 'typedef', 'using', 'friend', 'template<>', 'operator', '~'];

/** Declares the methods and nested names of a class, and returns what takes up its bytes. */
export function classMembers(unit: Unit, record: RecordType, { bases, body }: TagParts): Member[] {
  const outer = unit.place.scope;
  const scope = new Scope(outer, `${outer.prefix}${record.name}::`);
  scope.record = record;
  unit.memberScopes.set(record, scope);
  const items = outline(body?.inner ?? []);
  const members = baseMembers(unit, scope, bases);
  if (body && members.length === 0 && items.some(({ head }) => hasText(head, 'virtual'))) {
    const type = pointerTo(unit.model, { type: VOID });
    members.push({ name: '__vptr', type, volatile: false, span: unit.span(body) });
  }
  for (const item of items) {
    if (!isData(item)) readEntry(unit, { item, scope, order: unit.place.order, cLinkage: false });
    else
      members.push(
        ...unit.within({ scope, instance: undefined }, () => readDataMembers(unit, item)),
      );
  }
  bindFields(scope, members);
  return members;
}

/** A base class is laid out as an anonymous first member. */
function baseMembers(unit: Unit, scope: Scope, bases: Token[]): Member[] {
  return splitAt(bases, ',').flatMap((tokens) => {
    const name = tokens.find(({ kind }) => kind === 'name');
    if (!name) return [];
    const { type } = readTypeName(unit, [name]);
    const inherited = unit.memberScopes.get(type);
    if (inherited) scope.imports = [...(scope.imports ?? []), inherited];
    return [{ name: '', type, volatile: false, span: unit.span(name) }];
  });
}

function isData({ head, body }: Item): boolean {
  if (body || NOT_DATA.some((text) => hasText(head, text))) return false;
  return declaredBy(head).hasData || !hasText(head, '()');
}

function bindFields(scope: Scope, fields: Pick<Member, 'name' | 'type'>[]): void {
  for (const { name, type } of fields) {
    if (name !== '') scope.bindings.set(name, { kind: 'field' });
    else if (type.kind === 'record') bindFields(scope, type.fields);
  }
}

/** For `void A::f()` and `int A::n = 0`, the scope of `A`. */
export function qualifierScope(unit: Unit, head: Token[]): Scope | undefined {
  const { names } = declaredBy(head);
  const name = head
    .slice(0, indexOfText(head, '='))
    .find(({ path }) => path && names.includes(path[path.length - 1].name));
  if (!name?.path || name.path.length < 2) return undefined;
  return membersOf(unit, resolveName(unit, { ...name, path: name.path.slice(0, -1) }));
}
