import { expect, it } from 'vitest';
import { MOST_WINDOWS, sideInTurn, startIn, strataOf } from './strata';

it.each([1, 8])('keeps the last window of %i iterations within its loop in every run', (length) => {
  const index = MOST_WINDOWS - 1;
  let overrun = -Infinity;
  for (let trips = 1000 * length; trips < 1100 * length; trips++) {
    const stratum = strataOf(3, trips, MOST_WINDOWS)[index];
    for (let turn = 0; turn < 100; turn++) {
      const start = startIn(stratum, { index, length, side: sideInTurn(turn) }, trips);
      overrun = Math.max(overrun, start + length - trips);
    }
  }
  expect(overrun).toBeLessThanOrEqual(0);
});
