import type { DeclaredWork } from './declaration';

/** The ways in which library routines go through memory. Lengths are formulas, in elements. */

/** Walks arrays of `bytes` bytes side by side, two words of each at a time. */
export function inStep(bytes: string, reads: string[], writes: string[] = []): DeclaredWork {
  const accesses = [...reads, ...writes].map((array, index) => ({
    array,
    write: index >= reads.length,
    paired: true,
  }));
  return [{ passes: `floor((${bytes}) / 2 / word)`, cycles: `${accesses.length}`, accesses }];
}

/** A word of outputs at a time, each of which reads all taps `h` and its window of `x`. */
export function filter(element: number, taps = 'nh', window = 'nh', h = 'h'): DeclaredWork {
  const at = 'block * word';
  const body: DeclaredWork = [
    {
      passes: `ceil((${taps}) * ${element} / word)`,
      cycles: 'word / 2',
      accesses: [{ array: 'x', at }, { array: h }],
    },
    {
      passes: `ceil((${window} - ${taps} - 1) * ${element} / word) + 1`,
      cycles: '1',
      accesses: [{ array: 'x', at: `${at} + ceil((${taps}) * ${element} / word) * word` }],
    },
    { passes: '1', cycles: '2', accesses: [{ array: 'r', write: true, at }] },
  ];
  return [{ counter: 'block', count: `ceil(nr * ${element} / word)`, body }];
}

/** Two rows of `x` against a word's worth of the columns of `y`. */
export function matrixProduct(element: number): DeclaredWork {
  const [xRow, yRow] = [`c1 * ${element}`, `c2 * ${element}`];
  const fromRow = (row: string): DeclaredWork[number] & { passes: string } => ({
    passes: '1',
    cycles: '2',
    accesses: [{ array: 'r', write: true, at: `(${row}) * ${yRow} + column * word` }],
  });
  const [first, second] = ['2 * pair', 'min(2 * pair + 1, r1 - 1)'];
  const size = `${element}`;
  const products = {
    passes: 'c1',
    cycles: '3',
    accesses: [
      { array: 'x', at: `${first} * ${xRow}`, size },
      { array: 'x', at: `${second} * ${xRow}`, size },
      { array: 'y', at: 'column * word', stride: yRow },
    ],
  };
  const body = [products, fromRow(first), fromRow(second)];
  const columns = { counter: 'column', count: `ceil(${yRow} / word)`, body };
  return [{ counter: 'pair', count: 'ceil(r1 / 2)', body: [columns] }];
}

/** Reads a strip of columns downwards, one word wide, and writes it as rows. */
export function transposition(element: number): DeclaredWork {
  const row = `columns * ${element}`;
  const body: DeclaredWork = [
    {
      passes: 'rows',
      cycles: '1',
      accesses: [{ array: 'x', at: 'strip * word', stride: row }],
    },
    {
      passes: 'rows',
      cycles: '1',
      accesses: [{ array: 'r', write: true, at: 'strip * word * rows' }],
    },
  ];
  return [{ counter: 'strip', count: `floor(${row} / word)`, body }];
}

/** The radix-4 stages that leave transforms of `radix` points, and whether the last stage follows. */
export const FFT_STAGES = 'ceil(log2(n / radix) / 2)';
export const FFT_FINISHES = 'min(1, max(0, 5 - radix))';

/**
 * Radix-4 stages in place on `x`, each with its own run of twiddles `w`, then a last stage that
 * writes `y` in digit-reversed order, here taken as a transposition. Sizes are of one complex number.
 */
export function fastFourier(point: number, twiddle: number, radix = 'radix'): DeclaredWork {
  const legs = [0, 1, 2, 3];
  const quarter = `n / pow(4, stage + 1) * ${point}`;
  const size = `max(word, ${point})`;
  const leg = (write: boolean) => (index: number) => ({
    array: 'x',
    write,
    size,
    at: `(4 * group + ${index}) * ${quarter}`,
  });
  const twiddleBytes = `${size} * ${twiddle / point}`;
  const twiddles = [0, 1, 2].map((index) => ({
    array: 'w',
    size: twiddleBytes,
    at: `(n - n / pow(4, stage)) * ${twiddle} + ${index} * ${twiddleBytes}`,
    stride: `3 * ${twiddleBytes}`,
  }));
  const butterflies = {
    passes: `ceil(${quarter} / ${size})`,
    cycles: '11',
    accesses: [
      ...legs.flatMap((index) => [leg(false)(index), ...twiddles.slice(index, index + 1)]),
      ...legs.map(leg(true)),
    ],
  };
  const groups = { counter: 'group', count: 'pow(4, stage)', body: [butterflies] };
  return [
    { counter: 'stage', count: FFT_STAGES.replace('radix', radix), body: [groups] },
    ...lastStage(point, FFT_FINISHES.replace('radix', radix)),
  ];
}

function lastStage(point: number, runs: string): DeclaredWork {
  const rows = 'pow(2, floor(log2(n / 4) / 2))';
  const passes = `n / 4 / ${rows}`;
  const input = { array: 'x', size: `${2 * point}`, stride: `${4 * point}` };
  const accesses = [
    ...[0, 2].map((first) => ({ ...input, at: `(4 * row * ${passes} + ${first}) * ${point}` })),
    ...[0, 1, 2, 3].map((leg) => ({
      array: 'y',
      write: true,
      size: `${point}`,
      at: `(${leg} * n / 4 + row) * ${point}`,
      stride: `${rows} * ${point}`,
    })),
  ];
  return [
    { counter: 'row', count: `${runs} * ${rows}`, body: [{ passes, cycles: '6', accesses }] },
  ];
}

/** A window of `rows` lines, `pitch` bytes apart, that slides along for `bytes` of output. */
export function slidingWindow(rows: number, pitch: string, bytes: string): DeclaredWork {
  const lines = Array.from({ length: rows }, (_, row) => ({
    array: 'in',
    at: `${row} * (${pitch})`,
  }));
  const accesses = [...lines, { array: 'out', write: true }];
  return [{ passes: `floor((${bytes}) / word)`, cycles: `${rows * rows}`, accesses }];
}

/** Copies `n` pixels from one width to another. */
export function conversion(from: number, to: number): DeclaredWork {
  const accesses = [
    { array: 'in', size: `word / 2 * ${from}` },
    { array: 'out', write: true, size: `word / 2 * ${to}` },
  ];
  return [{ passes: 'floor(2 * n / word)', cycles: '2', accesses }];
}
