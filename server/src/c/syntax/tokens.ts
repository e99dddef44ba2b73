/** Offsets in the preprocessed text; negative for text that the user did not write. */
export interface Extent {
  start: number;
  end: number;
}

/** Tokens form a tree: a pair of brackets is one token, spelled `()`, `[]` or `{}`. */
export interface Token extends Extent {
  kind:
    | 'name'
    | 'keyword'
    | 'number'
    | 'string'
    | 'character'
    | 'symbol'
    | 'group'
    | 'numbers'
    | 'attribute'
    | 'asm';
  text: string;
  inner: Token[];
  /** Of `numbers`: consecutive plain numbers of an initialiser list. */
  values?: number[];
  /** Of `numbers`: the type that each is cast to, or nothing. */
  cast?: string;
  /** Of a C++ name with `::` or template arguments. */
  path?: PathSegment[];
  unclosed?: boolean;
}

export interface PathSegment {
  name: string;
  arguments?: Token[];
}

const NO_TOKENS: Token[] = [];

export function makeToken(kind: Token['kind'], text: string, start: number, end: number): Token {
  return { kind, text, start, end, inner: NO_TOKENS };
}

/** The `c` of `a::b::c<d>`. */
export function plainName({ text, path }: Token): string {
  return path?.at(-1)?.name ?? text;
}

export function extentOf(parts: readonly Extent[]): Extent {
  return { start: parts[0]?.start ?? -1, end: parts.at(-1)?.end ?? -1 };
}

/** The place of the next token spelled `text`, or the end. */
export function indexOfText(tokens: Token[], text: string, from = 0): number {
  let index = from;
  while (index < tokens.length && tokens[index].text !== text) index++;
  return index;
}

export function hasText(tokens: Token[], text: string): boolean {
  return indexOfText(tokens, text) < tokens.length;
}

/** A separator at the very end opens no further part. */
export function splitAt(tokens: Token[], separator: string): Token[][] {
  const parts: Token[][] = [];
  for (let start = 0; start < tokens.length;) {
    const end = indexOfText(tokens, separator, start);
    parts.push(tokens.slice(start, end));
    start = end + 1;
  }
  return parts;
}

/** Visits the tokens at every depth, in source order. */
export function visitTokens(
  tokens: Token[],
  visit: (token: Token, previous?: Token) => void,
): void {
  tokens.forEach((token, index) => {
    visit(token, tokens[index - 1]);
    visitTokens(token.inner, visit);
  });
}
