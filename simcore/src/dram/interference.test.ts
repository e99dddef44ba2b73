import { expect, test } from 'vitest';
import { interferenceBounds, type TaskProfile } from './interference';
import { dramSystem } from './system';

const keystone = dramSystem('66ak2h');
/** 900 microseconds at 1.2 GHz. */
const period = 1_080_000;

/** Task sb0 of Mascareñas González et al., table II. */
const sb0 = { activates: 0, banks: [0], period };
const arm = {
  ...sb0,
  name: 'arm',
  cycles: 36315,
  requests: 437,
  writes: 0.31 * 437,
  accessesPerOpening: 2.46,
};
const dsp = {
  ...sb0,
  name: 'dsp',
  cycles: 33202,
  requests: 443,
  writes: 0.3 * 443,
  accessesPerOpening: 1.7,
};

function slowdowns(tasks: TaskProfile[]): number[] {
  return interferenceBounds(keystone, tasks).map(({ slowdown }) => slowdown);
}

test.each([
  ['measured accesses per opening', {}, 5.22, 6.79],
  ['one access per opening', { accessesPerOpening: 1 }, 8.9, 9.68],
])('two ARM and six DSP tasks in one bank, with %s', (_, change, onArm, onDsp) => {
  const tasks = [arm, arm, ...Array<TaskProfile>(6).fill(dsp)].map((task) => ({
    ...task,
    ...change,
  }));
  expect(slowdowns(tasks)[0]).toBeCloseTo(onArm, 2);
  expect(slowdowns(tasks)[7]).toBeCloseTo(onDsp, 2);
});

test('two DSP tasks, in one bank and in two', () => {
  expect(slowdowns([dsp, dsp])[0]).toBeCloseTo(1.876, 3);
  expect(slowdowns([dsp, { ...dsp, banks: [1] }])[0]).toBeCloseTo(1.157, 3);
});

test('a task that overruns its period is named, and the other still gets a bound', () => {
  const bounds = interferenceBounds(keystone, [{ ...dsp, period: 50_000 }, dsp]);
  expect(bounds.map(({ missesDeadline }) => missesDeadline)).toEqual([true, false]);
  expect(bounds[1].slowdown).toBeCloseTo(1.876, 3);
});

test('without a period, a short task interferes again and again', () => {
  const long = { ...dsp, cycles: 10 * dsp.cycles, requests: 4430, writes: 1329 };
  // Both have the same density of requests, so both slow down as two equal tasks do.
  expect(slowdowns([long, { ...dsp, period: undefined }])[0]).toBeCloseTo(1.876, 3);
  expect(slowdowns([long, dsp])[0]).toBeLessThan(1.1);
});

test('tasks that span banks are joined through them, and said to break the premise', () => {
  const tasks = [[0], [1], [0, 1], [2]].map((banks, i) => ({ ...dsp, name: `core ${i}`, banks }));
  expect(interferenceBounds(keystone, tasks)).toMatchObject([
    { sharesBankWith: ['core 1', 'core 2'], isInOneBank: true },
    { sharesBankWith: ['core 0', 'core 2'] },
    { isInOneBank: false },
    { sharesBankWith: [] },
  ]);
});

test('a task that stays on chip neither suffers nor harms', () => {
  expect(slowdowns([dsp, { ...dsp, requests: 0, writes: 0, banks: [] }])).toEqual([1, 1]);
});

test('a task is starved beside one whose requests cost more than its own run time', () => {
  // A write that turns the bus takes over 20 cycles at worst, and this task posts one every 6.
  const flood = { ...dsp, cycles: 6000, requests: 1000, writes: 1000, period: undefined };
  const [victim, writer] = interferenceBounds(keystone, [{ ...dsp, period: 1e12 }, flood]);
  expect(victim).toMatchObject({ isStarved: true, missesDeadline: true });
  expect(writer.isStarved).toBe(false);
  expect(writer.slowdown).toBeGreaterThanOrEqual(1);
  const paced = interferenceBounds(keystone, [dsp, { ...flood, period }]);
  expect(paced[0].isStarved).toBe(false);
});
