import { withoutConversions } from '../../access/lower/types';
import type { Expression, LocalVariable, Statement } from '../../c/model';
import { initializerValues } from '../../c/walk';
import { constantOf, polynomialOf, variable } from './polynomial';
import { allExpressionsOf, statementsOf } from './syntax';

export type Loop = Extract<Statement, { kind: 'loop' }>;

/** `for (counter = start; counter < limit; counter += step)`, upwards or downwards. */
export interface CountedLoop {
  statement: Loop;
  counter: LocalVariable;
  start: Expression;
  limit: Expression;
  /** Whether the limit itself is reached, as with `<=`. */
  inclusive: boolean;
  step: number;
}

/** Both ends are included; an unknown end is infinite. */
export interface Interval {
  low: number;
  high: number;
}

export function countedLoop(statement: Statement): CountedLoop | undefined {
  if (statement.kind !== 'loop' || !statement.initial || !statement.step) return undefined;
  const first = assignmentIn(statement.initial);
  const { test } = statement;
  if (!first || first.variable.type.kind !== 'integer' || first.variable.volatile) return undefined;
  const counter = first.variable;
  if (test?.kind !== 'binary' || !isLocal(withoutConversions(test.left), counter)) return undefined;
  const step = stepOf(statement.step, counter);
  if (!step || !(step > 0 ? ['<', '<='] : ['>', '>=']).includes(test.operator)) return undefined;
  if (assignedIn(statement.body).has(counter)) return undefined;
  const inclusive = test.operator.endsWith('=');
  return { statement, counter, start: first.value, limit: test.right, inclusive, step };
}

/** The values that the counter may take. */
export function intervalOf({ start, limit, inclusive, step }: CountedLoop): Interval {
  const [first, bound] = [numberOf(start), numberOf(limit)];
  const most = bound === undefined || inclusive ? bound : bound - Math.sign(step);
  const isKnown = first !== undefined && most !== undefined;
  const last = isKnown ? first + step * Math.floor((most - first) / step) : most;
  const [low, high] = step > 0 ? [first, last] : [last, first];
  return { low: low ?? -Infinity, high: high ?? Infinity };
}

export function numberOf(expression: Expression): number | undefined {
  return constantOf(polynomialOf(expression, () => undefined));
}

/** `x = value;` or `T x = value;`, for a local scalar. */
export function assignmentIn(
  statement: Statement,
): { variable: LocalVariable; value: Expression } | undefined {
  const only = soleStatementOf(statement);
  if (only.kind === 'declare') {
    const [value] = initializerValues(only.initializer);
    return value && { variable: only.variable, value };
  }
  if (only.kind !== 'expression' || only.expression.kind !== 'assign') return undefined;
  const { target, value } = only.expression;
  return target.kind === 'local' ? { variable: target.variable, value } : undefined;
}

/** Without the braces around a single statement. */
export function soleStatementOf(statement: Statement): Statement {
  const isWrapper = statement.kind === 'block' && statement.body.length === 1;
  return isWrapper ? soleStatementOf(statement.body[0]) : statement;
}

/** The locals that a statement declares, or assigns by name. */
export function assignedIn(root: Statement): Set<LocalVariable> {
  const declared = statementsOf(root).flatMap((each) =>
    each.kind === 'declare' ? each.variable : [],
  );
  const targets = allExpressionsOf(root).flatMap((each) =>
    each.kind === 'assign' || each.kind === 'update' ? each.target : [],
  );
  return new Set([
    ...declared,
    ...targets.flatMap((each) => (each.kind === 'local' ? each.variable : [])),
  ]);
}

export function isLocal(expression: Expression, local: LocalVariable): boolean {
  return expression.kind === 'local' && expression.variable === local;
}

function stepOf(step: Expression, counter: LocalVariable): number | undefined {
  if (step.kind !== 'update' && step.kind !== 'assign') return undefined;
  const next = polynomialOf(withoutConversions(step.value), (leaf) =>
    leaf.kind === 'previous' || isLocal(leaf, counter) ? variable('old') : undefined,
  );
  return isLocal(step.target, counter) && next?.get('old') === 1 && next.size === 2
    ? next.get('')
    : undefined;
}
