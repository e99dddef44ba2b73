import { Counter } from '#simcore/cache/tally';
import type { RunResult } from '#simcore/engine/run-program';
import { describe, expect, it } from 'vitest';
import { c6678Script, checkSource } from '../support/project';
import { runnerFor, STALLS, totalOf, type Runner } from './engines';
import { kernels, L2_BYTES } from './kernel-set';

const ACCESSES = [Counter.l1dReads, Counter.l1dWrites];
const MISSES = [Counter.l1dReadMisses];
const CLASSES = [Counter.l1dCompulsory, Counter.l1dCapacity, Counter.l1dConflict];
const L2_MISSES = [Counter.l2ReadMisses, Counter.l2WriteMisses, Counter.l2Writebacks];

function kernel(name: string, shrink: number): Promise<Runner> {
  const [{ files }] = kernels(shrink).filter((each) => each.name === name);
  return runnerFor(files, 'compiler');
}

function program(source: string, l2 = 32768): Promise<Runner> {
  const files = {
    'main.c': source,
    'link.cmd': c6678Script(),
    'stallscope.json': '{"target":"c6678"}',
  };
  return runnerFor(files, 'source', {
    l2,
    cacheable: [{ origin: 0x80000000, length: 2 ** 28 }],
  });
}

function deviation(run: RunResult, truth: RunResult, counters: Counter[]): number {
  return Math.abs(totalOf(run, counters) / totalOf(truth, counters) - 1);
}

describe('a run under a budget', { timeout: 120_000 }, () => {
  it.each([
    ['gather', 200],
    ['vector-sum', 100],
    ['autocorrelation', 64],
    ['matrix-multiply-rows', 64],
  ])('is within 2 percent of the exact one on %s', async (name, shrink) => {
    const run = await kernel(name, shrink);
    const [sampled, exact] = [run({ budget: 800_000 }), run()];
    expect(sampled.sampled.length).toBeGreaterThan(0);
    for (const counters of [ACCESSES, MISSES, STALLS]) {
      expect(deviation(sampled, exact, counters)).toBeLessThan(0.02);
    }
  });

  it.each([
    [
      'a stencil that tests for the edges, whose windows need the rows above',
      `unsigned char in[400][640], out[400][640];
      int main(void) {
        for (int y = 0; y < 400; y++)
          for (int x = 0; x < 640; x++)
            for (int i = -1; i <= 1; i++)
              if (y + i >= 0 && y + i < 400 && x + i >= 0 && x + i < 640) out[y][x] += in[y + i][x + i];
      }`,
    ],
    [
      'a slow stream, whose samples alone would never fill L2',
      `float in[40000], out[200000], taps[5][32];
      int phases = 5;
      int main(void) {
        for (int n = 0; n < 199000; n++) {
          float sum = 0;
          for (int k = 0; k < 32; k++) sum += taps[n % phases][k] * in[n / phases + k];
          out[n] = sum;
        }
      }`,
    ],
    [
      'a walk whose stride grows with an outer counter',
      `short table[1 << 20];
      int main(void) {
        int sum = 0;
        for (int step = 0; step < 3000; step++)
          for (int i = 0; i < 2000; i++) sum += table[(i * step / 100 + 40000 * step) & 0xfffff];
        return sum;
      }`,
    ],
    [
      'a delay line, which wraps between one window and the next',
      `short line[300000];
      int main(void) {
        int sum = 0;
        for (int i = 0; i < 3000000; i++) sum += line[i * 4 % 300000];
        return sum;
      }`,
    ],
    [
      'blocks that are read from a circular buffer',
      `float ring[40000];
      int main(void) {
        float sum = 0;
        for (int block = 0; block < 20000; block++)
          for (int i = 0; i < 128; i++) sum += ring[(block * 128 + i) % 40000];
        return sum;
      }`,
    ],
    [
      'a ring of frames, each too heavy to be run just for its speed',
      `short frames[40][4096], out[256];
      int main(void) {
        for (int frame = 0; frame < 500; frame++)
          for (int pass = 0; pass < 3; pass++)
            for (int i = 0; i < 4096; i++) out[i * i & 255] += frames[frame * 7 % 280 / 7][i];
      }`,
    ],
  ])('is within 3 percent on %s', async (_name, source) => {
    const run = await program(`__attribute__((section(".ddr"))) ${source}`);
    const [sampled, exact] = [run({ budget: 3_000_000 }), run()];
    expect(sampled.sampled.length).toBeGreaterThan(0);
    for (const counters of [ACCESSES, MISSES, L2_MISSES, STALLS]) {
      expect(deviation(sampled, exact, counters)).toBeLessThan(0.03);
    }
  });

  it.each([
    [
      'a table',
      `unsigned short image[4000][1920], table[32768];
      int main(void) {
        for (int y = 0; y < 4000; y++)
          for (int x = 0; x < 1920; x++) image[y][x] = table[(7 * x * x + 131 * y * y + x * y) & 32767];
      }`,
    ],
    [
      'a small ring',
      `float input[3000000], ring[12000];
      int main(void) {
        for (int i = 0; i < 3000000; i++) ring[i % 12000] += input[i];
      }`,
    ],
  ])('keeps %s in L2 while a large array streams past', async (_name, source) => {
    const run = await program(`__attribute__((section(".ddr"))) ${source}`, 262144);
    expect(deviation(run({ budget: 3_000_000 }), run(), L2_MISSES)).toBeLessThan(0.02);
  });

  it('samples each frame at other rows, whose arrays meet in other DRAM banks', async () => {
    const run = await kernel('yuv-to-rgb', 1);
    expect(deviation(run({ budget: 3_000_000 }), run(), STALLS)).toBeLessThan(0.02);
  });

  it('has the write-backs of blocks that are each taken by one digest', async () => {
    const run = await kernel('fft', 1);
    const writtenBack = (6000 * 8192 - L2_BYTES) / 128;
    const counted = totalOf(run({ budget: 3_000_000 }), [Counter.l2Writebacks]);
    expect(counted / writtenBack).toBeCloseTo(1, 1);
  });

  it('finds no more compulsory misses than an array has lines', async () => {
    const run = await program(`__attribute__((section(".ddr"))) int table[1 << 22];
      int main(void) {
        unsigned state = 1; int sum = 0;
        for (int i = 0; i < 50000000; i++) sum += table[(state = state * 69069 + 1) >> 10];
        return sum;
      }`);
    const result = run({ budget: 800_000 });
    expect(totalOf(result, [Counter.l1dCompulsory]) / (2 ** 24 / 64)).toBeCloseTo(1, 3);
    expect(totalOf(result, CLASSES) / totalOf(result, MISSES)).toBeCloseTo(1, 6);
  });

  it.each([
    ['frozen', 'CACHE_freezeL1D();', ''],
    ['switched off', 'CACHE_setL1DSize(0);', ''],
    ['resized for each pass', '', 'CACHE_setL1DSize(3); CACHE_setL1DSize(4);'],
    ['resized at the start', 'CACHE_setL1DSize(3);', ''],
  ])('classes misses as the exact one does where L1D is %s', async (_name, once, each) => {
    const run = await program(`#include <ti/csl/csl_cacheAux.h>
      int a[40000];
      int main(void) {
        int sum = 0;
        ${once}
        for (int pass = 0; pass < 50; pass++) {
          ${each}
          for (int i = 0; i < 40000; i++) sum += a[i ^ 1];
        }
        return sum;
      }`);
    const [sampled, exact] = [run({ budget: 300_000 }), run()];
    expect(sampled.sampled.length).toBeGreaterThan(0);
    const error =
      totalOf(sampled, [Counter.l1dCompulsory]) - totalOf(exact, [Counter.l1dCompulsory]);
    expect(Math.abs(error) / totalOf(exact, MISSES)).toBeLessThan(0.05);
  });

  it('finds no thrashing in a delay line whose every byte is used', async () => {
    const run = await program(`__attribute__((section(".ddr"))) float line[44100], in[2000000];
      int main(void) {
        for (int i = 0; i < 2000000; i++) line[i % 44100] += in[i];
      }`);
    const result = run({ budget: 3_000_000 });
    const thrashing = totalOf(result, [Counter.l1dCapacityThrashing]);
    expect(thrashing / totalOf(result, MISSES)).toBeLessThan(0.01);
  });

  it('counts a last tile that is smaller than the others as it is', async () => {
    const run = await program(`short a[1000][64];
      int main(void) {
        for (int top = 0; top < 1000; top += 32)
          for (int i = top; i < (top + 32 < 1000 ? top + 32 : 1000); i++)
            for (int j = 0; j < 500; j++) a[i][j * j & 63] = 0;
      }`);
    expect(totalOf(run({ budget: 800_000 }), ACCESSES)).toBeCloseTo(1000 * 500, 3);
  });

  it('does no more work at 100,000 times the trip count, and says that it sampled', async () => {
    const source = (frames: number): string => `int table[4096];
      int main(void) {
        unsigned state = 1, frame; int i, sum = 0;
        for (frame = 0; frame < ${frames}; frame++)
          for (i = 0; i < 1000; i++) { state = state * 69069 + 1; sum += table[state >> 20]; }
        return sum;
      }`;
    const [short, long] = [await program(source(10_000)), await program(source(1e9))];
    const [few, many] = [short({ budget: 400_000 }), long({ budget: 400_000 })];
    expect(many.steps).toBeLessThanOrEqual(1.1 * few.steps);
    expect(Math.round(totalOf(many, ACCESSES) / 1e9)).toBe(1000);
    const [main] = (await checkSource(source(1e9))).report().entries;
    expect(main.confidence).toBe('extrapolated');
  });

  it.each(['if (y == 2500) break;', 'if (y >= rows) return sum;', 'if (failed) break; stopAt(y);'])(
    'weighs its samples for no iteration after `%s`',
    async (ending) => {
      const run = await program(`#include <stdlib.h>
      short a[4000]; int rows = 2500; volatile int failed;
      void stopAt(int y) { if (y >= 2500) exit(0); }
      int main(void) {
        int sum = 0;
        for (int y = 0; y < 4000; y++) {
          ${ending}
          for (int x = 0; x < 1000; x++) a[(x * x + y) % 4000] = 0;
        }
        return sum;
      }`);
      for (const budget of [800_000, 40_000]) {
        expect(totalOf(run({ budget }), [Counter.l1dWrites])).toBeCloseTo(2500 * 1000, 3);
      }
    },
  );

  it('finds a test for equality that ends a loop around a short one', async () => {
    const run = await program(`short a[4000];
      int main(void) {
        for (int y = 0; y < 4000; y++) {
          if (y == 1000) break;
          for (int x = 0; x < 300; x++) a[(x * x + y) % 4000] = 0;
        }
      }`);
    const result = run({ budget: 300_000 });
    expect(result.sampled.length).toBeGreaterThan(0);
    expect(totalOf(result, [Counter.l1dWrites])).toBeCloseTo(1000 * 300, 3);
  });

  it('samples a loop of rounds whose first iteration does next to nothing', async () => {
    const run = await program(`int a[4096];
      int main(void) {
        for (int frame = 0; frame < 20000; frame++)
          if (frame % 1000 != 0)
            for (int j = 0; j < 2000; j++)
              for (int k = 0; k < 2000; k++) a[(j * k) & 4095] = 0;
      }`);
    const result = run({ budget: 800_000 });
    expect(result.guesses).toEqual([]);
    expect(totalOf(result, ACCESSES) / (19_980 * 2000 * 2000)).toBeCloseTo(1, 2);
  });

  it('takes a pair of samples of a heavy triangular nest', async () => {
    const run = await program(`float a[300][300];
      int main(void) {
        for (int k = 0; k < 300; k++)
          for (int j = k; j < 300; j++)
            for (int i = k; i < 300; i++) a[i][j] += a[i][k];
      }`);
    const accesses = (3 * 300 * 301 * 601) / 6;
    expect(Math.abs(totalOf(run({ budget: 800_000 }), ACCESSES) / accesses - 1)).toBeLessThan(0.02);
  });

  it('scales up a deep nest of short loops', async () => {
    const loops = Array.from({ length: 24 }, (_, k) => `for (int k${k} = 0; k${k} < 3; k${k}++)`);
    const run = await program(
      `int a[64]; int main(void) { unsigned s = 1; ${loops.join(' ')} a[(s *= 5) >> 26] = 0; }`,
    );
    const result = run({ budget: 100_000 });
    expect(result.steps).toBeLessThan(600_000);
    expect(totalOf(result, ACCESSES)).toBe(3 ** 24);
  });

  it('ends a tree of calls that no sample can stand for, and says so', async () => {
    const levels = Array.from(
      { length: 40 },
      (_, k) => `void f${k + 1}(void) { f${k}(); f${k}(); }`,
    );
    const run = await program(
      `int a; void f0(void) { a++; } ${levels.join('\n')} int main(void) { f40(); }`,
    );
    const result = run({ budget: 50_000 });
    expect(result.steps).toBeLessThan(500_000);
    expect(result.guesses.map(({ kind }) => kind)).toEqual(['limit']);
  });
});

describe('an exact run', { timeout: 120_000 }, () => {
  it('takes shortcuts through tiles, whose bounds move with an outer counter', async () => {
    const run = await program(`float a[128][128], b[128][128];
      int main(void) {
        for (int pass = 0; pass < 50; pass++)
          for (int top = 0; top < 128; top += 16)
            for (int i = top; i < top + 16; i++)
              for (int j = 0; j < 128; j++) b[j][i] = a[i][j];
      }`);
    const [fast, reference] = [run(), run({ engine: 'reference' })];
    expect(totalOf(fast, CLASSES)).toBe(totalOf(reference, CLASSES));
    expect(totalOf(fast, STALLS)).toBe(totalOf(reference, STALLS));
    expect(fast.steps).toBeLessThan(reference.steps / 5);
  });

  it('takes none where two remainders change sign, one after the other', async () => {
    const run = await program(`int table[8][2048];
      int main(void) {
        int sum = 0;
        for (int n = 0; n < 1000; n++)
          for (int k = 0; k < 2048; k += 16) sum += table[(n - 200) % 4 - (n - 600) % 4][k];
        return sum;
      }`);
    expect(totalOf(run(), MISSES)).toBe(totalOf(run({ engine: 'reference' }), MISSES));
  });

  it('takes shortcuts through a ring of buffers, a round of them at a time', async () => {
    const run = await program(`short ring[3][9000], out[9000];
      int main(void) {
        for (int frame = 0; frame < 200; frame++)
          for (int i = 0; i < 9000; i += 3) out[i] = ring[frame % 3][i];
      }`);
    const [fast, reference] = [run(), run({ engine: 'reference' })];
    expect(totalOf(fast, CLASSES)).toBe(totalOf(reference, CLASSES));
    expect(totalOf(fast, STALLS)).toBe(totalOf(reference, STALLS));
    expect(fast.steps).toBeLessThan(reference.steps / 10);
  });

  it('can be cancelled in the middle of one long stream', async () => {
    const run = await program(`__attribute__((section(".ddr"))) char a[1 << 27];
      int main(void) { for (int i = 0; i < 1 << 24; i++) a[7 * i] = a[5 * i]; }`);
    let polls = 0;
    const poll = (): void => {
      if (++polls === 3) throw new Error('cancelled');
    };
    expect(() => run({ poll })).toThrow('cancelled');
  });

  it('takes none where a length wraps round to what it was at first', async () => {
    const run = await program(`short a[4000];
      int main(void) {
        int sum = 0;
        for (int n = 0; n < 1027; n++) {
          unsigned char length = n + 1;
          for (int k = 0; k < length; k += 16) sum += a[k * 8];
          for (int k = 0; k < 30; k++) sum += a[k * 64 + 1];
        }
        return sum;
      }`);
    expect(totalOf(run(), ACCESSES)).toBe(totalOf(run({ engine: 'reference' }), ACCESSES));
  });
});

describe('an exact run of a long loop over DRAM', { timeout: 120_000 }, () => {
  it('counts every miss of the reference engine, and its cycles to within 1%', async () => {
    const run = await program(`__attribute__((section(".ddr"))) int table[65536];
      int main(void) {
        unsigned state = 1; int i, sum = 0;
        for (i = 0; i < 300000; i++) {
          state = state * 69069 + 1;
          sum += table[state >> 16];
          table[(state >> 9) & 65535] = sum;
        }
        return 0;
      }`);
    const [fast, reference] = [run(), run({ engine: 'reference' })];
    expect(fast.cyclesExtrapolated).toBe(true);
    for (const counter of [...ACCESSES, ...CLASSES, ...L2_MISSES, Counter.l1dWriteMisses]) {
      expect(totalOf(fast, [counter])).toBe(totalOf(reference, [counter]));
    }
    expect(deviation(fast, reference, STALLS)).toBeLessThan(0.01);
    expect(deviation(fast, reference, [Counter.dramRequests])).toBeLessThan(0.01);
  });

  it('has fewer DRAM requests in an untimed stretch where two columns cross', async () => {
    const run = await program(
      `__attribute__((section(".ddr"))) int b[703][600];
      int main(void) {
        int sum = 0;
        for (int j = 0; j < 600; j++)
          for (int k = 0; k < 703; k++) sum += b[k][j] * b[k][599 - j];
        return sum;
      }`,
      262144,
    );
    const requests = [Counter.dramRequests];
    expect(deviation(run(), run({ engine: 'reference' }), requests)).toBeLessThan(0.01);
  });

  it('multiplies the columns of a product that miss in L1D only in part', async () => {
    const run = await program(
      `#define DDR __attribute__((section(".ddr")))
      DDR float a[4][600]; DDR float b[600][600]; DDR float c[4][600];
      int main(void) {
        for (int i = 0; i < 4; i++)
          for (int j = 0; j < 600; j++) {
            float sum = 0;
            for (int k = 0; k < 600; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum;
          }
      }`,
      262144,
    );
    const [fast, reference] = [run(), run({ engine: 'reference' })];
    for (const counter of [...CLASSES, ...L2_MISSES]) {
      expect(totalOf(fast, [counter])).toBe(totalOf(reference, [counter]));
    }
    expect(deviation(fast, reference, STALLS)).toBeLessThan(0.01);
    expect(fast.steps).toBeLessThan(totalOf(fast, ACCESSES) / 2);
  });

  it.each(['if (i == 190000) exit(0);', 'check(i);', 'if (i == 190000) break;'])(
    'charges the cycles of its last stretch when it ends by `%s`',
    async (ending) => {
      const run = await program(`#include <stdlib.h>
        __attribute__((section(".ddr"))) int table[65536];
        void check(int i) { if (i == 190000) exit(0); }
        int main(void) {
          unsigned state = 1; int i, sum = 0;
          for (i = 0; i < 900000; i++) {
            state = state * 69069 + 1;
            sum += table[state >> 16];
            ${ending}
          }
          return sum;
        }`);
      expect(deviation(run(), run({ engine: 'reference' }), STALLS)).toBeLessThan(0.01);
    },
  );
});

describe('a loop whose trip count is guessed', () => {
  it('costs at least a step for each access', async () => {
    const run = await program(`extern volatile char pattern[8];
char out[4096];
int main(void)
{
    int i, count = 0;
    for (i = 0; i < 1000; i++)
        while (pattern[count % 8] == 0) out[count++] = 2;
    return count;
}`);
    const whole = run();
    expect(whole.steps).toBeGreaterThan(totalOf(whole, ACCESSES));
  });
});
