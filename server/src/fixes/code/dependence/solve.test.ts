import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mayReach, type Term } from './solve';

const term = fc
  .tuple(fc.integer({ min: -12, max: 12 }), fc.integer({ min: -4, max: 4 }), fc.nat(4))
  .map(([coefficient, low, width]): Term => ({ coefficient, low, high: low + width }));

function sumsOf([first, ...rest]: Term[]): number[] {
  if (!first) return [0];
  const values = Array.from(
    { length: first.high - first.low + 1 },
    (_, index) => first.low + index,
  );
  return sumsOf(rest).flatMap((sum) => values.map((value) => sum + first.coefficient * value));
}

it('agrees with trying every value', () => {
  const property = fc.property(
    fc.array(term, { maxLength: 4 }),
    fc.integer({ min: -30, max: 30 }),
    fc.nat(2),
    (terms, low, width) => {
      const expected = sumsOf(terms).some((sum) => low <= sum && sum <= low + width);
      expect(mayReach(terms, { low, high: low + width })).toBe(expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it('rules out what no multiple reaches, however far the loops run', () => {
  const terms = [4, -8].map((coefficient) => ({ coefficient, low: 0, high: Infinity }));
  expect(mayReach(terms, { low: 1, high: 3 })).toBe(false);
  expect(mayReach(terms, { low: 4, high: 4 })).toBe(true);
});
