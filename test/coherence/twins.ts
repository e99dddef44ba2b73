import { expect } from 'vitest';
import { afterEdits } from '../support/project';
import { checkFiles, coherenceOf, filesFor, verdictsOn, type Board } from './support';

export const C66X: Board = { target: 'c6678', l2: 0x10000 };
export const C674X: Board = { target: 'c6748', l2: 0x10000 };
export const C64X: Board = { target: 'dm642', l2: 0x10000 };

/** The program is sound as it stands, and has one fault once `needed` is replaced. */
export async function expectTwins(
  source: string,
  board: Board,
  [needed, replacement = '']: [string, string?],
  verdict: string,
): Promise<void> {
  expect(await verdictsOn(source, board)).toEqual([]);
  expect(await verdictsOn(source.replace(needed, replacement), board)).toEqual([verdict]);
}

/** The first finding's message, and the source after its first fix, which must leave no finding. */
export async function mended(
  source: string,
  board: Board,
): Promise<{ message: string; text: string }> {
  const files = filesFor(source, board);
  const result = await checkFiles(files, board);
  const [finding] = coherenceOf(result);
  const after = afterEdits(files, result.fixes(finding)[0].edits);
  expect(coherenceOf(await checkFiles(after, board))).toEqual([]);
  return { message: finding.message, text: after['main.c'] };
}
