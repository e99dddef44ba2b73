import { MAX_BRACKET_DEPTH, Unreadable } from '../limits';
import { isModifier, isTag, isTypeKeyword } from './keywords';
import { groupsDeclarator, readTag } from './outline';
import { TOO_DEEP } from './token-tree';
import { type Extent, extentOf, indexOfText, type Token } from './tokens';

/**
 * What the grammar sees of some tokens. It cannot know which names are types, so it is told:
 * all specifiers of a type read `int`, an operand `0` and a declared name `x`. That leaves it no
 * ambiguity, hides TI's keywords from it, and lets all phrases of one shape share one parse.
 */
export interface Word extends Extent {
  shape: string;
  /** Qualifiers and attributes join the word before them. */
  tokens: Token[];
}

export interface Names {
  cpp: boolean;
  classify(name: Token): 'type' | 'value' | 'unknown';
}

const TYPE = 'int';
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>)?=$/;
const TYPE_LIKE = /[a-z]|INT|CHAR|WORD|BYTE|PTR|LONG|SHORT|FLOAT|_T$|^[USI]\d+$/;

export function declarationWords(tokens: Token[], names: Names): Word[] {
  const words: Word[] = [];
  addDeclaration(words, tokens, names);
  return words;
}

export function expressionWords(tokens: Token[], names: Names): Word[] {
  const words: Word[] = [];
  addExpression(words, tokens, names);
  return words;
}

/** Whether a statement, or what parentheses hold, begins with a type. */
export function startsDeclaration(tokens: Token[], names: Names): boolean {
  const [first, second, third]: (Token | undefined)[] = tokens;
  if (first === undefined) return false;
  if (first.text === '__extension__') return startsDeclaration(tokens.slice(1, 4), names);
  const constructs = names.cpp && second?.text === '()' && !groupsDeclarator(second, third);
  if (isModifier(first)) return true;
  if (isTypeKeyword(first)) return !constructs || first.text === '__typeof__';
  if (first.kind !== 'name') return false;
  const meaning = names.classify(first);
  if (meaning === 'type') return !constructs && !ASSIGNMENT.test(second?.text ?? '');
  if (meaning === 'value' || second === undefined) return false;
  if (second.kind === 'name' || isModifier(second) || isTypeKeyword(second)) return true;
  return declaresPointer(tokens, names);
}

/** `Unknown *` and `Unknown *name = ...` cannot be products; `Unknown *name;` would be an idle one. */
function declaresPointer(tokens: Token[], names: Names): boolean {
  const isMark = ({ text }: Token): boolean => text === '*' || (names.cpp && text === '&');
  const [, second, third, fourth]: (Token | undefined)[] = tokens;
  if (second.text === '()') return second.inner[0]?.text === '*' && groupsDeclarator(second, third);
  if (!isMark(second)) return false;
  if (third === undefined || isMark(third) || isModifier(third)) return true;
  return third.kind === 'name' && ['=', ',', '[]', ';'].includes(fourth?.text ?? ';');
}

function add(words: Word[], shape: string, tokens: Token[], extent = extentOf(tokens)): void {
  words.push({ shape, tokens, start: extent.start, end: extent.end });
}

function addGroup(words: Word[], group: Token, addInner: () => void): void {
  if (group.unclosed) throw new Unreadable(`'${group.text[0]}' is not closed`);
  add(words, group.text[0], [group], { start: group.start, end: group.start + 1 });
  addInner();
  add(words, group.text[1], [], { start: group.end - 1, end: group.end });
}

function addSymbol(words: Word[], token: Token): void {
  if (token.text === TOO_DEEP) {
    throw new Unreadable(`brackets nest more than ${MAX_BRACKET_DEPTH} deep`);
  }
  add(words, token.text, [token]);
}

function addDeclaration(words: Word[], tokens: Token[], names: Names): void {
  const end = specifiersEnd(tokens, names);
  const first = tokens[0]?.start ?? -1;
  add(words, TYPE, tokens.slice(0, end), { start: first, end: tokens[end - 1]?.end ?? first });
  addDeclarators(words, tokens.slice(end), names);
}

/** With no type among the specifiers, the type is an implicit `int`. */
function specifiersEnd(tokens: Token[], names: Names): number {
  let typed = false;
  let index = 0;
  while (index < tokens.length) {
    const token = tokens[index];
    const isName = token.kind === 'name';
    if (isName && isStrayMacro(tokens, index, names)) index++;
    else if (isModifier(token)) index++;
    else if (isTypeKeyword(token) || (isName && !typed && namesType(tokens, index, names))) {
      typed = true;
      if (isTag(token)) index = readTag(tokens, index).next;
      else index += token.text === '__typeof__' ? 2 : 1;
    } else break;
  }
  return index;
}

/** A macro of a missing header, as in `DLL_API void f()` or `int FAR x`. */
function isStrayMacro(tokens: Token[], index: number, names: Names): boolean {
  let following = index + 1;
  while (following < tokens.length && isModifier(tokens[following])) following++;
  const next: Token | undefined = tokens[following];
  if (next?.kind !== 'name' && !isTypeKeyword(next)) return false;
  if (names.classify(tokens[index]) === 'type') return false;
  const after: Token | undefined = tokens[following + 1];
  const typeFollows = isTypeKeyword(next) || after?.kind === 'name' || after?.text === '*';
  const isType = (token: Token): boolean =>
    isTypeKeyword(token) || (token.kind === 'name' && names.classify(token) === 'type');
  return typeFollows || tokens.slice(0, index).some(isType);
}

function namesType(tokens: Token[], index: number, names: Names): boolean {
  const next: Token | undefined = tokens[index + 1];
  if (next?.text === '=') return false;
  if (names.classify(tokens[index]) === 'type') return true;
  if (next === undefined || next.text === '[]') return index === 0;
  if (next.text === '()') return groupsDeclarator(next, tokens[index + 2]);
  return next.text !== ',';
}

function addDeclarators(words: Word[], tokens: Token[], names: Names): void {
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const before = words[words.length - 1];
    const isStray = token.kind === 'name' && tokens[index + 1]?.kind === 'name';
    if (isModifier(token) || token.kind === 'asm' || isStray) before.tokens.push(token);
    else if (token.kind === 'name' && isTrailingMacro(tokens, index, before)) {
      if (tokens[index + 1]?.text === '()') index++;
    } else if (token.kind === 'name') add(words, 'x', [token]);
    else if (token.text === '[]') addGroup(words, token, () => undefined);
    else if (startsInitializer(token, before, names)) {
      const end = indexOfText(tokens, ',', index);
      const isAbstract = [TYPE, ',', '*', '&'].includes(before.shape);
      if (isAbstract) add(words, 'x', [], token);
      add(words, '=0', tokens.slice(index, end));
      index = end - 1;
    } else if (token.text === '()') addParentheses(words, token, tokens[index + 1], names);
    else addSymbol(words, token);
  }
}

/** A macro of a missing header, as in `int x[8] ALIGNED(64)`. */
function isTrailingMacro(tokens: Token[], index: number, before: Word): boolean {
  const after: Token | undefined = tokens[index + (tokens[index + 1]?.text === '()' ? 2 : 1)];
  return [')', ']'].includes(before.shape) && [',', '='].includes(after?.text ?? ',');
}

/** Initialisers, bit-field widths and constructor arguments are read on their own, later. */
function startsInitializer(token: Token, before: Word, names: Names): boolean {
  if (token.text === '=' || token.text === ':') return true;
  if (!names.cpp) return false;
  if (token.text === '{}') return true;
  const [first]: (Token | undefined)[] = token.inner;
  if (token.text !== '()' || before.shape !== 'x' || first === undefined) return false;
  if (first.kind === 'name') return names.classify(first) === 'value';
  return first.text !== '...' && !isModifier(first) && !isTypeKeyword(first);
}

function addParentheses(words: Word[], group: Token, after: Token | undefined, names: Names): void {
  const before = words[words.length - 1].shape;
  const followsDeclarator = before === 'x' || before === ')' || before === ']';
  const [first]: (Token | undefined)[] = group.inner;
  const opensDeclarator = first?.kind === 'symbol' && first.text !== '...';
  const holdsName = first?.kind === 'name' && names.classify(first) !== 'type';
  if (!followsDeclarator && (opensDeclarator || holdsName || groupsDeclarator(group, after))) {
    addGroup(words, group, () => addDeclarators(words, group.inner, names));
  } else {
    // Parameters are read one by one, when the declarator is.
    addGroup(words, group, () => undefined);
  }
}

function addExpression(words: Word[], tokens: Token[], names: Names): void {
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const before = words.at(-1)?.shape;
    const next: Token | undefined = tokens[index + 1];
    const end = fusedOperandEnd(tokens, index, names);
    if (end > index) {
      add(words, '0', tokens.slice(index, end));
      index = end - 1;
    } else if (token.kind === 'name') {
      const needsName = before === '.' || before === '->' || ASSIGNMENT.test(next?.text ?? '');
      add(words, needsName ? 'x' : '0', [token]);
    } else if (token.text === '()' && holdsType(tokens, index, words, names)) {
      addGroup(words, token, () => add(words, TYPE, token.inner));
    } else if ((token.text === '++' || token.text === '--') && endsOperand(words)) {
      // As a member it binds as tightly as it should; the grammar reads `-i++` as `(-i)++`.
      add(words, '.x', [token]);
    } else if (token.text === '{}') add(words, '{}', [token]);
    else if (token.kind === 'group') {
      const inner = before === '0' ? withoutTypeArguments(token.inner, names) : token.inner;
      addGroup(words, token, () => addExpression(words, inner, names));
    } else if (token.kind === 'number' || token.kind === 'character') add(words, '0', [token]);
    else if (token.text === '_Alignof') add(words, 'sizeof', [token]);
    else if (!isModifier(token)) addSymbol(words, token);
  }
}

/** Operands of several tokens: adjacent strings, `sizeof (T)`, `({ ... })`, `T(x)`, `T{x}` and `new T[n]`. */
function fusedOperandEnd(tokens: Token[], start: number, names: Names): number {
  const token = tokens[start];
  let end = start;
  if (token.kind === 'string' || (token.kind === 'name' && tokens[start + 1]?.kind === 'string')) {
    while (tokens[end]?.kind === 'string' || tokens[end]?.kind === 'name') end++;
  } else if (token.text === 'sizeof' || token.text === '_Alignof') {
    const operand: Token | undefined = tokens[start + 1];
    if (operand?.text === '()' && measuresType(operand.inner, names)) end += 2;
  } else if (token.text === '()') {
    if (
      token.inner.length === 1 &&
      token.inner[0].text === '{}' &&
      tokens[start - 1]?.kind !== 'name'
    )
      end++;
  } else if (token.kind === 'keyword' && token.text === 'new') {
    while (end < tokens.length && (tokens[end].kind !== 'symbol' || tokens[end].text === '*'))
      end++;
  } else if (names.cpp && (token.kind === 'name' || isTypeKeyword(token))) {
    const takesArguments = ['()', '{}'].includes(tokens[start + 1]?.text);
    const isMember = ['.', '->'].includes(tokens[start - 1]?.text);
    if (!takesArguments || isMember) return start;
    if (isTypeKeyword(token) || names.classify(token) === 'type') end += 2;
  }
  return end;
}

function measuresType(inner: Token[], names: Names): boolean {
  const isBareName = inner.length === 1 && inner[0].kind === 'name';
  return isBareName ? names.classify(inner[0]) !== 'value' : startsDeclaration(inner, names);
}

/** A type among arguments belongs to a macro of a missing header; it counts as an unknown name. */
function withoutTypeArguments(tokens: Token[], names: Names): Token[] {
  if (!tokens.some(isTypeKeyword) && tokens.at(-1)?.text !== '*') return tokens;
  const kept: Token[] = [];
  for (let start = 0; start < tokens.length;) {
    const end = indexOfText(tokens, ',', start);
    const argument = tokens.slice(start, end);
    const isType = startsDeclaration(argument, names);
    kept.push(...(isType ? [{ ...argument[0], kind: 'name' as const }] : argument));
    kept.push(...tokens.slice(end, end + 1));
    start = end + 1;
  }
  return kept;
}

function endsOperand(words: Word[]): boolean {
  const last = words.at(-1)?.shape ?? '';
  const endsCast = last === ')' && words.at(-2)?.shape === TYPE;
  return ['0', 'x', '.x', ']', ')'].includes(last) && !endsCast;
}

/** Whether the parentheses at `index` belong to a cast or a compound literal. */
function holdsType(tokens: Token[], index: number, words: Word[], names: Names): boolean {
  if (endsOperand(words)) return false;
  const { inner } = tokens[index];
  const [first]: (Token | undefined)[] = inner;
  if (first?.kind !== 'name' || names.classify(first) !== 'unknown') {
    return startsDeclaration(inner, names);
  }
  if (inner[1]?.text === '()') return inner[1].inner.length === 1 && inner[1].inner[0].text === '*';
  if (inner.length > 1)
    return inner.slice(1).every((part) => part.text === '*' || isModifier(part));
  return isCastOperand(tokens[index + 1], first.text);
}

/** After `(Unknown)`, only the name's spelling can tell a cast from `&`, `*`, `+` or `-`. */
function isCastOperand(next: Token | undefined, name: string): boolean {
  if (next === undefined || next.text === '[]') return false;
  if (next.kind !== 'symbol' || next.text === '~' || next.text === '!') return true;
  return ['&', '*', '+', '-'].includes(next.text) && TYPE_LIKE.test(name);
}
