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
      { subject: 'all entries', before: 100, after: 200 },
    ]);
  });

  it('refuses to compare two devices', () => {
    expect(() => grownStalls(report({}), report({}, 'c6748'), 1)).toThrow('is for c6678');
  });
});
