import { expect, test } from 'vitest';
import { jsonPieces } from './json-pieces';

test('the pieces of a report make up its whole text', () => {
  const report = {
    version: 1,
    target: null,
    guess: undefined,
    'a "key"': { empty: {}, absent: undefined },
    symbols: [],
    loops: [{ message: 'two\nlines', stalls: { total: 3 }, range: [1, 2] }, {}, 7],
  };
  expect([...jsonPieces(report)].join('')).toBe(JSON.stringify(report, undefined, 2));
});
