import { expect, it } from 'vitest';
import { checkSource } from '../support/project';

it('estimates the loops of a dispatcher that returns on bad parameters', async () => {
  const source = `int out[64];
    static void dispatch(int jobs, int kind) {
      int job, i;
      for (job = 0; job < jobs; job++) {
        if (kind != 1) return;
        else for (i = 0; i < 64; i++) out[i] = job;
      }
    }
    int main(void) { dispatch(0, 0); return 0; }`;
  const { loops, skippedLoops } = (await checkSource(source)).report();
  expect(skippedLoops).toEqual([]);
  expect(loops).toHaveLength(2);
});
