import type { ArrayType, CProgram, CType, Expression, Initializer, Statement } from '../../c/model';
import { visitExpressions, visitStatements } from '../../c/walk';

export function statementsOf(body: Statement | undefined): Statement[] {
  const statements: Statement[] = [];
  if (body) visitStatements(body, (statement) => statements.push(statement));
  return statements;
}

export function allExpressionsOf(body: Statement | undefined): Expression[] {
  const expressions: Expression[] = [];
  if (body) visitExpressions(body, (expression) => expressions.push(expression));
  return expressions;
}

export function bodiesOf({ functions }: CProgram): Statement[] {
  return [...functions.values()].flatMap(({ body }) => body ?? []);
}

/** An array type and those nested in it, outermost first. */
export function dimensionsOf(type: CType): ArrayType[] {
  return type.kind === 'array' ? [type, ...dimensionsOf(type.element)] : [];
}

export function isZeroed(initializer: Initializer = []): boolean {
  return initializer.every((part) =>
    part.kind === 'numbers'
      ? Array.from(part.values).every((value) => value === 0)
      : part.value.kind === 'constant' && part.value.value === 0,
  );
}

/** For results that depend on the program alone. */
export function oncePer<Key extends object, Value>(
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    return value;
  };
}
