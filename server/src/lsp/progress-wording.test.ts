import { expect, it } from 'vitest';
import { describeProgress } from './progress-wording';

it('keeps a file name from becoming a link', () => {
  const progress = {
    stage: 'reading',
    subject: '/p/[x](command:quit).c',
    done: 0,
    total: 2,
  } as const;
  expect(describeProgress(progress)).toBe('reading [x] (command:quit).c (1 of 2)');
});
