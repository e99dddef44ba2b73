import type { Expression, Statement } from '../../c/model';
import { expressionsOf, operandsOf, substatementsOf, visitOperands } from '../../c/walk';
import { countedLoop, intervalOf, isLocal, type CountedLoop } from './counted-loop';
import { polynomialOf, variable } from './polynomial';

/** An array, and how to recognise its name in an expression. */
export interface NamedArray {
  lengths: (number | undefined)[];
  isNamedBy(expression: Expression): boolean;
  /** Where it is passed to a parameter whose rows change with its own. */
  handovers: ReadonlySet<Expression>;
}

/**
 * The first use that depends on how the rows follow each other: anything but one element, reached
 * with one subscript for each dimension that stays within its row.
 */
export function useOfShape(body: Statement, array: NamedArray): Expression | undefined {
  return inStatement(body, array, []);
}

function inStatement(
  statement: Statement,
  array: NamedArray,
  around: CountedLoop[],
): Expression | undefined {
  const own = expressionsOf(statement).map((root) => inExpression(root, array, around));
  const loop = countedLoop(statement);
  const inside = statement.kind === 'if' ? untested(around, statement.test) : around;
  const loops = loop ? [...inside, loop] : inside;
  const nested = substatementsOf(statement).map((inner) => inStatement(inner, array, loops));
  return [...own, ...nested].find(Boolean);
}

function inExpression(
  expression: Expression,
  array: NamedArray,
  around: CountedLoop[],
  parent?: Expression,
): Expression | undefined {
  if (array.handovers.has(expression)) return undefined;
  if (array.isNamedBy(expression)) return expression;
  const indices = subscriptsOf(expression, array);
  const isElement = indices?.length === array.lengths.length;
  if (isElement && (parent?.kind === 'address' || mayLeaveRow(indices, array, around)))
    return expression;
  const operands = isElement ? indices : operandsOf(expression);
  const isGuard = expression.kind === 'conditional' || expression.kind === 'logical';
  const loops = isGuard ? untested(around, operands[0]) : around;
  // The address of a member of an element leads into the array as well.
  const outer = expression.kind === 'member' ? parent : expression;
  return operands.map((operand) => inExpression(operand, array, loops, outer)).find(Boolean);
}

/** Under a test of a counter, the loop's range no longer tells which values it has. */
function untested(loops: CountedLoop[], test: Expression): CountedLoop[] {
  const leaves: Expression[] = [];
  visitOperands(test, (each) => leaves.push(each));
  return loops.filter(({ counter }) => !leaves.some((leaf) => isLocal(leaf, counter)));
}

/** Outermost first; absent where the expression is not `array[…]…[…]`. */
function subscriptsOf(expression: Expression, array: NamedArray): Expression[] | undefined {
  if (array.isNamedBy(expression)) return [];
  if (expression.kind !== 'deref' || expression.pointer.kind !== 'offset') return undefined;
  const { pointer, index, subtract } = expression.pointer;
  if (array.isNamedBy(pointer) && !subtract) return [index];
  const outer = pointer.kind === 'address' && !subtract && subscriptsOf(pointer.operand, array);
  return outer ? [...outer, index] : undefined;
}

/** `m[0][i]` is a common way to run through all rows, so there an unknown range counts as leaving. */
function mayLeaveRow(
  indices: Expression[],
  { lengths }: NamedArray,
  loops: CountedLoop[],
): boolean {
  return indices.some((index, dimension) => {
    if (dimension === 0) return false;
    const { low, high } = rangeOf(index, loops);
    const leaves = (end: number): boolean => end < 0 || end >= (lengths[dimension] ?? 0);
    const isInFixedRow = indices.slice(0, dimension).every(({ kind }) => kind === 'constant');
    return [low, high].some((end) => (isInFixedRow || Number.isFinite(end)) && leaves(end));
  });
}

function rangeOf(index: Expression, loops: CountedLoop[]): { low: number; high: number } {
  const terms = polynomialOf(index, (leaf) => {
    const depth = loops.findLastIndex(({ counter }) => isLocal(leaf, counter));
    return depth < 0 ? undefined : variable(String(depth));
  });
  if (!terms || [...terms.keys()].some((term) => term.includes('*')))
    return { low: -Infinity, high: Infinity };
  const range = { low: 0, high: 0 };
  for (const [term, coefficient] of terms) {
    const { low, high } = term === '' ? { low: 1, high: 1 } : intervalOf(loops[Number(term)]);
    range.low += coefficient * (coefficient > 0 ? low : high);
    range.high += coefficient * (coefficient > 0 ? high : low);
  }
  return range;
}
