import { describe, expect, it } from 'vitest';
import { grownStalls, type Baseline } from './baseline';

function report(stalls: Record<string, number>, target = 'c6678'): Baseline {
  const entries = Object.entries(stalls).map(([name, total]) => ({
    function: name,
    file: 'a.c',
    stalls: { total },
  }));
  return { version: 1, target, entries };
}

describe('grownStalls', () => {
  it('allows the tolerance and no more', () => {
    expect(grownStalls(report({ f: 1000 }), report({ f: 1010 }), 1)).toEqual([]);
    expect(grownStalls(report({ f: 1000 }), report({ f: 1011 }), 1)).toEqual([
      { subject: 'f (a.c)', before: 1000, after: 1011 },
    ]);
  });

  it('does not let one entry pay for another', () => {
    const grown = grownStalls(report({ f: 900, g: 0 }), report({ f: 100, g: 50 }), 1);
    expect(grown).toEqual([{ subject: 'g (a.c)', before: 0, after: 50 }]);
  });

  it('judges a renamed entry by the sum', () => {
    expect(grownStalls(report({ f: 100 }), report({ g: 100 }), 0)).toEqual([]);
    expect(grownStalls(report({ f: 100 }), report({ g: 200 }), 0)).toEqual([
      { subject: 'the new entry g (a.c)', before: 0, after: 200 },
      { subject: 'all entries', before: 100, after: 200 },
    ]);
  });

  it('lists a new entry beside one that grew', () => {
    expect(grownStalls(report({ f: 100 }), report({ f: 200, g: 5000, idle: 0 }), 1)).toEqual([
      { subject: 'f (a.c)', before: 100, after: 200 },
      { subject: 'the new entry g (a.c)', before: 0, after: 5000 },
    ]);
  });

  it('does not blame an entry that was only renamed', () => {
    expect(grownStalls(report({ f: 100, g: 50 }), report({ f: 200, h: 50 }), 1)).toEqual([
      { subject: 'f (a.c)', before: 100, after: 200 },
    ]);
  });

  it('passes a new entry that leaves the sum within the tolerance', () => {
    expect(grownStalls(report({ f: 1000 }), report({ f: 1000, g: 10 }), 1)).toEqual([]);
  });

  it('refuses to compare two devices', () => {
    expect(() => grownStalls(report({}), report({}, 'c6748'), 1)).toThrow('is for c6678');
  });
});
