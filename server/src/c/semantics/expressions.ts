import type { BinaryOperator } from '#simcore/program/program';
import type { Span } from '../../project/source';
import { readDelete } from '../cpp/expressions';
import { callOperator } from '../cpp/operators';
import { attempt, Unreadable } from '../limits';
import type { Expression } from '../model';
import { type Node, parseExpression } from '../syntax/parse';
import { extentOf, type Token } from '../syntax/tokens';
import type { Word } from '../syntax/words';
import { INT } from '../types/types';
import { readCall } from './calls';
import { readTypeName } from './declarators';
import { memberNamed, readCompoundLiteral, readOperand, sizeOfExpression } from './operands';
import * as build from './operators';
import type { Unit } from './unit';

/** One parsed expression, on its way to the typed model. */
export interface Reading {
  unit: Unit;
  words: Word[];
}

const BINARY_OPERATORS: BinaryOperator[] = [
  ...(['+', '-', '*', '/', '%', '<<', '>>', '&', '|', '^'] as const),
  ...(['<', '<=', '>', '>=', '==', '!='] as const),
];

/** The result may be an array or a function. Throws `Unreadable`. */
export function readExpression(unit: Unit, tokens: Token[]): Expression {
  const { root, words } = parseExpression(tokens, unit);
  return readNode({ unit, words }, root);
}

export function readValue(unit: Unit, tokens: Token[]): Expression {
  return build.decayed(unit, readExpression(unit, tokens));
}

/** Where an unreadable part should not cost what surrounds it. */
export function readOrUnknown(unit: Unit, tokens: Token[]): Expression {
  return attempt(
    () => readExpression(unit, tokens),
    (reason) => {
      unit.report(extentOf(tokens), `An expression was not read: ${reason}.`);
      return build.unknown('unreadable expression', INT, unit.span(extentOf(tokens)));
    },
  );
}

export function readConstant(unit: Unit, tokens: Token[]): number | undefined {
  const value = readOrUnknown(unit, tokens);
  return value.kind === 'constant' ? Number(value.value) : undefined;
}

/** Reads an operand that is never evaluated, and so refers to nothing. */
export function unevaluated<T>(unit: Unit, read: () => T): T {
  return unit.within({ references: new Set() }, read);
}

export function spanOf({ unit, words }: Reading, node: Node): Span {
  return unit.span({ start: words[node.first].start, end: words[node.last].end });
}

export function readNode(reading: Reading, node: Node): Expression {
  const { unit, words } = reading;
  const [first, second, third] = node.children;
  if (node.type === 'parenthesized_expression') return readNode(reading, first);
  const span = spanOf(reading, node);
  const read = (child: Node): Expression => readNode(reading, child);
  const value = (child: Node): Expression => build.decayed(unit, read(child));
  switch (node.type) {
    case 'identifier':
    case 'number_literal':
      return readOperand(unit, words[node.first].tokens, span);
    case 'binary_expression':
      return binary(unit, words[first.last + 1].shape, value(first), value(second), span);
    case 'assignment_expression':
      return assignment(unit, words[first.last + 1].shape, read(first), read(second), span);
    case 'unary_expression':
    case 'pointer_expression':
    case 'update_expression':
      return prefixed(unit, words[node.first].shape, read(first), span);
    case 'field_expression':
      return suffixed(reading, node, read(first), span);
    case 'subscript_expression': {
      const index = second.type === 'subscript_argument_list' ? second.children[0] : second;
      if (!index) throw new Unreadable('a subscript is missing');
      return indexed(unit, read(first), read(index), span);
    }
    case 'call_expression':
      return readCall(reading, first, second.children, span);
    case 'conditional_expression': {
      if (!third) throw new Unreadable('a conditional lacks its middle operand');
      return build.conditional(unit, value(first), [read(second), read(third)], span);
    }
    case 'comma_expression':
      return build.sequence(value(first), value(second), span);
    case 'cast_expression': {
      const { type } = readTypeName(unit, words[first.first].tokens);
      return build.throughReference(build.convert(unit, read(second), type, span));
    }
    case 'compound_literal_expression': {
      const type = readTypeName(unit, words[first.first].tokens);
      return readCompoundLiteral(unit, type, words[node.last].tokens, span);
    }
    case 'sizeof_expression': {
      const operand = unevaluated(unit, () => read(first));
      return sizeOfExpression(unit, words[node.first].tokens[0], operand, span);
    }
    case 'delete_expression':
      return readDelete(unit, value(first), span);
    default:
      throw new Unreadable(`${node.type.replaceAll('_', ' ')} is not analysed`);
  }
}

function binaryOperator(text: string): BinaryOperator {
  const operator = BINARY_OPERATORS.find((known) => known === text);
  if (!operator) throw new Unreadable(`the operator ${text} is not analysed`);
  return operator;
}

function binary(
  unit: Unit,
  text: string,
  left: Expression,
  right: Expression,
  span: Span,
): Expression {
  if (text === '&&' || text === '||') return build.logical(text, left, right, span);
  return (
    callOperator(unit, text, [left, right], span) ??
    build.binary(unit, binaryOperator(text), left, right, span)
  );
}

function assignment(
  unit: Unit,
  text: string,
  target: Expression,
  operand: Expression,
  span: Span,
): Expression {
  const overloaded = callOperator(unit, text, [target, operand], span);
  if (overloaded) return overloaded;
  if (text === '=') return build.assign(unit, target, operand, span);
  const operator = binaryOperator(text.slice(0, -1));
  return build.update(unit, target, { operator, operand, postfix: false }, span);
}

function prefixed(unit: Unit, text: string, operand: Expression, span: Span): Expression {
  const overloaded = text === '&' ? undefined : callOperator(unit, text, [operand], span);
  if (overloaded) return overloaded;
  switch (text) {
    case '*':
      return build.deref(unit, operand, span);
    case '&':
      return build.addressOf(unit, operand, span);
    case '+':
      return build.convert(unit, operand, build.promotedType(build.decayed(unit, operand)));
    case '-':
    case '~':
    case '!':
      return build.unary(unit, text, operand, span);
    default:
      return stepped(unit, text, operand, false, span);
  }
}

function suffixed(
  { unit, words }: Reading,
  node: Node,
  operand: Expression,
  span: Span,
): Expression {
  const [suffix] = words[node.last].tokens;
  if (words[node.last].shape === '.x') return stepped(unit, suffix.text, operand, true, span);
  const isArrow = words[node.last - 1].shape === '->';
  const record = isArrow ? build.deref(unit, operand, span) : operand;
  return memberNamed(unit, record, suffix?.text ?? '', span);
}

function stepped(
  unit: Unit,
  text: string,
  target: Expression,
  postfix: boolean,
  span: Span,
): Expression {
  const operand = build.constant(1, INT, span);
  return (
    callOperator(unit, text, [target, operand], span) ??
    build.update(unit, target, { operator: text === '++' ? '+' : '-', operand, postfix }, span)
  );
}

function indexed(unit: Unit, base: Expression, index: Expression, span: Span): Expression {
  const overloaded = callOperator(unit, '[]', [base, index], span);
  if (overloaded) return overloaded;
  if (base.type.kind !== 'vector') return build.subscript(unit, base, index, span);
  const lane = build.unknown('lane', base.type.element, span);
  return build.sequence(build.sequence(base, index, span), lane, span);
}
