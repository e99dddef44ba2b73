import type { Span } from '../project/source';
import { Expander, streamOf, type MacroScope } from './expander';
import { MAX_NESTING, pastLimit } from './limits';
import { generatedToken, type Token } from './token';

/** An `#if` computes in intmax_t and uintmax_t. */
interface Value {
  number: bigint;
  unsigned: boolean;
}

const BITS = 64;

const PRECEDENCE = new Map(
  [
    ['||'],
    ['&&'],
    ['|'],
    ['^'],
    ['&'],
    ['==', '!='],
    ['<', '>', '<=', '>='],
    ['<<', '>>'],
    ['+', '-'],
    ['*', '/', '%'],
  ].flatMap((operators, level) => operators.map((operator) => [operator, level] as const)),
);

const ARITHMETIC: Record<string, (left: bigint, right: bigint) => bigint | boolean> = {
  '||': (left, right) => left !== 0n || right !== 0n,
  '&&': (left, right) => left !== 0n && right !== 0n,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '&': (left, right) => left & right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => (right === 0n ? 0n : left / right),
  '%': (left, right) => (right === 0n ? 0n : left % right),
};

const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

class MalformedCondition extends Error {}

/** Evaluates the operands of `#if`. A malformed condition is reported and counts as false. */
export function isTrue(operands: readonly Token[], span: Span, scope: MacroScope): boolean {
  try {
    return new ConditionParser(expandCondition(operands, scope)).whole().number !== 0n;
  } catch (error) {
    if (!(error instanceof MalformedCondition)) throw error;
    scope.report(`This condition ${error.message}.`, span);
    return false;
  }
}

function expandCondition(operands: readonly Token[], scope: MacroScope): Token[] {
  const expander = new Expander(streamOf(operands), scope);
  const tokens: Token[] = [];
  for (let token = expander.next(); token; token = expander.next()) {
    if (token.text !== 'defined') {
      tokens.push(token);
      continue;
    }
    let name = expander.nextUnexpanded();
    if (name?.text === '(') {
      name = expander.nextUnexpanded();
      if (expander.nextUnexpanded()?.text !== ')') name = undefined;
    }
    // An empty name makes the parser object, after the expander has finished with its macros.
    const answer = name?.kind === 'name' ? String(Number(scope.isDefined(name.text))) : '';
    tokens.push(generatedToken('number', answer, ' ', token));
  }
  return tokens;
}

class ConditionParser {
  private index = 0;
  private depth = 0;

  constructor(private readonly tokens: Token[]) {}

  whole(): Value {
    const value = this.conditional(true);
    const extra = this.tokens.at(this.index);
    if (extra) throw new MalformedCondition(`has an unexpected ${extra.text}`);
    return value;
  }

  /** `evaluated` is false in an operand that short-circuiting leaves out. */
  private conditional(evaluated: boolean): Value {
    const test = this.binary(0, evaluated);
    if (!this.accept('?')) return test;
    const chosen = test.number !== 0n;
    const whenTrue = this.nested(() => this.conditional(evaluated && chosen));
    this.expect(':');
    const whenFalse = this.nested(() => this.conditional(evaluated && !chosen));
    return wrap((chosen ? whenTrue : whenFalse).number, whenTrue.unsigned || whenFalse.unsigned);
  }

  private binary(lowest: number, evaluated: boolean): Value {
    let left = this.unary(evaluated);
    for (;;) {
      const operator = this.tokens.at(this.index)?.text ?? '';
      const level = PRECEDENCE.get(operator);
      if (level === undefined || level < lowest) return left;
      this.index++;
      const decided = operator === (left.number === 0n ? '&&' : '||');
      const right = this.binary(level + 1, evaluated && !decided);
      if (evaluated && right.number === 0n && (operator === '/' || operator === '%')) {
        throw new MalformedCondition('divides by zero');
      }
      left = apply(operator, left, right);
    }
  }

  private unary(evaluated: boolean): Value {
    const token = this.tokens.at(this.index++);
    if (!token) throw new MalformedCondition('ends too early');
    if (token.kind === 'number') return integerValue(token.text);
    if (token.kind === 'character') return characterValue(token.text);
    if (token.kind === 'name') return this.unknownName();
    if (token.text === '(') {
      const inner = this.nested(() => this.conditional(evaluated));
      this.expect(')');
      return inner;
    }
    if (!['+', '-', '~', '!'].includes(token.text)) {
      throw new MalformedCondition(`has an unexpected ${token.text}`);
    }
    const { number, unsigned } = this.nested(() => this.unary(evaluated));
    if (token.text === '!') return wrap(number === 0n, false);
    if (token.text === '~') return wrap(~number, unsigned);
    return wrap(token.text === '-' ? -number : number, unsigned);
  }

  /** Counts as 0, with its arguments if it is a function-like macro of a missing header. */
  private unknownName(): Value {
    let open = this.accept('(') ? 1 : 0;
    while (open > 0 && this.index < this.tokens.length) {
      const { text } = this.tokens[this.index++];
      if (text === '(') open++;
      if (text === ')') open--;
    }
    return wrap(0n, false);
  }

  private nested(parse: () => Value): Value {
    if (++this.depth > MAX_NESTING) throw pastLimit('#if nesting', MAX_NESTING, 'levels');
    const value = parse();
    this.depth--;
    return value;
  }

  private accept(text: string): boolean {
    if (this.tokens.at(this.index)?.text !== text) return false;
    this.index++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw new MalformedCondition(`lacks a ${text}`);
  }
}

function wrap(number: bigint | boolean, unsigned: boolean): Value {
  if (typeof number === 'boolean') return { number: BigInt(number), unsigned: false };
  return { number: (unsigned ? BigInt.asUintN : BigInt.asIntN)(BITS, number), unsigned };
}

function apply(operator: string, left: Value, right: Value): Value {
  if (operator === '<<' || operator === '>>') {
    const places = Math.max(-BITS, Math.min(BITS, Number(right.number)));
    return wrap(left.number << BigInt(operator === '<<' ? places : -places), left.unsigned);
  }
  const unsigned = left.unsigned || right.unsigned;
  const [first, second] = [left, right].map(({ number }) => wrap(number, unsigned).number);
  return wrap(ARITHMETIC[operator](first, second), unsigned);
}

function integerValue(text: string): Value {
  const match = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([ul]*)$/i.exec(text);
  if (!match)
    throw new MalformedCondition(text ? `has ${text}, which is no integer` : 'lacks a name');
  const number = BigInt(match[1].replace(/^0(?=\d)/, '0o'));
  return wrap(number, /u/i.test(match[2]) || number >= 2n ** BigInt(BITS - 1));
}

/** Plain char is signed on TI's DSPs. */
function characterValue(text: string): Value {
  const inner = text.slice(text.indexOf("'") + 1, -1);
  const codes = (inner.match(/\\x[\da-f]{1,8}|\\[0-7]{1,3}|\\?./gi) ?? []).map(characterCode);
  const number = codes.reduce((sum, code) => (sum << 8) | code, 0);
  const narrow = codes.length === 1 && text.startsWith("'");
  return wrap(BigInt.asIntN(narrow ? 8 : 32, BigInt(number)), false);
}

function characterCode(written: string): number {
  if (written.length === 1) return written.charCodeAt(0);
  if (written[1] === 'x') return parseInt(written.slice(2), 16);
  if (/[0-7]/.test(written[1])) return parseInt(written.slice(1), 8);
  return ESCAPES[written[1]] ?? written.charCodeAt(1);
}
