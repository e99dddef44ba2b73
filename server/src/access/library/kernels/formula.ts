import type { BinaryOperator, Value } from '#simcore/program/program';
import { applied, combined, constant } from '#simcore/program/values';

const FUNCTIONS = ['ceil', 'floor', 'log2', 'pow', 'min', 'max'] as const;

/** Reads arithmetic such as `ceil(nh / 4) * nr + 15`. Throws where it is not well formed. */
export function evaluate(formula: string, names: ReadonlyMap<string, Value>): Value {
  const tokens = formula.match(/[\w.]+|\S/g) ?? [];
  let position = 0;
  const fail = (): never => {
    throw new Error(`Unexpected "${tokens[position - 1] ?? 'end'}" in the formula "${formula}".`);
  };
  const expect = (token: string): void => void (tokens[position++] === token || fail());

  const chain = (operators: BinaryOperator[], operand: () => Value): Value => {
    const next = (): BinaryOperator | undefined => operators.find((op) => op === tokens[position]);
    let value = operand();
    for (let operator = next(); operator; operator = next()) {
      position++;
      value = combined(operator, 'f64', value, operand());
    }
    return value;
  };
  const sum = (): Value => chain(['+', '-'], () => chain(['*', '/'], primary));
  const bracketed = (): Value[] => {
    expect('(');
    const values = [sum()];
    while (tokens[position] === ',' && ++position) values.push(sum());
    expect(')');
    return values;
  };
  const primary = (): Value => {
    if (tokens[position] === '(') return bracketed()[0];
    const token = tokens[position++] ?? '';
    const name = FUNCTIONS.find((each) => each === token);
    if (name) return applied(name, ...bracketed());
    return /^\d/.test(token) ? constant(Number(token)) : (names.get(token) ?? fail());
  };

  const value = sum();
  return position++ < tokens.length ? fail() : value;
}
