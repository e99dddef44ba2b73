import { TokenTree } from './token-tree';
import { C_KEYWORDS, CPP_KEYWORDS, SOFT_KEYWORDS } from './keywords';
import { readNumberRun } from './number-runs';
import { spelling } from './spellings';
import { makeToken, type Token, visitTokens } from './tokens';

const NUMBER = /\.?\d(?:[eEpP][+-]|'(?=\w)|[\w.])*/y;
const QUOTED = /(?:u8|[LuU])?(["'])/y;
const SYMBOL = /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||: ?:(?!:)|[-+*/%&|^<>=!]=|[^]/y;
const DECLARATION_GOES_ON = /\s*(?:[A-Za-z_*]|\(\s*\*)/y;
const PUNCTUATION = new Set('()[]{};,');
const SPACE = 32;

/** Never throws: brackets that do not match are closed where the writer most likely meant to. */
export function tokenize(text: string, cpp: boolean, from = 0): Token[] {
  const tree = new TokenTree(cpp);
  const keywords = cpp ? CPP_KEYWORDS : C_KEYWORDS;
  let position = from;
  while (position < text.length) {
    if (text.charCodeAt(position) <= SPACE) {
      position++;
      continue;
    }
    const run = tree.expectsElement() ? readNumberRun(text, position) : undefined;
    const token = run ?? readToken(text, position);
    if (token.kind === 'name') markKeyword(token, keywords, text, tree.last());
    tree.add(token);
    position = token.end;
  }
  return tree.finish();
}

/** For text that is not part of the preprocessed unit, so that its offsets mean nothing there. */
export function tokenizeDetached(text: string, cpp: boolean): Token[] {
  const tokens = tokenize(text, cpp);
  visitTokens(tokens, (token) => {
    token.start = token.end = -1;
  });
  return tokens;
}

function readToken(text: string, start: number): Token {
  const first = text[start];
  if (PUNCTUATION.has(first)) return makeToken('symbol', first, start, start + 1);
  const number = first <= '9' ? matchAt(NUMBER, text, start) : undefined;
  if (number) return makeToken('number', number, start, start + number.length);
  let end = start;
  while (isNameCharacter(text.charCodeAt(end))) end++;
  const opening = text[end] === '"' || text[end] === "'" ? matchAt(QUOTED, text, start) : undefined;
  if (opening) return readQuoted(text, start, opening);
  if (end > start) return makeToken('name', spelling(text.slice(start, end)), start, end);
  const symbol = matchAt(SYMBOL, text, start) ?? first;
  // The preprocessor knows no `::`, and parts its colons where a macro spells it.
  return makeToken('symbol', symbol === ': :' ? '::' : symbol, start, start + symbol.length);
}

/** A quote that its line does not close stands for itself, and so spoils only its own statement. */
function readQuoted(text: string, start: number, opening: string): Token {
  const quote = opening.slice(-1);
  let end = start + opening.length;
  while (end < text.length && text[end] !== quote && text[end] !== '\n') {
    end += text[end] === '\\' ? 2 : 1;
  }
  if (text[end] !== quote) return makeToken('symbol', quote, start, start + opening.length);
  return makeToken(
    quote === '"' ? 'string' : 'character',
    spelling(text.slice(start, end + 1)),
    start,
    end + 1,
  );
}

function markKeyword(
  token: Token,
  keywords: Map<string, string>,
  text: string,
  last?: Token,
): void {
  const keyword = keywords.get(token.text) ?? softKeyword(token, text, last);
  if (keyword === undefined) return;
  token.kind = 'keyword';
  token.text = keyword;
}

function softKeyword(token: Token, text: string, last?: Token): string | undefined {
  if (!SOFT_KEYWORDS.has(token.text) || last?.text === '.' || last?.text === '->') return undefined;
  const endsType = token.text === 'restrict' && (last === undefined || last.text === '*');
  const goesOn = matchAt(DECLARATION_GOES_ON, text, token.end);
  const isProduct =
    goesOn?.trim() === '*' &&
    ((last?.kind === 'symbol' && last.text !== '*') ||
      last === undefined ||
      last.text === 'return');
  const isKeyword = endsType || (goesOn !== undefined && !isProduct);
  return isKeyword ? `__${token.text}` : undefined;
}

function matchAt(pattern: RegExp, text: string, position: number): string | undefined {
  pattern.lastIndex = position;
  return pattern.test(text) ? text.slice(position, pattern.lastIndex) : undefined;
}

const NAME_CHARACTERS = Array.from({ length: 128 }, (_, code) =>
  /[\w$]/.test(String.fromCharCode(code)),
);

function isNameCharacter(code: number): boolean {
  return code < NAME_CHARACTERS.length ? NAME_CHARACTERS[code] : code >= NAME_CHARACTERS.length;
}
