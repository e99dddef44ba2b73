import type { Expression, Initializer, Statement } from './model';

/** The direct operands, in evaluation order. */
export function operandsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'constant':
    case 'local':
    case 'object':
    case 'function':
    case 'unknown':
    case 'previous':
      return [];
    case 'deref':
      return [expression.pointer];
    case 'member':
      return [expression.record];
    case 'literal':
      return initializerValues(expression.initializer);
    case 'address':
    case 'convert':
    case 'unary':
      return [expression.operand];
    case 'offset':
      return [expression.pointer, expression.index];
    case 'distance':
    case 'binary':
    case 'logical':
      return [expression.left, expression.right];
    case 'conditional':
      return [expression.test, expression.whenTrue, expression.whenFalse];
    case 'assign':
    case 'update':
      return [expression.value, expression.target];
    case 'call':
      return [expression.callee, ...expression.arguments];
    case 'sequence':
      return [expression.first, expression.then];
  }
}

export function initializerValues(initializer: Initializer | undefined): Expression[] {
  return (initializer ?? []).flatMap((part) => (part.kind === 'value' ? [part.value] : []));
}

/** The statements directly inside. */
export function substatementsOf(statement: Statement): Statement[] {
  switch (statement.kind) {
    case 'block':
      return statement.body;
    case 'if':
      return present([statement.then, statement.otherwise]);
    case 'loop':
      return present([statement.initial, statement.body]);
    case 'switch':
      return [statement.body];
    default:
      return [];
  }
}

/** The statement's own expressions, not those of the statements inside it. */
export function expressionsOf(statement: Statement): Expression[] {
  switch (statement.kind) {
    case 'expression':
      return [statement.expression];
    case 'declare':
      return initializerValues(statement.initializer);
    case 'if':
      return [statement.test];
    case 'loop':
      return present([statement.test, statement.step]);
    case 'switch':
    case 'return':
      return present([statement.value]);
    case 'assume':
      return [statement.target, statement.value];
    default:
      return [];
  }
}

/** Visits `root` and every statement below it, parents first. */
export function visitStatements(root: Statement, visit: (statement: Statement) => void): void {
  visit(root);
  for (const child of substatementsOf(root)) visitStatements(child, visit);
}

/** Visits `root` and every expression below it, parents first. */
export function visitOperands(root: Expression, visit: (expression: Expression) => void): void {
  visit(root);
  for (const operand of operandsOf(root)) visitOperands(operand, visit);
}

/** Visits every expression, at any depth, of `root` and the statements below it. */
export function visitExpressions(root: Statement, visit: (expression: Expression) => void): void {
  visitStatements(root, (statement) => {
    for (const expression of expressionsOf(statement)) visitOperands(expression, visit);
  });
}

function present<T>(items: (T | undefined)[]): T[] {
  return items.filter((item) => item !== undefined);
}
