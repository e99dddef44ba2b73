import { qualifierScope } from '../cpp/classes';
import { asPlainMethod } from '../cpp/constructors';
import { indexBlock, readUsing } from '../cpp/namespaces';
import { declareTemplate, isTemplateItem } from '../cpp/templates';
import { attempt, MAX_DEPENDENCY_DEPTH, Unreadable } from '../limits';
import type { SymbolId } from '../model';
import { declaredBy, type Item, outline } from '../syntax/outline';
import { withoutLeadingText, withoutStrayCalls } from '../syntax/recovery';
import { hasText, type Token } from '../syntax/tokens';
import { noteAnnotations } from './annotations';
import { declare } from './declarations';
import { defineFunction } from './functions';
import { type Entry, type Scope, SHARED_BUILTINS, tagKey } from './scope';
import { skipLoops } from './skipped-loops';
import type { Unit } from './unit';

/** The entries of a unit that are read whether or not anything names them. */
export interface Index {
  count: number;
  eager: Entry[];
}

/** Files each item under the names it declares. Most of a header is never read any further. */
export function indexItems(
  unit: Unit,
  tokens: Token[],
  where: Omit<Entry, 'item' | 'order'>,
  index: Index,
): void {
  for (const item of outline(tokens)) {
    if (unit.cpp && indexBlock(unit, item, where, index)) continue;
    const entry = { item, scope: where.scope, order: index.count++, cLinkage: where.cLinkage };
    noteAnnotations(unit, item);
    const definesData = fileEntry(entry, entry.scope, unit.cpp);
    if (isUsersOwn(unit, item) || takesEffectAlone(item, definesData)) index.eager.push(entry);
  }
}

/** Returns whether the entry declares anything but functions and tags. */
export function fileEntry(entry: Entry, scope: Scope, cpp: boolean): boolean {
  const { names, tags, hasData } = declaredBy(entry.item.head);
  for (const name of names) scope.defer(name, entry);
  for (const tag of tags) {
    scope.defer(tagKey(tag), entry);
    if (cpp) scope.defer(tag, entry);
  }
  return hasData;
}

export function isUsersOwn(unit: Unit, item: Item): boolean {
  const { map, file } = unit.source;
  return item.start >= 0 && map.spanOf(item.start, item.start + 1).file === file;
}

/** Whether it takes up memory, or changes what other names mean. */
function takesEffectAlone({ head, body }: Item, definesData: boolean): boolean {
  const first = head[0]?.kind === 'keyword' ? head[0].text : '';
  if (first === 'template<>') return false;
  if (
    ['using', 'namespace', 'template'].includes(first) ||
    (first === 'class' && head.length === 2)
  )
    return true;
  if (body) return !hasText(head, '__inline') && !hasText(head, 'static');
  if (!definesData || hasText(head, 'typedef')) return false;
  return !hasText(head, 'extern') || hasText(head, '=');
}

export function readEntry(unit: Unit, entry: Entry): void {
  if (unit.readEntries.has(entry)) return;
  unit.readEntries.add(entry);
  const { item, order, cLinkage } = entry;
  const scope = entry.scope === SHARED_BUILTINS ? unit.builtinScope : entry.scope;
  const references = new Set<SymbolId>();
  unit.within({ scope, order, cLinkage, references, body: undefined, instance: undefined }, () =>
    attempt(
      () => asDependency(unit, () => readItem(unit, { ...entry, scope })),
      (reason) => {
        const shorter = withoutLeadingText(item);
        giveUp(
          unit,
          shorter ? { head: item.head, start: item.start, end: shorter.start } : item,
          reason,
        );
        if (shorter) readEntry(unit, { ...entry, item: shorter });
      },
    ),
  );
}

export function asDependency<T>(unit: Unit, read: () => T): T {
  if (unit.dependencyDepth >= MAX_DEPENDENCY_DEPTH) {
    throw new Unreadable(
      `declarations depend on each other more than ${MAX_DEPENDENCY_DEPTH} deep`,
    );
  }
  unit.dependencyDepth++;
  try {
    return read();
  } finally {
    unit.dependencyDepth--;
  }
}

/** Of a header, only what the program would contain is reported: the rest may be a vendor's. */
export function giveUp(unit: Unit, item: Item, reason: string): void {
  if (!isUsersOwn(unit, item) && !takesEffectAlone(item, hasText(item.head, '='))) return;
  unit.report(item, `A declaration was not read: ${reason}.`);
  skipLoops(unit, item.body ? [...item.head, item.body] : item.head, reason);
}

function readItem(unit: Unit, entry: Entry): void {
  const item = withoutStrayCalls(entry.item);
  const [first]: (Token | undefined)[] = item.head;
  const keyword = first?.kind === 'keyword' ? first.text : '';
  if (keyword === '_Static_assert' || keyword === 'friend') return;
  if (keyword === 'using' || keyword === 'namespace') return readUsing(unit, item.head);
  if (isTemplateItem(item)) return declareTemplate(unit, entry);
  const head = keyword === 'template<>' ? item.head.slice(1) : item.head;
  const scope = (unit.cpp ? qualifierScope(unit, head) : undefined) ?? entry.scope;
  unit.within({ scope }, () =>
    readPlainItem(unit, asPlainMethod({ ...item, head }, scope), entry.scope),
  );
}

export function readPlainItem(unit: Unit, item: Item, home: Scope): void {
  if (hasText(item.head, 'operator') && unit.cpp) {
    if (!item.body) return;
    throw new Unreadable('conversion and allocation operators are not analysed');
  }
  if (!item.body) return declare(unit, item.head, item);
  const { overload, readBody } = defineFunction(unit, item);
  const isOnDemand = home.record !== undefined && !isUsersOwn(unit, item);
  if (isOnDemand) unit.bodiesOnDemand.set(overload.definition.id, readBody);
  else unit.waitingBodies.push(readBody);
}
