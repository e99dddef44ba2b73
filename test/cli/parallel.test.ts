import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished, vi } from 'vitest';
import { SimulationPool } from '../../server/src/analysis/parallel/pool';
import { REPOSITORY } from '../scratch-project';
import { checkSource } from '../support/project';

/** `main` keeps the analysing thread busy while the others are offered. */
const SOURCE = `int bins[16384], total;
static void scatter(unsigned state, int count) {
  while (count--) { state = state * 1664525u + 1013904223u; total += bins[state >> 18]; }
}
int main(void) { scatter(1, 1000000); return 0; }
void second(void) { scatter(2, 100000); }
void third(void) { scatter(3, 100000); }`;

async function countsWith(pool?: SimulationPool): Promise<Float64Array[]> {
  const { analysis } = await checkSource(SOURCE, { exact: true, pool });
  return analysis.runs.map(({ first }) => first.counts);
}

it('gives the same counts with other threads, and with threads that cannot start', async () => {
  // Every run seems long, however fast the machine is.
  let now = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  const alone = await countsWith();
  for (const script of ['simulator.js', 'absent.js']) {
    const pool = new SimulationPool(pathToFileURL(join(REPOSITORY, 'dist', script)), 1);
    const offer = vi.spyOn(pool, 'offer');
    expect(await countsWith(pool)).toEqual(alone);
    expect(offer).toHaveBeenCalledTimes(2);
  }
});
