import { describe, expect, it } from 'vitest';
import { TextShift } from './text-shift';

describe('TextShift', () => {
  it('keeps offsets before an edit, moves those after it and drops those inside', () => {
    const shift = new TextShift('int a[16]; int b;', 'int a[2048]; int b;');
    expect([4, 7, 15].map((offset) => shift.forward(offset))).toEqual([4, undefined, 17]);
    expect([4, 8, 17].map((offset) => shift.backward(offset))).toEqual([4, undefined, 15]);
  });

  it('does not count a repeated character on both sides of the edit', () => {
    expect(new TextShift('aaa;', 'aa;').forward(3)).toBe(2);
  });
});
