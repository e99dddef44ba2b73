import {
  amended,
  compared,
  measured,
  misses,
  TOLERANCE,
  type Comparison,
  type Experiment,
} from './comparison';
import { C64X, C671X, shorts, type Family } from './dot-products';
import { addConstant, dot, LIBRARY } from './kernels';
import { run, type Program } from './program';

/** The first pass calls functions of its own, so that its figures can be told from later ones. */
function addThenDot({ target, word }: Family, n: number): Program {
  const functions = ['first', 'later'].map(
    (pass) => addConstant(word, `${pass}_add`) + dot(word, `${pass}_dot`),
  );
  const main = `first_add(in[0], 3, out, ${n}); r += first_dot(out, ref, ${n});
    for (k = 1; k < 4; k++) { later_add(in[k], 3, out, ${n}); r += later_dot(out, ref, ${n}); }`;
  const arrays = [`short in[4][${n}]`, ...shorts(n, 'out ref')];
  return { target, arrays, functions: functions.join(''), main };
}

function filterThenDot({ target, word }: Family, taps: number, outputs: number): Program {
  const filter = (name: string): string =>
    `void ${name}(const short *x) { DSP_fir_r8(x, h, out, ${taps}, ${outputs}); }\n`;
  const main = `first_fir(in[0]); r += first_dot(out, w, ${outputs});
    for (k = 1; k < 4; k++) { later_fir(in[k]); r += later_dot(out, w, ${outputs}); }`;
  return {
    target,
    arrays: [
      `short in[4][${taps + outputs}]`,
      `short out[${outputs}]`,
      `short h[${taps}]`,
      `short w[${outputs}]`,
    ],
    functions: [
      LIBRARY,
      filter('first_fir'),
      filter('later_fir'),
      dot(word, 'first_dot'),
      dot(word, 'later_dot'),
    ].join(''),
    main,
  };
}

function longFilter(main: string): Program {
  const arrays = ['short x[4512]', 'short h[4000]', ...shorts(512, 'y part')];
  return { target: C671X.target, arrays, functions: LIBRARY, main };
}

function transform({ target }: Family, n: number, radix: number): Program {
  const arrays = [...shorts(2 * n, 'x w y'), 'unsigned char table[64]'];
  const main = `DSP_fft16x16r(${n}, x, w, table, y, ${radix}, 0, ${n});`;
  return { target, arrays, functions: LIBRARY, main };
}

const LATER_PASSES = 3;

function missed(cause: string, within: number): Partial<Comparison> {
  return { miss: { cause, within } };
}

const OWN_STACK = missed(
  "the model leaves out the library routine's own stack accesses, which add misses and fill the write buffer",
  0.25,
);
const UNEXPLAINED_ADD = missed(
  "the model follows TI's formula, which does not account for TI's measurement either",
  0.4,
);
const FFT_ORDER = missed(
  'the order of accesses in the hand-scheduled kernel is not published, and the model guesses it',
  0.45,
);

export const CHAINS: Experiment[] = [
  {
    title: 'C64x: FIR, then dot product, four channels',
    source: 'SPRU656A table 3-3',
    async compare() {
      const figures = await run(filterThenDot(C64X, 64, 1984));
      return [
        ...measured(figures('first_fir'), [67, 396, 31_766], 1, 'first FIR '),
        ...measured(figures('first_dot'), [124, 719, 520], 1, 'first dot '),
        ...measured(figures(), [390, 2327, 129_144], 8),
      ];
    },
  },
  {
    title: 'C671x: FIR, then dot product',
    source: 'SPRU656A table 3-2',
    async compare() {
      const figures = await run(filterThenDot(C671X, 32, 480));
      const all = [
        ...measured(figures('first_fir'), [37, 173, 7708], 1, 'first FIR '),
        ...measured(figures('first_dot'), [60, 214, 253], 1, 'first dot '),
        ...measured(figures(), [205, 846, 31_844], 8),
      ];
      return amended(all, { 'first FIR stalls': OWN_STACK, stalls: OWN_STACK });
    },
  },
  {
    title: 'C64x: add a constant, then dot product, four passes',
    source: 'SPRU656A table 3-19',
    async compare() {
      const figures = await run(addThenDot(C64X, 1024));
      const all = [
        ...measured(figures('first_add'), [33, 342, 272], 1, 'first add '),
        compared('first add, by formula', 'formula', figures('first_add').stalls, 223),
        ...measured(figures('first_dot'), [64, 384, 280], 1, 'first dot '),
        ...measured(figures('later_add'), [96, 576, 816], LATER_PASSES, 'later adds '),
        ...measured(figures('later_dot'), [0, 0, 840], LATER_PASSES, 'later dots '),
      ];
      return amended(all, {
        'first add stalls': { ...UNEXPLAINED_ADD, share: TOLERANCE.unexplained },
      });
    },
  },
  {
    title: 'C671x: the same',
    source: 'SPRU656A table 3-17',
    async compare() {
      const figures = await run(addThenDot(C671X, 256));
      return [
        ...measured(figures('first_add'), [17, 183, 147], 1, 'first add '),
        ...measured(figures('first_dot'), [32, 116, 146], 1, 'first dot '),
        ...measured(figures('later_add'), [48, 192, 441], LATER_PASSES, 'later adds '),
        ...measured(figures('later_dot'), [0, 0, 438], LATER_PASSES, 'later dots '),
      ];
    },
  },
  {
    title: 'C645x: the same',
    source: 'SPRUGY8 3.4.7',
    async compare() {
      const figures = await run(addThenDot({ ...C64X, target: 'c6455' }, 2048));
      return [
        compared('first add stalls', 'formula', figures('first_add').stalls, 863),
        compared('first dot misses', 'formula', figures('first_dot').misses, 128),
        compared('first dot stalls', 'formula', figures('first_dot').stalls, 1600),
        compared('later adds stalls', 'formula', figures('later_add').stalls, LATER_PASSES * 800),
        compared('later dots stalls', 'formula', figures('later_dot').stalls, 0),
      ];
    },
  },
  {
    title: 'C671x: DSP_fir_r8 of 4000 taps',
    source: 'SPRU656A table 4-8',
    async compare() {
      const figures = await run(longFilter('DSP_fir_r8(x, h, y, 4000, 512);'));
      return measured(figures(), [128_265, 545_264, 1_024_074]);
    },
  },
  {
    title: 'C671x: the same, 1008 taps at a time',
    source: 'SPRU656A table 4-8',
    async compare() {
      const main = `DSP_fir_r8(x, h, y, 1008, 512);
    for (k = 1; k < 4; k++) {
        if (k < 3) DSP_fir_r8(x + 1008 * k, h + 1008 * k, part, 1008, 512);
        else DSP_fir_r4(x + 1008 * k, h + 1008 * k, part, 976, 512);
        for (i = 0; i < 512; i++) y[i] += part[i];
    }`;
      return measured((await run(longFilter(main)))(), [799, 3415, 1_027_450], 7);
    },
  },
  {
    title: 'C64x: DSP_fft16x16r of 2048 points',
    source: 'SPRU656A table 4-3',
    async compare() {
      const {
        misses: readMisses,
        stalls,
        readStalls,
        execute,
      } = (await run(transform(C64X, 2048, 2)))();
      return [
        misses(readMisses, 258),
        { ...compared('read stalls', 'stalls', readStalls, 1548), ...FFT_ORDER },
        { ...compared('write-buffer stalls', 'stalls', stalls - readStalls, 1176), ...FFT_ORDER },
        compared('execute', 'execute', execute, 15_520),
      ];
    },
  },
  {
    title: 'C64x: its first pass at 8192 points',
    source: 'SPRU656A table 4-5',
    async compare() {
      const figures = await run(transform(C64X, 8192, 2048));
      const all = measured(figures(), [7333, 43_993, 10_293]);
      return amended(all, { misses: FFT_ORDER, stalls: FFT_ORDER });
    },
  },
];
