import { MAX_BRACKET_DEPTH } from '../limits';
import { ASM_KEYWORDS, ATTRIBUTE_KEYWORDS, isStatementKeyword } from './keywords';
import { fusePaths } from './paths';
import { makeToken, type Token } from './tokens';

/** Stands for the contents of brackets that nest too deeply. */
export const TOO_DEEP = '<too deep>';

interface OpenGroup {
  group: Token;
  isInitializer: boolean;
  holdsSemicolons: boolean;
}

const GROUP_OF_OPENER = new Map(Object.entries({ '(': '()', '[': '[]', '{': '{}' }));

/** Nests tokens by their brackets as they arrive. */
export class TokenTree {
  private readonly outer: OpenGroup[] = [];
  private open: OpenGroup = {
    group: { ...makeToken('group', '', 0, 0), inner: [] },
    isInitializer: false,
    holdsSemicolons: true,
  };
  private droppedDepth = 0;

  constructor(private readonly cpp: boolean) {}

  last(): Token | undefined {
    const { inner } = this.open.group;
    return inner.length > 0 ? inner[inner.length - 1] : undefined;
  }

  expectsElement(): boolean {
    return this.open.isInitializer && (this.last()?.text ?? ',') === ',';
  }

  add(token: Token): void {
    const symbol = token.kind === 'symbol' ? token.text : '';
    const opened = GROUP_OF_OPENER.get(symbol);
    const closes = symbol === ')' || symbol === ']' || symbol === '}';
    if (this.droppedDepth > 0) this.droppedDepth += Number(opened !== undefined) - Number(closes);
    else if (opened) this.begin(token, opened);
    else if (closes) this.close(token);
    else if (symbol !== '' && symbol !== ';' && isOperatorKeyword(this.last())) {
      nameOperator(this.open.group.inner, token);
    } else {
      while (symbol === ';' && !this.open.holdsSemicolons) this.abandon();
      this.open.group.inner.push(token);
    }
  }

  finish(): Token[] {
    while (this.outer.length > 0) this.abandon();
    return this.cpp ? fusePaths(this.open.group.inner) : this.open.group.inner;
  }

  private begin(opener: Token, text: string): void {
    if (this.outer.length >= MAX_BRACKET_DEPTH) {
      this.open.group.inner.push({ ...opener, text: TOO_DEEP });
      this.droppedDepth = 1;
      return;
    }
    const before = this.last()?.text;
    const isInitializer = text === '{}' && (before === '=' || this.open.isInitializer);
    const holdsSemicolons = text === '{}' ? !isInitializer : before === 'for';
    const group = makeToken('group', text, opener.start, opener.end);
    group.inner = [];
    this.outer.push(this.open);
    this.open = { group, isInitializer, holdsSemicolons };
  }

  private close(closer: Token): void {
    while (closer.text === '}' && /^[([]/.test(this.open.group.text)) this.abandon();
    if (this.open.group.text[1] === closer.text) this.leave(closer.end);
    else this.open.group.inner.push(closer);
  }

  /** Ends a group that lacks its closer. A body gives back the functions that it swallowed. */
  private abandon(): void {
    const { group } = this.open;
    const swallowed = group.text === '{}' ? group.inner.splice(nextFunction(group.inner)) : [];
    group.unclosed = true;
    this.leave(this.last()?.end ?? group.end);
    for (const token of swallowed) this.open.group.inner.push(token);
  }

  private leave(end: number): void {
    const { group } = this.open;
    group.end = end;
    if (this.cpp) group.inner = fusePaths(group.inner);
    this.open = this.outer.pop() ?? this.open;
    appendGroup(this.open.group.inner, group);
  }
}

/** Attributes and inline assembly become one token with their parentheses. */
function appendGroup(tokens: Token[], group: Token): void {
  const keywordIndex = tokens.length - (tokens.at(-1)?.text === 'volatile' ? 2 : 1);
  const keyword = group.text === '()' && keywordIndex >= 0 ? tokens[keywordIndex] : undefined;
  const [first] = group.inner;
  if (isOperatorKeyword(tokens.at(-1))) nameOperator(tokens, group);
  else if (keyword && ASM_KEYWORDS.has(keyword.text)) {
    tokens.splice(keywordIndex, 2, makeToken('asm', 'asm', keyword.start, group.end));
  } else if (keyword && ATTRIBUTE_KEYWORDS.has(keyword.text)) {
    const isAlignas = /alignas/i.test(keyword.text);
    const inner = isAlignas ? [{ ...keyword, text: 'aligned' }, group] : (first?.inner ?? []);
    tokens.splice(keywordIndex, 2, attribute(keyword.start, group.end, inner));
  } else if (group.text === '[]' && first?.text === '[]') {
    tokens.push(attribute(group.start, group.end, first.inner));
  } else {
    tokens.push(group);
  }
}

function isOperatorKeyword(token: Token | undefined): boolean {
  return token?.kind === 'keyword' && token.text === 'operator';
}

/** `operator +` is a name like any other. */
function nameOperator(tokens: Token[], symbol: Token): void {
  const start = tokens.pop()?.start ?? symbol.start;
  tokens.push(makeToken('name', `operator${symbol.text}`, start, symbol.end));
}

function attribute(start: number, end: number, inner: Token[]): Token {
  return { ...makeToken('attribute', '__attribute__', start, end), inner };
}

function nextFunction(tokens: Token[]): number {
  let start = 0;
  for (const [index, token] of tokens.entries()) {
    const isHeader = tokens[index - 1]?.text === '()' && tokens[index - 2]?.kind === 'name';
    if (token.text === '{}' && isHeader && index - start > 2) {
      const header = tokens.slice(start, index);
      if (!header.some(isStatementKeyword)) return start;
    }
    if (token.text === ';' || token.text === '{}') start = index + 1;
  }
  return tokens.length;
}
