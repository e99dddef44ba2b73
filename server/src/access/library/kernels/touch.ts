import type { DeclaredKernel } from './declaration';

/** The C621x and C671x, whose widest store is a word, have lines of 32 bytes; later cores of 64. */
const LINE = '(8 * word)';
const PASSES = `ceil(bytes / (2 * ${LINE}))`;

/** The assembly routine of TI's cache guides: a byte of each line, two lines a cycle, in two banks. */
export const TOUCH: DeclaredKernel = {
  names: ['touch'],
  parameters: 'array bytes',
  cycles: { wide: `${PASSES} + 16` },
  source: 'SPRUGY8 3.2.2',
  work: [
    {
      passes: PASSES,
      cycles: '1',
      accesses: [
        { array: 'array', size: '1', stride: `2 * ${LINE}`, paired: true, apart: `${LINE} + 4` },
      ],
    },
  ],
};
