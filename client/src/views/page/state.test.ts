import { describe, expect, it } from 'vitest';
import type { HotSpot, Overview } from '../../../../server/src/service/views/view-data';
import type { Cursor } from '../messages';
import { reduce, type Action, type PageState } from './state';

const at = (file: string, line: number) => ({ file, line, column: 1 });
const loop = (id: string, line: number, lastLine: number) =>
  ({ id, place: at('a.c', line), lastLine }) as HotSpot;
const symbols = ['a.c', 'b.c'].map((file) => ({
  name: 'taps',
  address: 0,
  size: 4,
  place: at(file, 2),
}));
const OVERVIEW = {
  hotSpots: [loop('worst', 30, 32), loop('outer', 10, 20), loop('inner', 12, 14)],
  memory: [{ name: 'L2', sections: [{ name: '.far', symbols }] }],
} as Overview;

function after(...actions: Action[]): PageState {
  return [{ kind: 'overview', overview: OVERVIEW } as Action, ...actions].reduce(reduce, {
    tab: 'cache',
  });
}

const cursor = (file: string, line: number, word?: Cursor['word']): Action => ({
  kind: 'cursor',
  cursor: { file, line, word },
});

describe('the selection', () => {
  it('starts on the worst loop, and follows the cursor to the innermost', () => {
    expect(after().loopId).toBe('worst');
    expect(after(cursor('a.c', 13)).loopId).toBe('inner');
    expect(after(cursor('a.c', 15)).loopId).toBe('outer');
  });

  it('stays where the cursor is in no loop', () => {
    expect(after(cursor('a.c', 13), cursor('b.c', 31)).loopId).toBe('inner');
  });

  it("takes the cursor's own file among symbols of one name, and knows sections", () => {
    expect(after(cursor('b.c', 9, 'taps.re')).block).toBe(symbols[1]);
    expect(after(cursor('link.cmd', 9, '.far')).block?.name).toBe('.far');
  });

  it('ignores the late detail of a loop that was left', () => {
    expect(after(cursor('a.c', 13), { kind: 'detail', id: 'worst' }).detail).toBeUndefined();
  });
});
