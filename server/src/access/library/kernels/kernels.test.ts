import type { Value } from '#simcore/program/program';
import { constant, numberOf } from '#simcore/program/values';
import { expect, it } from 'vitest';
import type { Work } from './declaration';
import { evaluate } from './formula';
import { libraryKernels } from './kernel-models';

function namesOf(values: Record<string, number>): Map<string, Value> {
  const all = { word: 8, halves: 4, floats: 2, ...values };
  return new Map(Object.entries(all).map(([name, value]) => [name, constant(value)]));
}

function formulasIn(work: Work[], names: Map<string, Value>): string[] {
  return work.flatMap((each) => {
    if (!('passes' in each)) {
      names.set(each.counter, constant(0));
      return [each.count, ...formulasIn(each.body, names)];
    }
    const places = each.accesses.flatMap(({ array, at, size, stride = '0' }) => [
      array,
      at,
      size,
      stride,
    ]);
    return [each.passes, each.cycles, ...places];
  });
}

it.each(libraryKernels())('$names.0 names only what it has', ({ parameters, cycles, work }) => {
  const names = namesOf(Object.fromEntries(parameters.map((name) => [name, 64])));
  for (const formula of [cycles.wide, cycles.narrow ?? '0', ...formulasIn(work, names)])
    expect(numberOf(evaluate(formula, names)), formula).toBeGreaterThanOrEqual(0);
});

// The worked examples of SPRU402B and SPRU023B.
it.each([
  ['DSP_fir_gen', 'narrow', { nh: 13, nr: 19 }, 268],
  ['DSP_fir_sym', 'narrow', { nh: 24, nr: 42 }, 986],
  ['DSP_mat_mul', 'narrow', { r1: 8, c1: 20, c2: 8 }, 856],
  ['IMG_sobel', 'wide', { columns: 720, rows: 8 }, 5963],
  ['IMG_conv_3x3', 'wide', { columns: 256 }, 321],
] as const)("%s takes TI's cycles", (name, core, values, cycles) => {
  const formula = libraryKernels().find(({ names }) => names.includes(name))?.cycles[core] ?? '';
  expect(numberOf(evaluate(formula, namesOf(values)))).toBe(cycles);
});

it.each(['n +', '(n', 'n n', 'm'])('refuses the formula %s', (formula) => {
  expect(() => evaluate(formula, namesOf({ n: 1 }))).toThrow(/Unexpected/);
});
