import type { Branch, Routine, Statement, Value } from '../../program/program';
import { forEachStatement, rewritten } from '../../program/statements';

/**
 * Branches on one unknown condition must go the same way: a run that starts a transfer under
 * `if (useDma)` and then takes the `else` of the next `if (useDma)` misses the invalidate.
 */
export function withLikeBranches(
  functions: Routine[],
  controls: (list: Statement[]) => boolean,
): Routine[] {
  const firstTruths = new Map<string, boolean>();
  return functions.map((routine) => {
    if (!controls(routine.body)) return routine;
    const loads = new Map<number, Value>();
    forEachStatement(routine.body, (each) => {
      if (each.op === 'load') loads.set(each.variable, each.address);
    });
    const steered = (branch: Branch): Branch => {
      const { alternate, first, prolongs } = branch.guess;
      if (!alternate || prolongs !== undefined || !controls([branch])) return branch;
      const { test, isNegated } = positive(branch.test);
      const key = textOf(test, routine.id, loads);
      const truth = firstTruths.get(key) ?? first !== isNegated;
      firstTruths.set(key, truth);
      return { ...branch, guess: { alternate, first: truth !== isNegated } };
    };
    const body = rewritten(routine.body, (each) => (each.op === 'if' ? steered(each) : each));
    return { ...routine, body };
  });
}

function positive(test: Value, isNegated = false): { test: Value; isNegated: boolean } {
  if (test.op !== 'binary' || (test.operator !== '==' && test.operator !== '!='))
    return { test, isNegated };
  const isEquality = test.operator === '==';
  if (test.right.op === 'constant' && test.right.value === 0)
    return positive(test.left, isNegated !== isEquality);
  return { test: { ...test, operator: '==' }, isNegated: isNegated === isEquality };
}

/** A variable that is loaded stands for its address, so that tests of a global match anywhere. */
function textOf(value: Value, owner: string, loads: ReadonlyMap<number, Value>): string {
  return JSON.stringify(value, (_, part: Value | bigint) => {
    if (typeof part === 'bigint') return String(part);
    if (part?.op !== 'variable') return part;
    const address = loads.get(part.index);
    return address ? textOf(address, owner, new Map()) : `${owner} ${part.index}`;
  });
}
