import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tokenize } from './tokenize';
import { tokenizeUnit } from './unit-tokens';

it('gives the tokens of a fresh reading, whatever was read before', () => {
  const piece = fc.constantFrom(
    ...'int a far f(x) = 1, 2 ; ;\n ;\n { } ( ) < > :: " \n asm'.split(' '),
  );
  const text = fc.array(piece, { maxLength: 12 }).map((pieces) => pieces.join(' '));
  const property = fc.property(text, text, text, fc.boolean(), (start, before, after, cpp) => {
    tokenizeUnit(start + before, cpp);
    expect(tokenizeUnit(start + after, cpp)).toEqual(tokenize(start + after, cpp));
  });
  fc.assert(property, { seed: 6416, numRuns: 2000 });
});
