import { BASE_TYPES, isModifier, isTag } from './keywords';
import type { Item } from './outline';
import { hasText, type Token } from './tokens';

/** Drops a macro of a missing header that stands before a declaration: `MODULE(x) int y;`. */
export function withoutStrayCalls(item: Item): Item {
  let start = 0;
  while (isStrayCall(item.head.slice(start, start + 3))) start += 2;
  return start === 0 ? item : { ...item, head: item.head.slice(start) };
}

function isStrayCall([name, list, next]: (Token | undefined)[]): boolean {
  if (name?.kind !== 'name' || list?.text !== '()' || next === undefined) return false;
  return (
    next.kind === 'name' || (next.kind === 'keyword' && !['const', 'noexcept'].includes(next.text))
  );
}

/** The function alone, where half-typed text before it has run into its header. */
export function withoutLeadingText(item: Item): Item | undefined {
  const { head } = item;
  let start = head.findLastIndex(({ text }) => text === '()') - 1;
  if (
    !item.body ||
    head[start]?.kind !== 'name' ||
    hasText(head, 'operator') ||
    hasText(head, 'template<>')
  )
    return undefined;
  const isAt = (test: (token: Token) => boolean): boolean => start > 0 && test(head[start - 1]);
  while (isAt((token) => token.text === '*' || isModifier(token))) start--;
  if (isAt(({ kind }) => kind === 'name')) start--;
  while (isAt((token) => BASE_TYPES.has(token.text) || isModifier(token) || isTag(token))) start--;
  return start > 0 ? { ...item, head: head.slice(start), start: head[start].start } : undefined;
}
