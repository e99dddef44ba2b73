import type { Node } from 'web-tree-sitter';
import { calleeOf, fieldOf, type ChunkReader } from './chunk-reader';
import { parseNumber } from './numbers';
import type { Assignment, Expression, Value } from './script';

/** Far beyond what people write, and well within the call stack. */
const MAX_EXPRESSION_DEPTH = 100;

const INVALID: Expression = { kind: 'invalid' };

const ASSIGNMENT_OPERATORS = ['=', '+=', '-=', '*=', '/='] as const;

export function readValue(reader: ChunkReader, node: Node): Value {
  const number = withoutParentheses(node);
  const literal = number.type === 'number' && reader.isLiteral(node);
  const value: Value = {
    expression: readExpression(reader, node, 0),
    span: reader.span(literal ? number : node),
    literal,
  };
  reader.values.push(value);
  return value;
}

/** The value of `origin = …`, `align(…)` and their like. */
export function readSetting(reader: ChunkReader, setting: Node): Value | undefined {
  const value = fieldOf(setting, 'value');
  if (value) return readValue(reader, value);
  reader.report(setting, `Expected a value after '${setting.text}'.`);
  return undefined;
}

export function readAssignment(reader: ChunkReader, node: Node): Assignment | undefined {
  const target = fieldOf(node, 'target');
  const written = fieldOf(node, 'operator')?.text;
  const operator = ASSIGNMENT_OPERATORS.find((known) => known === written);
  const value = fieldOf(node, 'value');
  if (!target || !operator) return undefined;
  if (!value) {
    reader.report(node, `Expected a value after '${target.text} ${operator}'.`);
    return undefined;
  }
  return {
    kind: 'assignment',
    target: reader.name(target),
    operator,
    value: readValue(reader, value),
    span: reader.span(node),
  };
}

export function withoutParentheses(node: Node): Node {
  let inner = node;
  while (inner.type === 'parenthesized_expression' && inner.firstNamedChild) {
    inner = inner.firstNamedChild;
  }
  return inner;
}

function readExpression(reader: ChunkReader, written: Node, depth: number): Expression {
  if (depth > MAX_EXPRESSION_DEPTH) {
    reader.report(written, `Expressions nested over ${MAX_EXPRESSION_DEPTH} deep are not read.`);
    return INVALID;
  }
  if (written.hasError) return INVALID;
  const node = withoutParentheses(written);
  const inner = (child?: Node): Expression =>
    child ? readExpression(reader, child, depth + 1) : INVALID;
  const part = (field: string): Expression => inner(fieldOf(node, field));
  const operator = fieldOf(node, 'operator')?.text ?? '';
  switch (node.type) {
    case 'number':
      return readNumber(reader, node);
    case 'identifier':
      return { kind: 'symbol', name: reader.name(node) };
    case 'unary_expression':
      return { kind: 'unary', operator, operand: part('operand') };
    case 'binary_expression':
      return { kind: 'binary', operator, left: part('left'), right: part('right') };
    case 'conditional_expression':
      return {
        kind: 'conditional',
        test: part('test'),
        whenTrue: part('consequence'),
        whenFalse: part('alternative'),
      };
    case 'call_expression':
      return {
        kind: 'call',
        name: calleeOf(node),
        arguments: node.childrenForFieldName('argument').map(inner),
      };
    default:
      return INVALID;
  }
}

function readNumber(reader: ChunkReader, node: Node): Expression {
  const value = parseNumber(node.text);
  if (value !== undefined) return { kind: 'number', value };
  reader.report(node, `'${node.text}' is not a number. Write 4096, 0x1000 or 1000h.`);
  return INVALID;
}
