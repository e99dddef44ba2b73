import { expect, it } from 'vitest';
import { verdictOf } from './comparison';
import { EXPERIMENTS } from './experiments';

it.each(EXPERIMENTS)('$title ($source)', async ({ compare }) => {
  const comparisons = await compare();
  expect(comparisons.filter((each) => verdictOf(each) === 'FAILS')).toEqual([]);
  // A miss that has been mended must lose its excuse.
  expect(comparisons.filter((each) => each.miss && verdictOf(each) === 'within')).toEqual([]);
});
