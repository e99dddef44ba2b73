import type { SourceFile, Span } from '../project/source';

export type TokenKind =
  | 'name'
  | 'number'
  | 'string'
  | 'character'
  | 'punctuator'
  /** A long run of numbers, signs, commas and braces. Its only name is that of a cast, if any. */
  | 'table'
  /** A comment addressed to us. */
  | 'annotation'
  | 'other';

/** What lies before a token. */
export type Spacing = '' | ' ' | '\n';

/** Tokens are shared between translation units, so a change always makes a copy. */
export class Token {
  constructor(
    readonly kind: TokenKind,
    readonly text: string,
    readonly spacing: Spacing,
    /** With `start` and `end`: where the user sees it. */
    readonly file: SourceFile,
    readonly start: number,
    readonly end: number,
    /** Where the plain white space before it begins; -1 unless `text` stands at `start`. */
    readonly gapStart: number,
    /** A macro's name met inside its own expansion, which is never expanded again. */
    readonly painted = false,
  ) {}

  get literal(): boolean {
    return this.gapStart >= 0;
  }

  get span(): Span {
    return { file: this.file.path, start: this.start, end: this.end };
  }

  withSpacing(spacing: Spacing): Token {
    if (spacing === this.spacing) return this;
    const { kind, text, file, start, end, gapStart, painted } = this;
    return new Token(kind, text, spacing, file, start, end, gapStart, painted);
  }

  paint(): Token {
    const { kind, text, spacing, file, start, end, gapStart } = this;
    return new Token(kind, text, spacing, file, start, end, gapStart, true);
  }
}

export type Site = Pick<Token, 'file' | 'start' | 'end'>;

/** A token that the user did not write at `site`. */
export function generatedToken(kind: TokenKind, text: string, spacing: Spacing, site: Site): Token {
  return new Token(kind, text, spacing, site.file, site.start, site.end, -1);
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, spacing }, index) => (index && spacing ? ` ${text}` : text)).join('');
}

/** From the first token to the last; `fallback` for none. */
export function spanOfTokens(tokens: readonly Token[], fallback: Span): Span {
  if (tokens.length === 0) return fallback;
  const span = tokens[0].span;
  for (const token of tokens) {
    if (token.file.path !== span.file) continue;
    span.start = Math.min(span.start, token.start);
    span.end = Math.max(span.end, token.end);
  }
  return span;
}
