import type { Expression } from './script';

/** Each answer is undefined where it is not known. */
export interface Environment {
  /** Also asked for `.`. */
  symbol(name: string): number | undefined;
  /** The arguments are not evaluated, as those of `start` and its kin name a memory range. */
  call(name: string, parameters: Expression[]): number | undefined;
}

const WORD_BITS = 64;

type Operation = (left: bigint, right: bigint) => bigint | boolean | undefined;

const isShiftCount = (count: bigint): boolean => count >= 0 && count < WORD_BITS;

const OPERATIONS: Record<string, Operation> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => (right === 0n ? undefined : left / right),
  '%': (left, right) => (right === 0n ? undefined : left % right),
  '<<': (left, right) => (isShiftCount(right) ? left << right : undefined),
  '>>': (left, right) => (isShiftCount(right) ? left >> right : undefined),
  '&': (left, right) => left & right,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '&&': (left, right) => left !== 0n && right !== 0n,
  '||': (left, right) => left !== 0n || right !== 0n,
};

/** With C's integer operators, in 64 bits. Undefined where any part that counts is unknown. */
export function evaluate(expression: Expression, environment: Environment): number | undefined {
  const valueOf = (part: Expression): number | undefined => evaluate(part, environment);
  switch (expression.kind) {
    case 'number':
      return expression.value;
    case 'symbol':
      return environment.symbol(expression.name.text);
    case 'call':
      return environment.call(expression.name, expression.arguments);
    case 'unary':
      return applyUnary(expression.operator, valueOf(expression.operand));
    case 'binary':
      return apply(expression.operator, valueOf(expression.left), valueOf(expression.right));
    case 'conditional': {
      const test = valueOf(expression.test);
      if (test === undefined) return undefined;
      return valueOf(test === 0 ? expression.whenFalse : expression.whenTrue);
    }
    case 'invalid':
      return undefined;
  }
}

/** The expression and all that it holds, outermost first. */
export function subexpressions(expression: Expression): Expression[] {
  return [expression, ...operandsOf(expression).flatMap(subexpressions)];
}

function operandsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'call':
      return expression.arguments;
    case 'unary':
      return [expression.operand];
    case 'binary':
      return [expression.left, expression.right];
    case 'conditional':
      return [expression.test, expression.whenTrue, expression.whenFalse];
    default:
      return [];
  }
}

function applyUnary(operator: string, operand?: number): number | undefined {
  if (operator === '~') return apply('^', -1, operand);
  return apply(operator === '!' ? '==' : operator, 0, operand);
}

function apply(operator: string, left?: number, right?: number): number | undefined {
  if (left === undefined || right === undefined) return undefined;
  const result = OPERATIONS[operator](BigInt(left), BigInt(right));
  return result === undefined ? undefined : Number(BigInt.asIntN(WORD_BITS, BigInt(result)));
}
