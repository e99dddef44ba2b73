import type { MovingRange } from '../cache/warp/movement';
import type { Repeat, Statement, Sweep } from '../program/program';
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

/** `numbers` holds the sweeps' values in the order of `valuesOfSweep`. */
export function rangesOf(
  sweeps: Sweep[],
  numbers: number[],
  trips: number,
): MovingRange[] | undefined {
  if (numbers.some(Number.isNaN)) return undefined;
  let at = 0;
  return sweeps.map(({ size, spans }) => {
    const [start, shift] = [numbers[at++], numbers[at++]];
    const travels = spans.map(() => numbers[at++] * Math.max(numbers[at++] - 1, 0));
    travels.push(shift * (trips - 1));
    const origin = travels.reduce((sum, travel) => sum + Math.min(travel, 0), start);
    const length = travels.reduce((sum, travel) => sum + Math.abs(travel), size);
    return { origin, length, shift };
  });
}
