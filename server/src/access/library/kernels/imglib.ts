import type { DeclaredKernel } from './declaration';
import { conversion, inStep, slidingWindow } from './patterns';

const MANUALS = 'SPRU400B (C62x), SPRU023B (C64x)';
const HEADERS = 'The headers of IMGLIB 2 (C64x+)';
const UNIT_BOUND = 'Not published here: the bound set by the multipliers';
const BLOCK_BYTES = 128;

/** Of 8-bit pixels, at eight multiplies a cycle. */
function convolution(side: number): DeclaredKernel {
  return {
    names: [`IMG_conv_${side}x${side}_i8_c8s`],
    parameters: 'in out width pitch mask shift',
    cycles: { wide: `${side * side} * width / 8 + 30` },
    source: UNIT_BOUND,
    work: slidingWindow(side, 'pitch', 'width'),
  };
}

export const IMGLIB: DeclaredKernel[] = [
  {
    names: ['IMG_conv_3x3', 'IMG_conv_3x3_i8_c8s'],
    parameters: 'in out columns mask shift',
    cycles: { narrow: '9 * columns / 2 + 44', wide: '9 * columns / 8 + 33' },
    source: MANUALS,
    work: slidingWindow(3, 'columns', 'columns'),
  },
  convolution(5),
  convolution(7),
  {
    names: ['IMG_sobel', 'IMG_sobel_3x3_8'],
    parameters: 'in out columns rows',
    cycles: { narrow: '3 * columns * (rows - 2) + 34', wide: '11 * columns * (rows - 2) / 8 + 23' },
    source: MANUALS,
    work: slidingWindow(3, 'columns', 'columns * (rows - 2)'),
  },
  {
    names: ['IMG_median_3x3', 'IMG_median_3x3_8'],
    parameters: 'in columns out',
    cycles: { narrow: '9 * columns + 49', wide: '2 * columns + 32' },
    source: MANUALS,
    work: slidingWindow(3, 'columns', 'columns'),
  },
  {
    names: ['IMG_median_3x3_16'],
    parameters: 'in columns out',
    cycles: { wide: '14 * columns / 4 + 79' },
    source: HEADERS,
    work: slidingWindow(3, '2 * columns', '2 * columns'),
  },
  {
    names: ['IMG_thr_gt2max', 'IMG_thr_gt2max_8'],
    parameters: 'in out columns rows threshold',
    cycles: { narrow: '9 * columns * rows / 16 + 24', wide: '3 * columns * rows / 16 + 22' },
    source: MANUALS,
    work: inStep('columns * rows', ['in'], ['out']),
  },
  {
    names: ['IMG_histogram', 'IMG_histogram_8'],
    parameters: 'in n accumulate scratch out',
    cycles: { narrow: '9 * n / 8 + 560', wide: '9 * n / 8 + 228' },
    source: MANUALS,
    work: [
      ...inStep('n', ['in']),
      ...inStep('2048', ['scratch']),
      ...inStep('512', ['out'], ['out']),
    ],
  },
  {
    names: ['IMG_pix_expand'],
    parameters: 'n in out',
    cycles: { narrow: 'n / 2 + 26', wide: '3 * n / 16 + 15' },
    source: MANUALS,
    work: conversion(1, 2),
  },
  {
    names: ['IMG_pix_sat'],
    parameters: 'n in out',
    cycles: { narrow: 'n + 37', wide: '3 * n / 16 + 7' },
    source: MANUALS,
    work: conversion(2, 1),
  },
  {
    names: ['IMG_fdct_8x8'],
    parameters: 'data blocks',
    cycles: { narrow: '160 * blocks + 48', wide: '76 * blocks + 50' },
    source: MANUALS,
    work: inStep(`${BLOCK_BYTES} * blocks`, ['data'], ['data']),
  },
  {
    names: ['IMG_idct_8x8', 'IMG_idct_8x8_12q4'],
    parameters: 'data blocks',
    cycles: { narrow: '168 * blocks + 62', wide: '92 * blocks + 62' },
    source: MANUALS,
    work: inStep(`${BLOCK_BYTES} * blocks`, ['data'], ['data']),
  },
];
