import type { Repeat, Statement } from '../program/program';
import { isLoop, listsOf, someStatement } from '../program/statements';
import type { LoopTraits } from './pace';

/** A statement that only computes costs this much of a simulated access. */
const VALUE_STEPS = 0.2;

export function traitsOf({ body, uniform, carriesValues }: Repeat): LoopTraits {
  const leaf = !someStatement(body, (each) => isLoop(each) || each.op === 'call');
  return { weight: weightOf(body), leaf, uniform, carriesValues };
}

/** Steps for one pass. Inner loops and callees count their own. */
export function weightOf(list: Statement[]): number {
  let weight = VALUE_STEPS;
  for (const statement of list) {
    weight += statement.op === 'touch' || statement.op === 'fetch' ? 1 : VALUE_STEPS;
    if (!isLoop(statement)) for (const inner of listsOf(statement)) weight += weightOf(inner);
  }
  return weight;
}
