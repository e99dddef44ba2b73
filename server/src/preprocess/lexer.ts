import type { SourceFile } from '../project/source';
import { Token, type Spacing, type TokenKind } from './token';

export type Language = 'c' | 'linker';

/** Compilers accept blanks between the backslash and the line end. */
const SPLICE = /\\[ \t]*(?:\r\n?|\n)/g;
const NUMBER = /\.?\d(?:[eEpP][+-]|[\w.$]){0,4096}/y;
const PUNCTUATOR = /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[!-~]/y;
const HEADER_NAME = /<[^>\r\n]*>|"[^"\r\n]*"/y;
const REST_OF_LINE = /[^\r\n]*/y;
/** The upper bounds keep the regular expression's stack and backtracking small. */
const TABLE = /\.?\d[\w.]{0,64}(?:[ \t\r\n,{}+-]+\.?\d[\w.]{0,64}){16,4096}(?![\w.])/y;
/** As MATLAB scripts write them: `1.5, (float)-2.5, (float)3e-4`. */
const CAST_TABLE =
  /\.?\d[\w.]{0,64}(?=[ \t\r\n,{}]+(\(\w+\)))(?:[ \t\r\n,{}]+\1 ?[+-]?\.?\d(?:[eE][+-]|[\w.]){0,64}){16,4096}(?![\w.])/y;
const ANNOTATION = /^\/[/*][\s/*!]*stallscope-(?:ignore|assume)\b/;

const TAB = 9;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const APOSTROPHE = 39;
const STAR = 42;
const DOT = 46;
const SLASH = 47;
const BACKSLASH = 92;

const NAME_CHARACTERS = asciiSet(/[\w$]/);
const DIGITS = asciiSet(/\d/);
const LONE_PUNCTUATORS = asciiSet(/[(){}[\],;~?:]/);

function asciiSet(pattern: RegExp): boolean[] {
  return Array.from({ length: 128 }, (_, code) => pattern.test(String.fromCharCode(code)));
}

/** What the next token may be besides the ordinary kinds. */
export type Expectation = 'plain' | 'table' | 'header-name';

/** Reads preprocessing tokens from a file, or from the part of it between two offsets. */
export class Lexer {
  /** Where a comment that never ends begins. */
  unterminatedComment: number | undefined;
  /** The text with line splices taken out; `position` counts in it. */
  private readonly text: string;
  private readonly splices: { position: number; length: number }[] = [];
  private position = 0;
  private nextSplice = 0;
  /** From `position` to the file's offset. */
  private shift: number;
  private spacing: Spacing = '\n';
  private gapStart = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly language: Language,
    start = 0,
    end = file.text.length,
  ) {
    let removed = 0;
    this.shift = start;
    this.text = file.text.slice(start, end).replace(SPLICE, (splice: string, offset: number) => {
      this.splices.push({ position: offset - removed, length: splice.length });
      removed += splice.length;
      return '';
    });
  }

  next(expectation: Expectation): Token | undefined {
    const annotation = this.skipBlanks();
    if (annotation) return annotation;
    if (this.position >= this.text.length) return undefined;
    const start = this.position;
    this.passSplices(start);
    const token = this.finish(this.scan(expectation), start);
    this.spacing = '';
    return token;
  }

  /** Stops early at a comment that is addressed to us. */
  private skipBlanks(): Token | undefined {
    const { text } = this;
    this.gapStart = this.position;
    for (;;) {
      const code = text.charCodeAt(this.position);
      if (code === LINE_FEED || code === CARRIAGE_RETURN) {
        this.spacing = '\n';
        this.position++;
      } else if (code === SPACE || (code >= TAB && code < CARRIAGE_RETURN)) {
        this.spacing ||= ' ';
        this.position++;
      } else {
        const start = this.position;
        if (!this.skipComment(code)) return undefined;
        this.spacing ||= ' ';
        if (ANNOTATION.test(text.slice(start, this.position))) {
          this.passSplices(start);
          return this.finish('annotation', start);
        }
        this.gapStart = this.position;
      }
    }
  }

  private skipComment(code: number): boolean {
    // A stray byte-order mark, a NUL or a no-break space is taken as a comment: it must not be copied.
    if (code < SPACE || code === 0xfeff || code === 0xa0 || code === 0x3000) {
      this.position++;
      return true;
    }
    if (code !== SLASH) return false;
    const second = this.text.charCodeAt(this.position + 1);
    if (second === SLASH) return this.match(REST_OF_LINE);
    if (second !== STAR) return false;
    const close = this.text.indexOf('*/', this.position + 2);
    if (close < 0) {
      this.passSplices(this.position);
      this.unterminatedComment = this.position + this.shift;
    }
    this.position = close < 0 ? this.text.length : close + 2;
    return true;
  }

  private scan(expectation: Expectation): TokenKind {
    const code = this.text.charCodeAt(this.position);
    if (expectation === 'header-name' && this.match(HEADER_NAME)) return 'string';
    if (DIGITS[code] || (code === DOT && DIGITS[this.text.charCodeAt(this.position + 1)])) {
      if (expectation === 'table' && this.matchTable()) return 'table';
      this.match(NUMBER);
      return 'number';
    }
    if (NAME_CHARACTERS[code]) return this.scanName();
    if (this.opensQuote(code)) return this.scanQuoted(code);
    if (!LONE_PUNCTUATORS[code] && this.match(PUNCTUATOR)) return 'punctuator';
    this.position++;
    while (code > 0x7f && this.text.charCodeAt(this.position) > 0x7f) this.position++;
    return LONE_PUNCTUATORS[code] ? 'punctuator' : 'other';
  }

  private scanName(): TokenKind {
    const start = this.position;
    let code = this.text.charCodeAt(++this.position);
    while (NAME_CHARACTERS[code]) code = this.text.charCodeAt(++this.position);
    const prefixed =
      this.opensQuote(code) && /^(L|U|u8?)$/.test(this.text.slice(start, this.position));
    return prefixed ? this.scanQuoted(code) : 'name';
  }

  private opensQuote(code: number): boolean {
    return code === QUOTE || (code === APOSTROPHE && this.language === 'c');
  }

  /** Without its closing quote it runs to the end of the line, as in gcc. */
  private scanQuoted(quote: number): TokenKind {
    while (++this.position < this.text.length) {
      const code = this.text.charCodeAt(this.position);
      if (code === LINE_FEED || code === CARRIAGE_RETURN) return 'other';
      if (code === BACKSLASH && this.language === 'c') this.position++;
      if (code === quote) {
        this.position++;
        return quote === QUOTE ? 'string' : 'character';
      }
    }
    this.position = this.text.length;
    return 'other';
  }

  /** Matches in the file's own text, where a line splice ends the table. */
  private matchTable(): boolean {
    return [TABLE, CAST_TABLE].some((pattern) => {
      pattern.lastIndex = this.position + this.shift;
      if (!pattern.test(this.file.text)) return false;
      this.position = pattern.lastIndex - this.shift;
      return true;
    });
  }

  private match(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) return false;
    this.position = pattern.lastIndex;
    return true;
  }

  private finish(kind: TokenKind, start: number): Token {
    const text = this.text.slice(start, this.position);
    const startShift = this.shift;
    const gapStart = this.gapStart + startShift;
    this.passSplices(this.position - 1);
    const literal = this.shift === startShift;
    const { spacing, file } = this;
    const end = this.position + this.shift;
    return new Token(kind, text, spacing, file, start + startShift, end, literal ? gapStart : -1);
  }

  /** Accounts for the splices up to `position`, none of which may be copied as white space. */
  private passSplices(position: number): void {
    while (this.nextSplice < this.splices.length) {
      const splice = this.splices[this.nextSplice];
      if (splice.position > position) return;
      this.shift += splice.length;
      this.gapStart = Math.max(this.gapStart, splice.position);
      this.nextSplice++;
    }
  }
}

/** All tokens between two offsets, for short texts with no directives. */
export function tokenize(
  file: SourceFile,
  language: Language,
  start?: number,
  end?: number,
): Token[] {
  const lexer = new Lexer(file, language, start, end);
  const tokens: Token[] = [];
  for (let token = lexer.next('plain'); token; token = lexer.next('plain')) {
    if (token.kind !== 'annotation') tokens.push(tokens.length ? token : token.withSpacing(''));
  }
  return tokens;
}
