import { expect, it } from 'vitest';
import { matchesPattern, selectsSection } from './patterns';

it.each([
  ['rts*.lib', 'rts6600_elf.lib', true],
  ['*a*b', 'aab_ab', true],
  ['a?c*', 'abc', true],
  ['a?c', 'ac', false],
  ['*.obj', 'a.obj2', false],
  ['a.b', 'axb', false],
])('%s against %s is %s', (pattern, text, expected) => {
  expect(matchesPattern(pattern, text)).toBe(expected);
});

it('selects subsections, but not longer names', () => {
  const names = ['.far', '.far:x', '.far:x:y', '.fardata'];
  expect(names.filter((name) => selectsSection('.far', name))).toEqual(names.slice(0, 3));
});
