import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withEdits } from '../../project/edits';
import { SourceFile, type Sources, type TextEdit } from '../../project/source';
import { composed } from './compose';

const FILE = '/project/main.c';
const text = fc
  .array(fc.constantFrom('a', 'b', 'c', ' '), { maxLength: 12 })
  .map((parts) => parts.join(''));
const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(3), text), { maxLength: 5 });

/** Each edit skips some characters, then replaces some. */
function editsFor(sources: Sources, moves: [number, number, string][]): TextEdit[] {
  const { length } = sources.read(FILE)!.text;
  let end = 0;
  return moves.map(([skipped, replaced, written]) => {
    const start = Math.min(length, end + skipped);
    end = Math.min(length, start + replaced);
    return { span: { file: FILE, start, end }, text: written };
  });
}

it('gives the text that two sets of edits give in turn', () => {
  const property = fc.property(text, steps, steps, (original, firstMoves, secondMoves) => {
    const file = new SourceFile(FILE, original);
    const sources: Sources = { read: () => file, resolve: () => undefined };
    const first = editsFor(sources, firstMoves);
    const between = withEdits(sources, first);
    const second = editsFor(between, secondMoves);
    const atOnce = withEdits(sources, composed(sources, first, second, between));
    expect(atOnce.read(FILE)!.text).toBe(withEdits(between, second).read(FILE)!.text);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
