import { amended, compared, measured, TOLERANCE, type Experiment } from './comparison';
import { dot, TOUCH, weightedDot } from './kernels';
import { run, type Program } from './program';

export interface Family {
  name: string;
  target: Program['target'];
  /** The bytes of one load of `short`s. */
  word: number;
}

export const C64X: Family = { name: 'C64x', target: 'c6416', word: 8 };
export const C671X: Family = { name: 'C671x', target: 'c6713', word: 4 };

type Published = Parameters<typeof measured>[1];
const UNEXPLAINED = { share: TOLERANCE.unexplained };
const STAGES = {
  ...UNEXPLAINED,
  miss: {
    cause:
      'the model issues the loads of one pass together, so every one misses; in a real pipeline they are stages apart and some hit',
    within: 0.45,
  },
};

export function shorts(length: number, names: string): string[] {
  return names.split(' ').map((name) => `short ${name}[${length}]`);
}

function fourDots({ target, word }: Family, n: number, layout: string, first = ''): Program {
  const calls = ['in1, w1', 'in2, w2', 'in1, w2', 'in2, w1'].map((pair) => `dot(${pair}, ${n})`);
  const main = `${first} ${calls.map((call) => `r += ${call};`).join(' ')}`;
  return { target, arrays: shorts(n, layout), functions: dot(word) + (first && TOUCH), main };
}

function weighted({ target, word }: Family, n: number, padBytes: number): Program {
  const pad = padBytes > 0 ? [`char pad[${padBytes}]`] : [];
  const arrays = [...shorts(n, 'w x'), ...pad, ...shorts(n, 'h')];
  return { target, arrays, functions: weightedDot(word), main: `r = wdot(w, x, h, ${n});` };
}

function blocked({ target, word }: Family, n: number, blocks: number, touches = false): Program {
  const length = n / blocks;
  const touch = (array: string): string => (touches ? `r += touch(${array}, ${2 * length});` : '');
  const [input, weights] = [`&in[k][i * ${length}]`, `&w[i * ${length}]`];
  const main = `for (i = 0; i < ${blocks}; i++) {
        ${touch(weights)}
        for (k = 0; k < 4; k++) {
            ${touch(input)}
            r += dot(${input}, ${weights}, ${length});
        }
    }`;
  const arrays = [`short in[4][${n}]`, `short w[${n}]`];
  return { target, arrays, functions: dot(word) + (touches ? TOUCH : ''), main };
}

function whole(
  title: string,
  source: string,
  program: Program,
  [published, calls]: [Published, number],
  changes: Parameters<typeof amended>[1] = {},
): Experiment {
  const compare: Experiment['compare'] = async () =>
    amended(measured((await run(program))(), published, calls), changes);
  return { title, source, compare };
}

const SPREAD = 'in1 gap1 in2 gap2 w1 gap3 w2';
const PACKED = 'in1 in2 w1 w2';

export const DOT_PRODUCTS: Experiment[] = [
  whole(
    'C64x: four dot products, arrays share sets',
    'SPRU656A table 3-6',
    fourDots(C64X, 2048, SPREAD),
    [[455, 2730, 2152], 4],
  ),
  whole('C64x: the same, contiguous', 'SPRU656A table 3-7', fourDots(C64X, 2048, PACKED), [
    [260, 1560, 2152],
    4,
  ]),
  {
    title: 'C64x: the same, touched first',
    source: 'SPRU656A table 3-8',
    async compare() {
      const figures = await run(fourDots(C64X, 2048, PACKED, 'r = touch(in1, 16384);'));
      return [
        ...measured(figures(), [260, 544, 2296], 5),
        ...measured(figures('touch'), [256, 515, 144], 1, 'touch '),
      ];
    },
  },
  whole('C64x: weighted dot product, padded', 'Sohm table 7', weighted(C64X, 4096, 64), [
    [385, 2433, 3098],
    1,
  ]),
  whole(
    'C64x: the same, thrashing',
    'Sohm table 7',
    weighted(C64X, 4096, 0),
    [[2817, 20_485, 3098], 1],
    { misses: UNEXPLAINED, stalls: UNEXPLAINED },
  ),
  whole('C64x: dot products larger than L1D', 'Sohm table 8', blocked(C64X, 16_384, 1), [
    [4100, 24_704, 16_494],
    4,
  ]),
  whole('C64x: the same, in blocks', 'Sohm table 8', blocked(C64X, 16_384, 4), [
    [2588, 15_528, 16_768],
    16,
  ]),
  whole('C64x: the same, each block touched', 'Sohm table 8', blocked(C64X, 16_384, 4, true), [
    [2596, 5404, 18_444],
    36,
  ]),
  whole(
    'C671x: four dot products, arrays share sets',
    'SPRU656A table 3-4',
    fourDots(C671X, 512, SPREAD),
    [[224, 848, 1088], 4],
  ),
  whole('C671x: the same, contiguous', 'SPRU656A table 3-5', fourDots(C671X, 512, PACKED), [
    [128, 457, 1088],
    4,
  ]),
  whole('C671x: weighted dot product, padded', 'SPRU656A table 3-10', weighted(C671X, 1024, 32), [
    [193, 712, 1556],
    1,
  ]),
  whole(
    'C671x: the same, thrashing',
    'SPRU656A table 3-10',
    weighted(C671X, 1024, 0),
    [[1089, 4297, 1556], 1],
    { misses: STAGES, stalls: STAGES },
  ),
  whole('C671x: dot products larger than L1D', 'SPRU656A table 3-12', blocked(C671X, 4096, 1), [
    [2048, 7177, 8269],
    4,
  ]),
  whole(
    'C671x: the same, in blocks',
    'SPRU656A table 3-12',
    blocked(C671X, 4096, 4),
    [[1280, 5639, 8269], 16],
    { stalls: UNEXPLAINED },
  ),
  {
    title: 'DM644x type: touching 32 KB',
    source: 'SPRUGY8 3.2.2',
    async compare() {
      const common = { target: 'dm6437', arrays: shorts(16_384, 'x') } as const;
      const touched = await run({ ...common, functions: TOUCH, main: 'r = touch(x, 32768);' });
      const read = await run({
        ...common,
        functions: '',
        main: 'for (i = 0; i < 16384; i++) r += x[i];',
      });
      const { stalls, execute } = touched('touch');
      return [
        compared('cycles', 'formula', stalls + execute, 2070.5),
        compared('stalls if missed singly', 'formula', read().stalls, 5376),
      ];
    },
  },
];
