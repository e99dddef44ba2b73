import type { Span } from '../../project/source';
import { Unreadable } from '../limits';
import type { Expression, LoopShape, Statement } from '../model';
import { statementEnd } from '../syntax/statement-ends';
import { extentOf, indexOfText, type Token } from '../syntax/tokens';
import { readValue } from './expressions';
import { loopHints } from './pragmas';
import { headerOf, readSimpleStatement, readSubstatement } from './statements';
import type { Unit } from './unit';

type Parts = Omit<LoopShape, 'kind'>;

export function readLoop(unit: Unit, tokens: Token[], span: Span): Statement {
  const [keyword] = tokens;
  const parts =
    keyword.text === 'do' ? readDo(unit, tokens, span) : readPretested(unit, tokens, span);
  return { kind: 'loop', ...parts, ...loopHints(unit, keyword), span };
}

function readDo(unit: Unit, tokens: Token[], span: Span): Parts {
  const end = statementEnd(tokens, 1);
  const test = readValue(unit, headerOf(tokens, end).inner);
  const body = readSubstatement(unit, tokens.slice(1, end), span);
  return { form: 'do', headerSpan: unit.span(tokens[0]), test, body };
}

function readPretested(unit: Unit, tokens: Token[], span: Span): Parts {
  const header = headerOf(tokens, 0);
  const headerSpan = unit.span(extentOf([tokens[0], header]));
  const clauses =
    tokens[0].text === 'for'
      ? readForClauses(unit, header.inner, headerSpan)
      : { form: 'while' as const, test: readValue(unit, header.inner) };
  return { ...clauses, headerSpan, body: readSubstatement(unit, tokens.slice(2), span) };
}

function readForClauses(
  unit: Unit,
  tokens: Token[],
  span: Span,
): Omit<Parts, 'body' | 'headerSpan'> {
  const first = indexOfText(tokens, ';');
  const second = indexOfText(tokens, ';', first + 1);
  if (second >= tokens.length) {
    throw new Unreadable(
      unit.cpp ? 'range-based for is not analysed' : "a 'for' lacks a semicolon",
    );
  }
  const expression = readSimpleStatement(unit, tokens.slice(0, first));
  const initial = [
    ...(unit.place.body?.hoisted.splice(0) ?? []),
    ...(expression ? [expression] : []),
  ];
  return {
    form: 'for',
    initial: initial.length > 1 ? { kind: 'block', body: initial, span } : initial[0],
    test: readOptional(unit, tokens.slice(first + 1, second)),
    step: readOptional(unit, tokens.slice(second + 1)),
  };
}

function readOptional(unit: Unit, tokens: Token[]): Expression | undefined {
  return tokens.length > 0 ? readValue(unit, tokens) : undefined;
}
