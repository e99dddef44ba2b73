import { greatestCommonDivisor } from '#simcore/program/numbers';
import type { Interval } from '../../safety/counted-loop';

/** Subscripts need a few steps. Past this many the answer is "perhaps". */
const MAX_STEPS = 2000;

/** A whole number within an interval, times a coefficient. */
export interface Term extends Interval {
  coefficient: number;
}

/** Whether the sum of the terms can lie in `target`. True where that cannot be ruled out. */
export function mayReach(terms: readonly Term[], target: Interval): boolean {
  if (terms.some(({ low, high }) => low > high)) return false;
  const ordered = terms.filter(({ coefficient }) => coefficient !== 0).map(withPositiveCoefficient);
  ordered.sort((a, b) => b.coefficient - a.coefficient);
  let steps = 0;

  const search = ([first, ...rest]: Term[], { low, high }: Interval): boolean => {
    if (!first) return low <= 0 && 0 <= high;
    const divisor = rest.reduce(
      (common, { coefficient }) => greatestCommonDivisor(common, coefficient),
      first.coefficient,
    );
    if (Math.ceil(low / divisor) > Math.floor(high / divisor)) return false;
    const least = rest.reduce((sum, term) => sum + term.coefficient * term.low, 0);
    const most = rest.reduce((sum, term) => sum + term.coefficient * term.high, 0);
    const from = Math.max(first.low, Math.ceil((low - most) / first.coefficient));
    const to = Math.min(first.high, Math.floor((high - least) / first.coefficient));
    if (from <= to && !Number.isFinite(to - from)) return true;
    for (let value = from; value <= to; value++) {
      const part = first.coefficient * value;
      if (++steps > MAX_STEPS || search(rest, { low: low - part, high: high - part })) return true;
    }
    return false;
  };
  return search(ordered, target);
}

function withPositiveCoefficient(term: Term): Term {
  return term.coefficient > 0
    ? term
    : { coefficient: -term.coefficient, low: -term.high, high: -term.low };
}
