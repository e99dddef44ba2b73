import { describe, expect, it } from 'vitest';
import { Found, LevelOne } from './level-one';

function levelOne(): { l1d: LevelOne; written: number[]; evicted: number[] } {
  const [written, evicted]: number[][] = [[], []];
  const l1d = new LevelOne(
    { lineBytes: 128, sets: 1, victimEntries: 3 },
    {
      entered: () => {},
      written: ({ line }) => written.push(line),
      left: ({ line }, wasEvicted) => wasEvicted && evicted.push(line),
    },
  );
  return { l1d, written, evicted };
}

describe('a full victim cache', () => {
  it('gives up a whole line of stores, then a half, then its oldest entry', () => {
    const { l1d, evicted } = levelOne();
    l1d.store(1, 0, 4);
    l1d.store(2, 64, 64);
    l1d.store(3, 0, 128);
    for (const line of [4, 5, 6]) l1d.store(line, 0, 4);
    expect(evicted).toEqual([3, 2, 1]);
  });

  it('passes over the entry that is being written in the same cycle', () => {
    const { l1d, evicted } = levelOne();
    for (const line of [1, 2, 3]) l1d.store(line, 0, 4);
    l1d.busyLine = 1;
    l1d.store(4, 0, 4);
    expect(evicted).toEqual([2]);
  });

  it('ages a line that hits like any other, and writes only dirty ones', () => {
    const { l1d, written, evicted } = levelOne();
    for (const line of [1, 2, 3, 4]) l1d.fill(0, line, 0);
    expect([l1d.load(1, 0), l1d.store(2, 0, 4), l1d.load(4, 0)]).toEqual([
      Found.victim,
      Found.victim,
      Found.main,
    ]);
    for (const line of [5, 6]) l1d.fill(0, line, 0);
    expect({ written, evicted }).toEqual({ written: [2], evicted: [1, 2] });
  });
});
