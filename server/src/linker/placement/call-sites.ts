import type { CFunction, Expression, Statement, SymbolId } from '../../c/model';
import { numberOf } from '../../c/types/constants';
import { expressionsOf, operandsOf, substatementsOf } from '../../c/walk';

export interface CallSite {
  callee: SymbolId;
  call: Expression & { kind: 'call' };
  /** Whether it lies under a condition. The body of a loop, and code after an early return, do not. */
  conditional: boolean;
}

const found = new WeakMap<CFunction, CallSite[]>();

/** A function's direct calls in source order, without those in branches that are never taken. */
export function callSitesOf(definition: CFunction): CallSite[] {
  let sites = found.get(definition);
  if (!sites) {
    sites = [];
    if (definition.body) collectFromStatement(definition.body, false, sites);
    found.set(definition, sites);
  }
  return sites;
}

function collectFromStatement(statement: Statement, conditional: boolean, sites: CallSite[]): void {
  for (const expression of expressionsOf(statement)) collect(expression, conditional, sites);
  const test = 'test' in statement && statement.test ? numberOf(statement.test) : undefined;
  if (statement.kind === 'if' && test !== undefined) {
    const taken = test === 0 ? statement.otherwise : statement.then;
    if (taken) collectFromStatement(taken, conditional, sites);
    return;
  }
  if (statement.kind === 'loop' && statement.form !== 'do' && test === 0) return;
  const branches = statement.kind === 'if' || statement.kind === 'switch';
  for (const inner of substatementsOf(statement)) {
    collectFromStatement(inner, conditional || branches, sites);
  }
}

function collect(expression: Expression, conditional: boolean, sites: CallSite[]): void {
  const branches = expression.kind === 'conditional' || expression.kind === 'logical';
  operandsOf(expression).forEach((operand, position) => {
    collect(operand, conditional || (branches && position > 0), sites);
  });
  if (expression.kind === 'call' && expression.callee.kind === 'function') {
    sites.push({ callee: expression.callee.id, call: expression, conditional });
  }
}
