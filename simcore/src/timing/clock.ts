/** Core time: execute cycles and stalls together. */
export class Clock {
  now = 0;
}

/** Times are multiples of this fraction of a cycle, so that sums and comparisons are exact. */
const STEPS_PER_CYCLE = 64;

export function quantise(cycles: number): number {
  return Math.round(cycles * STEPS_PER_CYCLE) / STEPS_PER_CYCLE;
}
