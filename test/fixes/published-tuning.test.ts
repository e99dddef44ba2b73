import { Counter } from '#simcore/cache/tally';
import { describe, expect, it } from 'vitest';
import { sumRows } from '../../server/src/analysis/counts';
import type { RuleId } from '../../server/src/rules/finding';
import type { Check } from '../../server/src/service/check';
import { inSection } from '../support/kernels';
import { dot, weightedDot } from '../validate/kernels';
import { optimised, script } from './support';

/** TI's counts include a few stack accesses, and its stalls are met within a tenth. */
const MISS_MARGIN = 1.02;
const STALL_MARGIN = 1.1;

const C64X = { target: 'c6416', word: 8 };
const C671X = { target: 'c6713', word: 4 };

function program(arrays: string[], functions: string, main: string): string {
  return `${inSection('.arrays', arrays)}\n${functions}\nint r[4];\nint main(void)\n{\n    int i, k, sum;\n    ${main}\n    return 0;\n}\n`;
}

function shorts(length: number, names: string): string[] {
  return names.split(' ').map((name) => `short ${name}[${length}]`);
}

function fourDots(word: number, n: number): string {
  const calls = ['in1, w1', 'in2, w2', 'in1, w2', 'in2, w1'].map((pair) => `dot(${pair}, ${n})`);
  return program(
    shorts(n, 'in1 gap1 in2 gap2 w1 gap3 w2'),
    dot(word),
    `return ${calls.join(' + ')};`,
  );
}

function weighted(word: number, n: number): string {
  return program(shorts(n, 'w x h'), weightedDot(word), `return wdot(w, x, h, ${n});`);
}

function longDots(nest: string): string {
  return program(['short in[4][16384]', 'short w[16384]'], '', nest);
}

const IN_ARRAY =
  'for (k = 0; k < 4; k++)\n        for (i = 0; i < 16384; i++)\n            r[k] += in[k][i] * w[i];';
const IN_SCALAR = `for (k = 0; k < 4; k++) {
        sum = 0;
        for (i = 0; i < 16384; i++)
            sum += in[k][i] * w[i];
        r[k] = sum;
    }`;

/** As TI counts them: without bank conflicts. */
function figuresOf({
  analysis: {
    runs: [run],
  },
}: Check): { misses: number; stalls: number } {
  const counts = sumRows(run.first, run.rows.keys());
  return {
    misses: counts[Counter.l1dReadMisses],
    stalls: counts[Counter.l1dReadStalls] + counts[Counter.writeBufferStalls],
  };
}

describe("the fixes do as well as TI's own tuning", () => {
  it.each<[string, { target: string }, string, [number, number], RuleId[]?]>([
    ['four dot products, SPRU656A table 3-7', C64X, fourDots(C64X.word, 2048), [260, 1560]],
    ['a weighted dot product, Sohm table 7', C64X, weighted(C64X.word, 4096), [385, 2433]],
    ['four dot products, SPRU656A table 3-5', C671X, fourDots(C671X.word, 512), [128, 457]],
    ['a weighted dot product, SPRU656A table 3-10', C671X, weighted(C671X.word, 1024), [193, 712]],
    [
      'long dot products summed in an array, Sohm table 8',
      C64X,
      longDots(IN_ARRAY),
      [2588, 15_528],
      ['l1d-capacity'],
    ],
    [
      'long dot products summed in a scalar, Sohm table 8',
      C64X,
      longDots(IN_SCALAR),
      [2588, 15_528],
      ['l1d-capacity'],
    ],
  ])('%s', async (_, { target }, source, [misses, stalls], rules) => {
    const linker = script({ SRAM: [0, 0x40000] }, '    .arrays : align = 0x8000 > SRAM');
    const { before, after } = await optimised(
      { 'main.c': source, 'link.cmd': linker },
      { settings: { target } },
      rules,
    );

    expect(figuresOf(before).misses).toBeGreaterThan(1.5 * misses);
    expect(figuresOf(after).misses).toBeLessThanOrEqual(MISS_MARGIN * misses);
    expect(figuresOf(after).stalls).toBeLessThanOrEqual(STALL_MARGIN * stalls);
  });
});
