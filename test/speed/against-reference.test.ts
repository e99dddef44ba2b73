import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import type { RunResult } from '#simcore/engine/run-program';
import { describe, expect, it } from 'vitest';
import { randomProgram } from '../differential/random-program';
import { c6678Script } from '../support/project';
import { figuresOf, runnerFor, STALLS, totalOf, type Runner, type Schedule } from './engines';
import { randomGather } from './random-gathers';
import { randomNests } from './random-nests';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);
const KB = 1024;

/** One device of each family, with where its L2 and its external memory begin. */
const TARGETS = [
  { target: 'c6678', onChip: 0x00800000, external: 0x80000000 },
  { target: 'c6748', onChip: 0x11800000, external: 0xc0000000 },
  { target: 'c6416', onChip: 0, external: 0x80000000 },
  { target: 'c6713', onChip: 0, external: 0x80000000 },
];
const CASES = TARGETS.flatMap((target) =>
  (['compiler', 'source'] as const).map((schedule) => ({ ...target, schedule })),
);

/** These may differ where cycles are extrapolated; how many writes merge depends on timing. */
const TIMED = [Counter.l2Writes, Counter.l1dCapacityThrashing, Counter.l1dConflictThrashing];
const ENGINE_COUNTERS = [Counter.executeCycles, Counter.runs, Counter.iterations];
/** Recording a state makes the DRAM controller report writes sooner, which moves a little blame. */
const UNCOMPARED = [Counter.dramConflictStalls, Counter.dramTurnaroundStalls];

function runnerOf(
  source: string,
  { target, onChip, external, schedule }: (typeof TARGETS)[number] & { schedule: Schedule },
  variant: number,
): Promise<Runner> {
  const script = c6678Script()
    .replace('0x00800000', `${onChip}`)
    .replace('0x00070000', target === 'c6678' ? '0x70000' : '0x30000')
    .replace('0x80000000', `${external}`);
  const files = {
    'main.c': source,
    'link.cmd': script,
    'stallscope.json': JSON.stringify({ target }),
  };
  const cacheable = variant % 5 === 4 ? [] : [{ origin: external, length: 2 ** 28 }];
  const l1d = variant % 2 === 0 || target === 'c6713' ? 4 * KB : 16 * KB;
  return runnerFor(files, schedule, {
    l1d,
    l1p: 4 * KB,
    l2: variant % 3 === 0 ? 0 : 32 * KB,
    cacheable,
  });
}

function expectAgreement(fast: RunResult, reference: RunResult, source: string): void {
  const isExact = !fast.cyclesExtrapolated;
  const isCount = (counter: Counter): boolean =>
    (counter < Counter.l1dReadStalls && !TIMED.includes(counter)) ||
    ENGINE_COUNTERS.includes(counter);
  const [actual, expected] = [fast, reference].map((run) =>
    figuresOf(
      run,
      (counter) => (isExact ? !UNCOMPARED.includes(counter) : isCount(counter)),
      (kind) => isExact || kind < PairKind.bank,
    ),
  );
  expect(actual, source).toEqual(expected);
  const stalls = totalOf(reference, STALLS);
  expect(Math.abs(totalOf(fast, STALLS) - stalls), source).toBeLessThanOrEqual(0.01 * stalls);
  expect(fast.sampled).toEqual([]);
}

it('warps exactly where two prefetch streams expect one line', { timeout: 120_000 }, async () => {
  const source = randomNests(3000, 13)[12];
  const run = await runnerOf(source, CASES[0], 12);
  expectAgreement(run(), run({ engine: 'reference' }), source);
});

describe.each(CASES)('on $target, $schedule schedule', { timeout: 120_000 * RUNS }, (each) => {
  const seed = 1000 * SEED + CASES.indexOf(each);

  it('takes shortcuts through random nests and agrees with the reference engine', async () => {
    let leastWork = Infinity;
    for (const [variant, source] of randomNests(seed, 4 * RUNS).entries()) {
      const run = await runnerOf(source, each, variant);
      const [fast, reference] = [run(), run({ engine: 'reference' })];
      expectAgreement(fast, reference, `variant ${variant}: ${source}`);
      leastWork = Math.min(leastWork, fast.steps / reference.steps);
    }
    expect(leastWork).toBeLessThan(0.8);
  });

  it('runs busy irregular loops as the reference engine does', async () => {
    for (let variant = 0; variant < 2 * RUNS; variant++) {
      const source = randomGather(100 * seed + variant);
      const run = await runnerOf(source, each, variant);
      expectAgreement(run(), run({ engine: 'reference' }), source);
    }
  });

  it('compiles random programs to what the reference engine does', async () => {
    for (let variant = 0; variant < 2 * RUNS; variant++) {
      const source = randomProgram(100 * seed + variant);
      const run = await runnerOf(source, each, variant);
      expectAgreement(run(), run({ engine: 'reference' }), source);
    }
  });
});
