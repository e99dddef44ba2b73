import type { Span } from '../../project/source';
import { Unreadable } from '../limits';
import type { Expression, LoopShape, Statement } from '../model';
import { statementEnd } from '../syntax/statement-ends';
import { extentOf, indexOfText, type Token } from '../syntax/tokens';
import { readValue } from './expressions';
import { loopHints } from './pragmas';
import { headerOf, readSimpleStatement, readSubstatement } from './statements';
import type { Unit } from './unit';

type Clauses = Pick<LoopShape, 'initial' | 'test' | 'step'>;

export function readLoop(unit: Unit, tokens: Token[], span: Span): Statement {
  const [keyword] = tokens;
  const form = keyword.text === 'for' || keyword.text === 'do' ? keyword.text : 'while';
  const [bodyStart, bodyEnd] = form === 'do' ? [1, statementEnd(tokens, 1)] : [2, tokens.length];
  const header = headerOf(tokens, form === 'do' ? bodyEnd : 0);
  const headerSpan = unit.span(form === 'do' ? keyword : extentOf([keyword, header]));
  const { initial, test, step }: Clauses =
    form === 'for'
      ? readForClauses(unit, header.inner, headerSpan)
      : { test: readValue(unit, header.inner) };
  const body = readSubstatement(unit, tokens.slice(bodyStart, bodyEnd), span);
  const { mustIterate, unroll } = loopHints(unit, keyword);
  return { kind: 'loop', form, headerSpan, initial, test, step, body, mustIterate, unroll, span };
}

function readForClauses(unit: Unit, tokens: Token[], span: Span): Clauses {
  const first = indexOfText(tokens, ';');
  const second = indexOfText(tokens, ';', first + 1);
  if (second >= tokens.length) {
    throw new Unreadable("a 'for' lacks a semicolon");
  }
  const expression = readSimpleStatement(unit, tokens.slice(0, first));
  const initial = [
    ...(unit.place.body?.hoisted.splice(0) ?? []),
    ...(expression ? [expression] : []),
  ];
  return {
    initial: initial.length > 1 ? { kind: 'block', body: initial, span } : initial[0],
    test: readOptional(unit, tokens.slice(first + 1, second)),
    step: readOptional(unit, tokens.slice(second + 1)),
  };
}

function readOptional(unit: Unit, tokens: Token[]): Expression | undefined {
  return tokens.length > 0 ? readValue(unit, tokens) : undefined;
}
