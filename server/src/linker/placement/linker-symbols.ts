import { alignUp } from '#simcore/program/arithmetic';
import { evaluate } from '../script/evaluate';
import type { Assignment, Expression } from '../script/script';

/** Carries out an assignment and gives the new value of `.`. An unknown value assigns nothing. */
export function assign(assignment: Assignment, symbols: Map<string, number>, dot: number): number {
  const { target, operator, value } = assignment;
  const symbol = (name: string): number | undefined => (name === '.' ? dot : symbols.get(name));
  const call = (name: string, [argument]: Expression[]): number | undefined => {
    const boundary = /^p?align$/.test(name) && argument && evaluate(argument, { symbol, call });
    return boundary && boundary > 0 ? alignUp(dot, boundary) : undefined;
  };
  const right: Expression =
    value.value === undefined ? value.expression : { kind: 'number', value: value.value };
  const left: Expression = { kind: 'symbol', name: target };
  const whole: Expression =
    operator === '=' ? right : { kind: 'binary', operator: operator[0], left, right };
  const result = evaluate(whole, { symbol, call });
  if (result === undefined) return dot;
  if (target.text === '.') return Math.max(dot, result);
  symbols.set(target.text, result);
  return dot;
}

/** `. = align(n)` also aligns its section to n. */
export function alignmentAsked({ target, value }: Assignment): number {
  const { expression } = value;
  if (target.text !== '.' || expression.kind !== 'call' || !/^p?align$/.test(expression.name))
    return 1;
  const unknown = (): undefined => undefined;
  const [argument] = expression.arguments;
  return Math.max(1, (argument && evaluate(argument, { symbol: unknown, call: unknown })) || 1);
}
