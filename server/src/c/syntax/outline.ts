import { isModifier, isTag } from './keywords';
import { type Extent, indexOfText, plainName, splitAt, type Token } from './tokens';

/** One declaration or definition of a file, namespace or record, found without parsing it. */
export interface Item extends Extent {
  /** Up to the semicolon or the body. */
  head: Token[];
  /** Of a function, a namespace or a linkage block. */
  body?: Token;
  /** The parameter declarations of an old-style definition. */
  oldStyle?: Token[];
}

const ACCESS = new Set(['public', 'private', 'protected']);

export function outline(tokens: Token[]): Item[] {
  const items: Item[] = [];
  for (let start = 0; start < tokens.length;) {
    const first = tokens[start];
    if (first.kind === 'asm' || first.text === ';' || first.text === '}') start++;
    else if (first.kind === 'keyword' && ACCESS.has(first.text)) start += 2;
    else {
      const { head, body, oldStyle, last } = readItem(tokens, start);
      items.push({ head, body, oldStyle, start: first.start, end: tokens[last].end });
      start = last + 1;
    }
  }
  return items;
}

type ItemParts = Omit<Item, keyof Extent> & { last: number };

function readItem(tokens: Token[], start: number): ItemParts {
  let initialized = false;
  for (let index = start; index < tokens.length; index++) {
    const token = tokens[index];
    if (token.text === ';') return { head: tokens.slice(start, index), last: index };
    if (token.text === '=') initialized = true;
    if (token.text === '{}' && opensBody(tokens, start, index, initialized)) {
      return { head: tokens.slice(start, index), body: token, last: index };
    }
    const body = token.text === '()' && !initialized ? oldStyleBody(tokens, index) : undefined;
    if (body !== undefined) {
      const oldStyle = tokens.slice(index + 1, body);
      return { head: tokens.slice(start, index + 1), oldStyle, body: tokens[body], last: body };
    }
  }
  return { head: tokens.slice(start), last: tokens.length - 1 };
}

function opensBody(tokens: Token[], start: number, brace: number, initialized: boolean): boolean {
  let before = brace - 1;
  while (before >= start && isModifier(tokens[before])) before--;
  if (before < start) return true;
  // After `=` it is a compound literal, unless a semicolon is missing before a function.
  if (tokens[before].text === '()') return !initialized || tokens[before - 1]?.kind === 'name';
  if (initialized) return false;
  const head = tokens.slice(start, brace);
  const isBlock = head.some(({ kind, text }) => kind === 'keyword' && text === 'namespace');
  if (isBlock || tokens[before].kind === 'string') return true;
  const endsMemberInitializer =
    tokens[before].kind === 'name' && head.some(({ text }) => text === ':');
  return !head.some(isTag) && head.some(({ text }) => text === '()') && !endsMemberInitializer;
}

/** In `f(a, b) int a; char *b; {`, the place of the body. */
function oldStyleBody(tokens: Token[], list: number): number | undefined {
  const next = tokens[list + 1];
  if (next?.kind !== 'name' && next?.kind !== 'keyword') return undefined;
  const names = splitAt(tokens[list].inner, ',');
  if (!names.every((name) => name.length === 1 && name[0].kind === 'name')) return undefined;
  let semicolon = list;
  for (let left = names.length; left > 0; left--) {
    semicolon = indexOfText(tokens, ';', semicolon + 1);
    if (tokens[semicolon + 1]?.text === '{}') return semicolon + 1;
  }
  return undefined;
}

export interface Declared {
  /** Ordinary names, enumerators included. */
  names: string[];
  tags: string[];
  /** Whether some declarator is not a function's. */
  hasData: boolean;
}

/** What a declaration introduces, read from its tokens so that headers need not be parsed. */
export function declaredBy(head: Token[]): Declared {
  const declared: Declared = { names: [], tags: [], hasData: false };
  collectTags(head, declared);
  collectDeclarators(head, declared);
  return declared;
}

/** The parts of `struct name : bases { body }`, whose keyword is at `start`. */
export interface TagParts {
  name?: Token;
  bases: Token[];
  body?: Token;
  next: number;
}

export function readTag(tokens: Token[], start: number): TagParts {
  let next = start + 1;
  while (tokens[next]?.kind === 'attribute' || isTag(tokens[next])) next++;
  const name = tokens[next]?.kind === 'name' ? tokens[next++] : undefined;
  const brace = tokens[next]?.text === ':' ? indexOfText(tokens, '{}', next) : next;
  if (tokens[brace]?.text !== '{}') return { name, bases: [], next };
  return { name, bases: tokens.slice(next + 1, brace), body: tokens[brace], next: brace + 1 };
}

function collectTags(tokens: Token[], declared: Declared): void {
  tokens.forEach((token, index) => {
    if (!isTag(token)) return;
    const { name, body } = readTag(tokens, index);
    if (!body) return;
    if (name) declared.tags.push(name.path?.[0].name ?? name.text);
    if (token.text !== 'enum') return collectTags(body.inner, declared);
    body.inner.forEach((enumerator, place) => {
      if (place === 0 || body.inner[place - 1].text === ',') declared.names.push(enumerator.text);
    });
  });
}

const ENDS_DECLARATOR = new Set([',', '=', '[]', '()', '{}', '__attribute__', 'asm']);

function collectDeclarators(tokens: Token[], declared: Declared): void {
  let named = false;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const next: Token | undefined = tokens[index + 1];
    if (isTag(token)) index = readTag(tokens, index).next - 1;
    else if (token.text === '=') index = indexOfText(tokens, ',', index) - 1;
    else if (token.text === ',') named = false;
    else if (token.text === '__typeof__') index++;
    else if (token.text === '()' && !named) {
      collectDeclarators(token.inner, declared);
      named = true;
    } else if (token.kind === 'name' && ENDS_DECLARATOR.has(next?.text ?? ',')) {
      if (groupsDeclarator(next, tokens[index + 2])) continue;
      declared.names.push(plainName(token));
      declared.hasData ||= next?.text !== '()';
      named = true;
    }
  }
}

/** Whether these are the first parentheses of `(*f)(int)` or `(*rows)[8]`, and so no parameters. */
export function groupsDeclarator(group: Token | undefined, after: Token | undefined): boolean {
  return group?.text === '()' && (after?.text === '()' || after?.text === '[]');
}
