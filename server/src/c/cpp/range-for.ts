import { Unreadable } from '../limits';
import { readExpression, unevaluated } from '../semantics/expressions';
import type { Unit } from '../semantics/unit';
import { tokenize } from '../syntax/tokenize';
import { extentOf, hasText, indexOfText, type Token, visitTokens } from '../syntax/tokens';

/** Spells `for (T x : array) body` as a walk with a pointer; any other loop stays as it is. */
export function withoutRangeFor(unit: Unit, tokens: Token[]): Token[] {
  const [keyword, header, ...body] = tokens;
  const clauses = header?.inner ?? [];
  const colon = indexOfText(clauses, ':');
  if (keyword.text !== 'for' || colon === clauses.length || hasText(clauses, ';')) return tokens;
  const range = clauses.slice(colon + 1);
  const { type } = unevaluated(unit, () => readExpression(unit, range));
  if (type.kind !== 'array' || type.length === undefined) {
    throw new Unreadable('a range-based for is analysed only over an array');
  }
  const spell = (text: string): Token[] => {
    const spelled = tokenize(text, true);
    visitTokens(spelled, (token) => Object.assign(token, extentOf(range)));
    return spelled;
  };
  const walk = spell(`, *__end = __next + ${type.length}; __next != __end; ++__next`);
  const element = [...clauses.slice(0, colon), ...spell('= *__next;')];
  return [
    keyword,
    { ...header, inner: [...spell('auto *__next ='), ...range, ...walk] },
    { ...header, ...extentOf([header, ...body]), text: '{}', inner: [...element, ...body] },
  ];
}
