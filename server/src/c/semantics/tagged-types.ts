import { classMembers } from '../cpp/classes';
import { attempt } from '../limits';
import type { CType, RecordType } from '../model';
import { type Item, outline, readTag, type TagParts } from '../syntax/outline';
import { indexOfText, splitAt, type Token } from '../syntax/tokens';
import { layOutRecord, type Member } from '../types/record-layout';
import { CHAR, INT, integer, LONG_LONG, SHORT, UINT, unknownType } from '../types/types';
import { readAttributes } from './attributes';
import { readDeclarators, readTypeName } from './declarators';
import { readConstant } from './expressions';
import { awaitDefinition, lookUp, lookUpOwn } from './lookup';
import { packingAt, structAlignment } from './pragmas';
import { Scope, tagKey } from './scope';
import type { Unit } from './unit';

/** The struct, union, class or enum whose keyword is at `start`; a body defines it. */
export function readTagged(unit: Unit, tokens: Token[], start: number): CType {
  const parts = readTag(tokens, start);
  const keyword = tokens[start].text;
  if (!parts.body) return referToTag(unit, keyword, parts.name?.text ?? '');
  let end = parts.next;
  while (tokens[end]?.kind === 'attribute') end++;
  const specifier = tokens.slice(start, end);
  if (keyword === 'enum') return defineEnum(unit, parts, specifier);
  const written = parts.name?.path?.[0].name ?? parts.name?.text;
  const name = written && written + (unit.place.instance ?? '');
  const record = recordToDefine(unit, keyword, name);
  const members = unit.cpp ? classMembers(unit, record, parts) : dataMembers(unit, parts.body);
  const { packed, align } = readAttributes(unit, specifier);
  const forced = Math.max(align?.bytes ?? 1, structAlignment(unit, name));
  layOutRecord(
    record,
    members,
    { packed, align: forced, pack: packingAt(unit, parts.body) },
    unit.model,
  );
  return record;
}

function referToTag(unit: Unit, keyword: string, name: string): CType {
  const binding = lookUp(unit, tagKey(name));
  if (binding?.kind === 'type') return binding.qualified.type;
  if (keyword === 'enum') return INT;
  let home = unit.place.scope;
  while (home !== unit.fileScope && home.parent && !home.unread?.has(tagKey(name)))
    home = home.parent;
  awaitDefinition(unit, name);
  return newRecord(unit, home, keyword, name);
}

function recordToDefine(unit: Unit, keyword: string, name: string | undefined): RecordType {
  const { scope } = unit.place;
  const binding = name === undefined ? undefined : lookUpOwn(unit, scope, tagKey(name));
  const declared = binding?.kind === 'type' ? binding.qualified.type : undefined;
  if (declared?.kind === 'record' && !unit.definedRecords.has(declared)) {
    unit.definedRecords.add(declared);
    return declared;
  }
  const record = newRecord(unit, scope, keyword, name);
  unit.definedRecords.add(record);
  return record;
}

function newRecord(
  unit: Unit,
  scope: Scope,
  keyword: string,
  name: string | undefined,
): RecordType {
  const union = keyword === 'union';
  const record: RecordType = {
    kind: 'record',
    size: 0,
    align: 1,
    union,
    name: name ?? '',
    fields: [],
  };
  if (name !== undefined) bindTag(unit, scope, name, record);
  return record;
}

function bindTag(unit: Unit, scope: Scope, name: string, type: CType, members?: Scope): void {
  const binding = { kind: 'type' as const, qualified: { type }, members };
  scope.bindings.set(tagKey(name), binding);
  if (unit.cpp) scope.bindings.set(name, binding);
}

function dataMembers(unit: Unit, body: Token): Member[] {
  return outline(body.inner).flatMap((item) => readDataMembers(unit, item));
}

/** A member that cannot be read is taken as one word, so that the others keep plausible places. */
export function readDataMembers(unit: Unit, item: Item): Member[] {
  const span = unit.span(item);
  if (item.head[0]?.text === '_Static_assert') return [];
  return attempt(
    () => {
      const { specifiers, declarators: unread } = readDeclarators(unit, item.head);
      const declarators = [...unread];
      const { type, volatile = false } = specifiers.qualified;
      const isAnonymous = declarators.length === 0 && type.kind === 'record' && type.name === '';
      if (isAnonymous) return [{ name: '', type, volatile, span }];
      return declarators.map(({ name, qualified, attributes, initializer }): Member => ({
        name: name?.text ?? '',
        type: qualified.type,
        volatile: qualified.volatile ?? false,
        span: name ? unit.span(name) : span,
        width: initializer?.[0].text === ':' ? bitWidth(unit, initializer.slice(1)) : undefined,
        align: attributes.align?.bytes ?? qualified.align,
        packed: attributes.packed,
      }));
    },
    (reason) => {
      unit.report(item, `A member was not read: ${reason}.`);
      return [{ name: '', type: unknownType('member'), volatile: false, span }];
    },
  );
}

function bitWidth(unit: Unit, tokens: Token[]): number {
  const written = tokens.filter(({ kind }) => kind !== 'attribute');
  return Math.min(Math.max(readConstant(unit, written) ?? 1, 0), LONG_LONG.bits);
}

function defineEnum(unit: Unit, { name, bases, body }: TagParts, specifier: Token[]): CType {
  const { scope } = unit.place;
  const isScoped = unit.cpp && ['class', 'struct'].includes(specifier[1].text);
  const members = new Scope(scope);
  const values: number[] = [];
  let next: number | undefined = 0;
  for (const tokens of splitAt(body?.inner ?? [], ',')) {
    const equals = indexOfText(tokens, '=');
    if (equals < tokens.length) {
      next = unit.within({ scope: members }, () => readConstant(unit, tokens.slice(equals + 1)));
    }
    // An enumerator that rests on a missing macro stays undeclared, and so unknown.
    if (next === undefined || tokens.length === 0) continue;
    const binding = { kind: 'constant' as const, value: next, type: integerHolding([next]) };
    members.bindings.set(tokens[0].text, binding);
    if (!isScoped) scope.bindings.set(tokens[0].text, binding);
    values.push(next++);
  }
  const isPacked = readAttributes(unit, specifier).packed;
  const type = bases.length > 0 ? readTypeName(unit, bases).type : integerHolding(values, isPacked);
  if (name) bindTag(unit, scope, name.text, type, members);
  return type;
}

function integerHolding(values: number[], packed = false): CType {
  const narrow = [integer(1, false), CHAR, integer(2, false), SHORT];
  const fitting = [...(packed ? narrow : []), INT, UINT].find(({ bits, signed }) => {
    const lowest = signed ? -(2 ** (bits - 1)) : 0;
    return values.every((value) => value >= lowest && value < lowest + 2 ** bits);
  });
  return fitting ?? LONG_LONG;
}
