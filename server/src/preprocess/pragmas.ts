import { SourceFile, type Span } from '../project/source';
import { expandAll, splitAtCommas, type MacroScope } from './expander';
import { tokenize } from './lexer';
import type { Annotation, Pragma } from './model';
import { generatedToken, spanOfTokens, spell, type Site, type Token } from './token';

export function readPragma(tokens: Token[], span: Span, scope: MacroScope): Omit<Pragma, 'offset'> {
  const rest = expandAll(tokens.slice(1), scope);
  const listed = rest.at(0)?.text === '(' && rest.at(1)?.text !== ')';
  const items = listed ? (splitAtCommas(rest) ?? []) : [];
  return {
    name: tokens.at(0)?.text ?? '',
    text: spell(rest),
    arguments: items.map((item) => ({
      text: spell(item),
      span: spanOfTokens(item, span),
      literal: item.length > 0 && item.every((token) => token.literal),
    })),
    span,
  };
}

/** The tokens inside the string operand of `_Pragma`. */
export function pragmaOperatorTokens(operand: Token, site: Site): Token[] {
  const quoted = operand.text.slice(operand.text.indexOf('"') + 1, -1);
  return tokensAt(quoted.replace(/\\(["\\])/g, '$1'), site);
}

export function readAnnotation(comment: Token, scope: MacroScope): Omit<Annotation, 'offset'> {
  const body = comment.text.replace(/\*\/$/, '');
  const [, keyword, rest] = /stallscope-(ignore|assume):?(.*)/.exec(body) ?? [];
  const text = rest.trim();
  if (keyword === 'ignore') return { kind: 'ignore', text, expanded: text, span: comment.span };
  const expanded = spell(expandAll(tokensAt(text, comment), scope));
  return { kind: 'assume', text, expanded, span: comment.span };
}

function tokensAt(text: string, site: Site): Token[] {
  const tokens = tokenize(new SourceFile('', text), 'c');
  return tokens.map((token) => generatedToken(token.kind, token.text, token.spacing, site));
}
