import type { Expression, LocalVariable, Statement } from '../../../c/model';
import { isLocal } from '../../safety/counted-loop';
import { allExpressionsOf, statementsOf } from '../../safety/syntax';

/** Integer arithmetic wraps, so these give one result in any order. A difference is a sum. */
const KINDS = new Map([
  ['+', '+'],
  ['-', '+'],
  ['^', '^'],
  ['|', '|'],
  ['&', '&'],
]);

/** The kind of operator, where a statement's expression only folds a value into an integer. */
export function reductionOf(expression: Expression): string | undefined {
  if (expression.kind !== 'update' && expression.kind !== 'assign') return undefined;
  const { target, value } = expression;
  const isBitField = target.kind === 'member' && target.field.bitField !== undefined;
  if (target.type.kind !== 'integer' || target.type.bits === 1 || isBitField) return undefined;
  const isOld = (each: Expression): boolean =>
    each.kind === 'previous' || (target.kind === 'local' && isLocal(each, target.variable));
  const kinds = new Set(pathTo(value, isOld, target.type.size));
  return kinds.size === 1 ? [...kinds][0] : undefined;
}

/** Whether the statements use a local for nothing but one kind of reduction. */
export function isOnlyReduced(local: LocalVariable, body: Statement): boolean {
  const updates = statementsOf(body).flatMap((each) => {
    const expression = each.kind === 'expression' ? each.expression : undefined;
    const isChange = expression?.kind === 'update' || expression?.kind === 'assign';
    return isChange && isLocal(expression.target, local) ? expression : [];
  });
  const kinds = new Set(updates.map(reductionOf));
  const expected = updates.reduce((sum, { kind }) => sum + (kind === 'assign' ? 2 : 1), 0);
  const uses = allExpressionsOf(body).filter((each) => isLocal(each, local));
  return kinds.size === 1 && !kinds.has(undefined) && uses.length === expected;
}

/** The operators between a new value and the old one inside it, if none loses bits of it. */
function pathTo(
  value: Expression,
  isOld: (each: Expression) => boolean,
  bytes: number,
): string[] | undefined {
  if (value.type.kind !== 'integer' || value.type.size < bytes) return undefined;
  if (isOld(value)) return [];
  if (value.kind === 'convert') return pathTo(value.operand, isOld, bytes);
  const kind = value.kind === 'binary' ? KINDS.get(value.operator) : undefined;
  if (value.kind !== 'binary' || kind === undefined) return undefined;
  const below =
    pathTo(value.left, isOld, bytes) ??
    (value.operator === '-' ? undefined : pathTo(value.right, isOld, bytes));
  return below && [kind, ...below];
}
