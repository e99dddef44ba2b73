import { Counter } from '#simcore/cache/tally';
import { expect, it } from 'vitest';
import { runnerFor, STALLS, totalOf } from '../speed/engines';
import { kernels } from '../speed/kernel-set';

it('samples a slow stream with the write-backs of a full L2', { timeout: 120_000 }, async () => {
  const [{ files }] = kernels(8, 'j721e').filter(({ name }) => name === 'fir');
  const run = await runnerFor(files, 'compiler');
  const [sampled, exact] = [run({ budget: 3_000_000 }), run()];
  expect(sampled.sampled.length).toBeGreaterThan(0);
  expect(totalOf(sampled, STALLS) / totalOf(exact, STALLS)).toBeCloseTo(1, 1);
  const writes = [Counter.dramWrites];
  expect(totalOf(sampled, writes)).toBeGreaterThan(0.8 * totalOf(exact, writes));
});
