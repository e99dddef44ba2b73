import type { DeclaredKernel } from './declaration';
import {
  fastFourier,
  FFT_FINISHES,
  FFT_STAGES,
  filter,
  inStep,
  matrixProduct,
  transposition,
} from './patterns';

const MANUALS = 'SPRU402B (C62x), SPRU565B (C64x)';
const C64X_MANUAL = 'SPRU565B (C64x)';
const UNIT_BOUND = 'Not published here: the bound set by the multipliers and data paths';
const FIR = 'x h r nh nr';
const RADIX_4_STAGES = 'ceil(log2(n) / 2 - 1)';

const FFT_16X16R: Omit<DeclaredKernel, 'parameters'> = {
  names: ['DSP_fft16x16r'],
  cycles: {
    narrow: `2.5 * n * ${FFT_STAGES} + ${FFT_FINISHES} * (2 * n + 164)`,
    wide: `${FFT_STAGES} * (5 * n / 4 + 25) + ${FFT_FINISHES} * (5 * n / 4 + 26)`,
  },
  source: MANUALS,
  work: fastFourier(4, 4),
};

/** Where TI's C64x formula is bound by the multipliers, `halves` stands for its 4. */
const FIXED_POINT: DeclaredKernel[] = [
  {
    names: ['DSP_fir_gen', 'DSP_fir_gen_hM17_rA8X8'],
    parameters: FIR,
    cycles: {
      narrow: '(9 + 4 * ceil(nh / 4)) * ceil(nr / 2) + 18',
      wide: '(11 + 4 * ceil(nh / 4)) * nr / halves + 15',
    },
    source: MANUALS,
    work: filter(2),
  },
  {
    names: ['DSP_fir_r4'],
    parameters: FIR,
    cycles: { narrow: '(8 + nh) * nr / 2 + 14', wide: '(8 + nh) * nr / halves + 9' },
    source: MANUALS,
    work: filter(2),
  },
  {
    names: ['DSP_fir_r8', 'DSP_fir_r8_hM16_rM8A8X8'],
    parameters: FIR,
    cycles: { narrow: 'nh * nr / 2 + 28', wide: 'nh * nr / halves + 17' },
    source: MANUALS,
    work: filter(2),
  },
  {
    names: ['DSP_fir_sym'],
    parameters: `${FIR} shift`,
    cycles: {
      narrow: '(3 * nh / 2 + 10) * nr / 2 + 20',
      wide: '(10 * nh / 8 + 15) * nr / halves + 26',
    },
    source: MANUALS,
    work: filter(2, 'nh', '2 * nh'),
  },
  {
    names: ['DSP_dotprod'],
    parameters: 'x y n',
    cycles: { narrow: 'n / 2 + 12', wide: 'n / 4 + 15' },
    source: MANUALS,
    work: inStep('2 * n', ['x', 'y']),
  },
  {
    names: ['DSP_dotp_sqr'],
    parameters: 'sum x y r n',
    cycles: { narrow: 'n + 20', wide: 'n / 2 + 21' },
    source: MANUALS,
    work: inStep('2 * n', ['x', 'y']),
  },
  {
    names: ['DSP_vecsumsq'],
    parameters: 'x n',
    cycles: { narrow: 'n / 2 + 19', wide: 'n / 4 + 11' },
    source: MANUALS,
    work: inStep('2 * n', ['x']),
  },
  {
    names: ['DSP_maxval', 'DSP_minval'],
    parameters: 'x n',
    cycles: { narrow: 'n / 2 + 21', wide: 'n / 4 + 10' },
    source: MANUALS,
    work: inStep('2 * n', ['x']),
  },
  {
    names: ['DSP_w_vec'],
    parameters: 'x y weight r n',
    cycles: { narrow: '3 * n / 4 + 19', wide: '3 * n / 8 + 18' },
    source: MANUALS,
    work: inStep('2 * n', ['x', 'y'], ['r']),
  },
  {
    names: ['DSP_blk_move'],
    parameters: 'x r n',
    cycles: { narrow: 'max(2 * floor(n / 4) + 18, 24)', wide: 'n / 4 + 18' },
    source: MANUALS,
    work: inStep('2 * n', ['x'], ['r']),
  },
  {
    names: ['DSP_autocor'],
    parameters: 'r x nh nr',
    cycles: { narrow: 'nr * nh / 2 + 30 + nr / 2', wide: 'nh * nr / halves + 19' },
    source: MANUALS,
    work: filter(2, 'nh', 'nh', 'x'),
  },
  {
    names: ['DSP_mat_mul'],
    parameters: 'x r1 c1 y c2 r shift',
    cycles: {
      narrow: '4 * ceil(r1 / 2) * ceil(c2 / 2) * (c1 / 2 + 3) + 24',
      wide: '8 * ceil(r1 / 2) * ceil(c2 / 4) * (2 * ceil(c1 / 2) / halves + 2.25) + 11',
    },
    source: MANUALS,
    work: matrixProduct(2),
  },
  {
    names: ['DSP_mat_trans'],
    parameters: 'x rows columns r',
    cycles: {
      narrow: '6 * floor(rows * columns / 3) + 11',
      wide: '(2 * rows + 9) * columns / 4 + 3',
    },
    source: MANUALS,
    work: transposition(2),
  },
  {
    names: ['DSP_fir_cplx', 'DSP_fir_cplx_hM4X4'],
    parameters: FIR,
    cycles: { narrow: '2 * nh * nr + 20', wide: '4 * nh * nr / halves + 24' },
    source: MANUALS,
    work: filter(4),
  },
  { ...FFT_16X16R, parameters: 'n x w table y radix offset most' },
  { ...FFT_16X16R, parameters: 'n x w y radix offset most' },
  {
    names: ['DSP_fft16x16t', 'DSP_fft16x16', 'DSP_ifft16x16', 'DSP_fft16x16_imre'],
    parameters: 'w n x y',
    cycles: { wide: `(10 * n / 8 + 19) * ${RADIX_4_STAGES} + (n / 8 + 2) * 7 + 28 + n / 8` },
    source: `${C64X_MANUAL}, for DSP_fft16x16t`,
    work: fastFourier(4, 4, '4'),
  },
  {
    names: ['DSP_fft16x32', 'DSP_ifft16x32'],
    parameters: 'w n x y',
    cycles: { wide: `(13 * n / 8 + 24) * ${RADIX_4_STAGES} + (n + 8) * 1.5 + 27` },
    source: C64X_MANUAL,
    work: fastFourier(8, 4, '4'),
  },
  {
    names: ['DSP_fft32x32', 'DSP_fft32x32s', 'DSP_ifft32x32'],
    parameters: 'w n x y',
    cycles: { wide: `(10 * (n / 4 + 1) + 10) * ${RADIX_4_STAGES} + 6 * (n / 4 + 2) + 27` },
    source: C64X_MANUAL,
    work: fastFourier(8, 8, '4'),
  },
];

/** Each has 30 cycles for its call, prolog and epilog, as the fixed-point routines roughly do. */
function floating(
  names: string[],
  parameters: string,
  cycles: string,
  work: DeclaredKernel['work'],
): DeclaredKernel {
  const prefixed = names.map((name) => `DSPF_sp_${name}`);
  return {
    names: prefixed,
    parameters,
    cycles: { wide: `${cycles} + 30` },
    source: UNIT_BOUND,
    work,
  };
}

const FLOATING_POINT: DeclaredKernel[] = [
  floating(['fir_gen', 'fir_r2', 'convol'], FIR, 'nh * nr / floats', filter(4)),
  floating(['fir_cplx'], FIR, '4 * nh * nr / floats', filter(8)),
  floating(['autocor'], 'r x nh nr', 'nh * nr / floats', filter(4, 'nh', 'nh', 'x')),
  floating(['dotprod'], 'x y n', 'n / 2', inStep('4 * n', ['x', 'y'])),
  floating(['dotp_cplx'], 'x y n re im', 'max(4 / floats, 1) * n', inStep('8 * n', ['x', 'y'])),
  floating(['vecsum_sq', 'maxval', 'minval'], 'x n', 'n / min(floats, 4)', inStep('4 * n', ['x'])),
  floating(['vecmul'], 'x y r n', '3 * n / 4', inStep('4 * n', ['x', 'y'], ['r'])),
  floating(['w_vec'], 'x y weight r n', '3 * n / 4', inStep('4 * n', ['x', 'y'], ['r'])),
  floating(['blk_move'], 'x r n', 'n / 2', inStep('4 * n', ['x'], ['r'])),
  floating(['mat_mul'], 'x r1 c1 y c2 r', 'r1 * c1 * c2 / floats', matrixProduct(4)),
  floating(['mat_trans'], 'x rows columns r', 'rows * columns * 4 / word', transposition(4)),
  // A radix-4 butterfly is 12 multiplies, 22 additions and 11 doubleword accesses.
  floating(
    ['fftSPxSP', 'ifftSPxSP'],
    'n x w y table radix offset most',
    `n / 4 * max(22 / floats, 5.5) * (${FFT_STAGES} + ${FFT_FINISHES})`,
    fastFourier(8, 8),
  ),
];

export const DSPLIB: DeclaredKernel[] = [...FIXED_POINT, ...FLOATING_POINT];
