import type { Span } from '../../project/source';
import { readUsing } from '../cpp/namespaces';
import { withoutRangeFor } from '../cpp/range-for';
import { attempt, MAX_TREE_DEPTH, namesLimit, Unreadable } from '../limits';
import type { Expression, Statement } from '../model';
import { headerEnd, labelEnd, statementEnd } from '../syntax/statement-ends';
import { extentOf, splitAt, type Token } from '../syntax/tokens';
import { startsDeclaration } from '../syntax/words';
import { VOID } from '../types/types';
import { annotated } from './annotations';
import { declare } from './declarations';
import { readConstant, readOrUnknown, readValue } from './expressions';
import { readLoop } from './loops';
import { convert, decayed, promotedType, unknown } from './operators';
import { skipLoops } from './skipped-loops';
import type { Unit } from './unit';

/** More values than a GNU `case 1 ... n` has in practice. */
const MAX_CASE_RANGE = 1024;

/** The statements of `tokens`, in the current scope. One that cannot be read becomes `opaque`. */
export function readBlock(unit: Unit, tokens: Token[]): Statement[] {
  const statements: Statement[] = [];
  for (let start = 0; start < tokens.length;) {
    const afterLabel = labelEnd(tokens, start);
    const end = afterLabel > start ? afterLabel : statementEnd(tokens, start);
    const part = tokens.slice(start, end);
    const read = (): Statement[] =>
      afterLabel > start ? readLabel(unit, part) : readSafely(unit, part);
    for (const statement of annotated(unit, part, read)) statements.push(statement);
    start = end;
  }
  return statements;
}

/** The body of a loop or branch. */
export function readSubstatement(unit: Unit, tokens: Token[], fallback: Span): Statement {
  const body = unit.inNewScope(() => readBlock(unit, tokens));
  if (body.length === 1) return body[0];
  return { kind: 'block', body, span: tokens.length > 0 ? unit.span(extentOf(tokens)) : fallback };
}

function readSafely(unit: Unit, tokens: Token[]): Statement[] {
  const outer = unit.place.body;
  if (!outer) throw new Unreadable('statements stand outside a function');
  const body = { owner: outer.owner, hoisted: [], depth: outer.depth + 1 };
  const span = unit.span(extentOf(tokens));
  const statement = attempt(
    () => unit.within({ body }, () => readStatement(unit, tokens, span)),
    (reason): Statement => {
      skipLoops(unit, tokens, reason);
      if (namesLimit(reason)) unit.report(extentOf(tokens), `A statement was not read: ${reason}.`);
      return { kind: 'opaque', reason, span };
    },
  );
  return statement ? [...body.hoisted, statement] : body.hoisted;
}

function readLabel(unit: Unit, tokens: Token[]): Statement[] {
  const span = unit.span(extentOf(tokens));
  if (tokens[0].kind === 'name') return [{ kind: 'label', name: tokens[0].text, span }];
  if (tokens[0].text === 'default') return [{ kind: 'case', span }];
  const [first, last = first] = splitAt(tokens.slice(1, -1), '...').map((bound) =>
    readConstant(unit, bound),
  );
  // A value from a missing header is a case that no known value selects.
  if (first === undefined || last === undefined) return [{ kind: 'case', value: NaN, span }];
  const length = Math.min(last - first + 1, MAX_CASE_RANGE);
  return Array.from({ length }, (_, index) => ({ kind: 'case', value: first + index, span }));
}

function readStatement(unit: Unit, tokens: Token[], span: Span): Statement | undefined {
  if ((unit.place.body?.depth ?? 0) > MAX_TREE_DEPTH) {
    throw new Unreadable(`statements nest more than ${MAX_TREE_DEPTH} deep`);
  }
  const [first] = tokens;
  if (first.kind === 'asm') return { kind: 'opaque', reason: 'inline assembly', span };
  if (first.text === '{}') {
    return { kind: 'block', body: unit.inNewScope(() => readBlock(unit, first.inner)), span };
  }
  switch (first.kind === 'keyword' ? first.text : '') {
    case 'for':
    case 'while':
    case 'do':
      return unit.inNewScope(() =>
        readLoop(unit, unit.cpp ? withoutRangeFor(unit, tokens) : tokens, span),
      );
    case 'if':
      return readIf(unit, tokens, span);
    case 'switch':
      return readSwitch(unit, tokens, span);
    case 'break':
      return { kind: 'break', span };
    case 'continue':
      return { kind: 'continue', span };
    case 'goto':
      if (tokens[1]?.kind !== 'name') throw new Unreadable('a goto lacks its label');
      return { kind: 'goto', label: tokens[1].text, span };
    case 'return':
      return readReturn(unit, withoutSemicolon(tokens).slice(1), span);
    case 'try':
      return readSubstatement(unit, tokens.slice(1), span);
    case 'catch':
      skipLoops(unit, tokens, 'exception handlers are not analysed');
      return undefined;
    default:
      return readSimpleStatement(unit, tokens);
  }
}

/** A declaration, whose statements are hoisted, or an expression. */
export function readSimpleStatement(unit: Unit, written: Token[]): Statement | undefined {
  const extent = extentOf(written);
  const tokens = withoutSemicolon(written);
  const [first]: (Token | undefined)[] = tokens;
  if (first === undefined || first.text === '_Static_assert') return undefined;
  if (first.kind === 'keyword' && first.text === 'using') readUsing(unit, tokens);
  else if (startsDeclaration(tokens, unit)) declare(unit, tokens, extent);
  else return { kind: 'expression', expression: readValue(unit, tokens), span: unit.span(extent) };
  return undefined;
}

function withoutSemicolon(tokens: Token[]): Token[] {
  return tokens.at(-1)?.text === ';' ? tokens.slice(0, -1) : tokens;
}

export function headerOf(tokens: Token[], keyword: number): Token {
  const header = tokens[headerEnd(tokens, keyword) - 1];
  if (header?.text !== '()' || header.unclosed) {
    throw new Unreadable(`the parentheses of '${tokens[keyword]?.text ?? 'while'}' are incomplete`);
  }
  return header;
}

function readIf(unit: Unit, tokens: Token[], span: Span): Statement {
  const test = decayed(unit, readOrUnknown(unit, headerOf(tokens, 0).inner));
  const start = headerEnd(tokens, 0);
  const end = statementEnd(tokens, start);
  const then = readSubstatement(unit, tokens.slice(start, end), span);
  const otherwise =
    end < tokens.length ? readSubstatement(unit, tokens.slice(end + 1), span) : undefined;
  return { kind: 'if', test, then, otherwise, span };
}

function readSwitch(unit: Unit, tokens: Token[], span: Span): Statement {
  const selector = readOrUnknown(unit, headerOf(tokens, 0).inner);
  const value = convert(unit, selector, promotedType(decayed(unit, selector)));
  return { kind: 'switch', value, body: readSubstatement(unit, tokens.slice(2), span), span };
}

function readReturn(unit: Unit, tokens: Token[], span: Span): Statement {
  if (tokens.length === 0) return { kind: 'return', span };
  const result = unit.place.body?.owner.type.result ?? VOID;
  const value = readOrUnknown(unit, tokens);
  return { kind: 'return', value: convert(unit, value, result), span };
}

/** GNU's `({ ...; value; })`. Its statements run just before the statement that holds it. */
export function readStatementExpression(unit: Unit, block: Token, span: Span): Expression {
  const statements = unit.inNewScope(() => readBlock(unit, block.inner));
  const last = statements.at(-1);
  const value = last?.kind === 'expression' ? last.expression : undefined;
  unit.place.body?.hoisted.push(...(value ? statements.slice(0, -1) : statements));
  return value ?? unknown('block', VOID, span);
}
