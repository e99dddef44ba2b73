import { MAX_DEPENDENCY_DEPTH } from '../limits';
import { isTypeKeyword } from './keywords';
import { makeToken, type PathSegment, type Token } from './tokens';

/** No list of template arguments is longer; the bound keeps a run of `<` from costing its square. */
const MAX_ARGUMENT_TOKENS = MAX_DEPENDENCY_DEPTH * 2;
const NEVER_IN_ARGUMENTS = new Set('; {} && || | ? = == != <= >= << . -> ++ --'.split(' '));
const NEVER_IN_QUALIFIED = new Set('; {} && || ? ='.split(' '));
const NEVER_IN_HEADER = new Set([';']);
const FOLLOWS_ARGUMENTS = new Set('() :: ; {} * & , :'.split(' '));

/**
 * Makes one name of each `a::b<c, d>::e`, so that the commas and angles inside mislead nothing.
 * `template <...>` becomes one keyword that holds its parameters.
 */
export function fusePaths(tokens: Token[]): Token[] {
  if (!tokens.some(({ text }) => text === '<' || text === '::')) return tokens;
  const fused: Token[] = [];
  for (let index = 0; index < tokens.length;) {
    const { token, next } = readHeader(tokens, index) ?? readPath(tokens, index);
    fused.push(token);
    index = next;
  }
  return fused;
}

interface Angles {
  inner: Token[];
  hasComma: boolean;
  next: number;
}

interface Fused {
  token: Token;
  next: number;
}

function readHeader(tokens: Token[], index: number): Fused | undefined {
  const keyword = tokens[index];
  if (keyword.text !== 'template') return undefined;
  const list = readAngles(tokens, index + 1, NEVER_IN_HEADER);
  if (!list) return undefined;
  return {
    token: { ...keyword, text: 'template<>', inner: fusePaths(list.inner) },
    next: list.next,
  };
}

function readPath(tokens: Token[], start: number): Fused {
  const path: PathSegment[] = tokens[start].text === '::' ? [{ name: '' }] : [];
  let next = start;
  for (let index = start + path.length; tokens[index]?.kind === 'name';) {
    const list = readAngles(
      tokens,
      index + 1,
      path.length > 0 ? NEVER_IN_QUALIFIED : NEVER_IN_ARGUMENTS,
    );
    const isList = list && (path.length > 0 || looksLikeArguments(list, tokens[list.next]));
    path.push({ name: tokens[index].text, arguments: isList ? fusePaths(list.inner) : undefined });
    next = isList ? list.next : index + 1;
    if (tokens[next]?.text !== '::') break;
    index = next + (tokens[next + 1]?.text === 'template' ? 2 : 1);
  }
  if (tokens[next]?.text === '::' && tokens[next + 1]?.text === '~' && tokens[next + 2]) {
    path.push({ name: `~${tokens[next + 2].text}` });
    next += 3;
  }
  if (next <= start + 1) return { token: tokens[start], next: start + 1 };
  const text = path.map(({ name }) => name).join('::');
  const token = { ...makeToken('name', text, tokens[start].start, tokens[next - 1].end), path };
  return { token, next };
}

function readAngles(tokens: Token[], open: number, excluded: Set<string>): Angles | undefined {
  if (tokens[open]?.text !== '<') return undefined;
  const inner: Token[] = [];
  let depth = 1;
  let hasComma = false;
  for (const [offset, token] of tokens.slice(open + 1, open + MAX_ARGUMENT_TOKENS).entries()) {
    const { text } = token;
    if (excluded.has(text)) return undefined;
    hasComma ||= text === ',' && depth === 1;
    if (text === '<') depth++;
    if (text === '>' || text === '>>') depth -= text.length;
    if (depth < 0) return undefined;
    if (depth === 0) {
      if (text === '>>') inner.push({ ...token, text: '>' });
      return { inner, hasComma, next: open + offset + 2 };
    }
    inner.push(token);
  }
  return undefined;
}

/** Tells `f<a, b>(c)` from the two comparisons of `g(a < b, c > d)`. */
function looksLikeArguments({ inner, hasComma }: Angles, after: Token | undefined): boolean {
  if (after === undefined || FOLLOWS_ARGUMENTS.has(after.text)) return true;
  return inner.some(isTypeKeyword) || !hasComma;
}
