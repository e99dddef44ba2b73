import type { Repeat, Statement } from '../program/program';
import { escapes, isLoop, listsOf, someStatement } from '../program/statements';
import type { LoopTraits } from './pace';

/** A statement that only computes costs this much of a simulated access. */
const VALUE_STEPS = 0.2;

export function traitsOf({ body, uniform, carriesValues }: Repeat): LoopTraits {
  const leaf = !someStatement(body, (each) => isLoop(each) || each.op === 'call');
  return { weight: weightOf(body), leaf, uniform, carriesValues, escapes: escapes(body) };
}

/** By a jump, or by the end of the run, which a callee or an endless loop may bring about too. */
export function mayBeCutShort({ body }: Repeat): boolean {
  const mayEndRun = (each: Statement): boolean =>
    each.op === 'call' ||
    each.op === 'loop' ||
    (each.op === 'service' && each.service.kind === 'stop');
  return escapes(body) || someStatement(body, mayEndRun);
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
