import { Counter } from '#simcore/cache/tally';
import type { LoopSchedule } from '../access/model';
import { countsOfRow, stallsOf, type Counts } from './counts';
import type { Share } from './estimates';

/** A narrower range says no more than "about" does. */
const NOTEWORTHY_SPREAD = 0.1;

export type Range = [least: number, most: number];

/** What the figures would be under other schedules that the compiler might choose. */
export interface ScheduleRange {
  executeCycles: Range;
  stalls: Range;
}

/**
 * From every loop unrolled with its alignment known to none unrolled. A thrashing loop misses on
 * each access, so those stalls go with the number of accesses; bank conflicts may be scheduled away.
 * Undefined where the schedule makes little difference.
 */
export function scheduleRangeOf(shares: readonly Share[]): ScheduleRange | undefined {
  const total: ScheduleRange = { executeCycles: [0, 0], stalls: [0, 0] };
  for (const { run, rows } of shares) {
    for (const row of rows) {
      const alternatives = run.rows[row].scopes.at(0)?.site.schedule?.alternatives;
      const part = rangeOfRow(countsOfRow(run.first, row), alternatives);
      for (const end of [0, 1]) {
        total.executeCycles[end] += part.executeCycles[end];
        total.stalls[end] += part.stalls[end];
      }
    }
  }
  const rounded = ([least, most]: Range): Range => [Math.round(least), Math.round(most)];
  const [least, most] = [0, 1].map((end) => total.executeCycles[end] + total.stalls[end]);
  if (most - least <= NOTEWORTHY_SPREAD * most) return undefined;
  return { executeCycles: rounded(total.executeCycles), stalls: rounded(total.stalls) };
}

function rangeOfRow(counts: Counts, alternatives: LoopSchedule['alternatives']): ScheduleRange {
  const [execute, stalls] = [counts[Counter.executeCycles], stallsOf(counts)];
  if (!alternatives) return { executeCycles: [execute, execute], stalls: [stalls, stalls] };
  const { chosen, plain, best } = alternatives;
  const ratios = (key: 'cycles' | 'accesses'): Range => {
    const all = [1, ...[plain, best].map((other) => (chosen[key] ? other[key] / chosen[key] : 1))];
    return [Math.min(...all), Math.max(...all)];
  };
  const [[fastest, slowest], [fewest, most]] = [ratios('cycles'), ratios('accesses')];
  const thrashing = counts[Counter.thrashingStalls];
  return {
    executeCycles: [execute * fastest, execute * slowest],
    stalls: [
      stalls - counts[Counter.bankStalls] - thrashing * (1 - fewest),
      stalls + thrashing * (most - 1),
    ],
  };
}
