import { compared, type Experiment } from './comparison';
import { run } from './program';

const L1P = { line: 32, bytes: 32 * 1024 };
/** Halfway through L1P, so that `main` shares no set with the two functions. */
const FIRST_FUNCTION = 0x844000;
const ROUNDS = 10;
const L1D_SRAM = 0xf00000;
const L2_SRAM = 0x800000;

function hex(value: number): string {
  return value.toString(16).padStart(8, '0');
}

/** The misses of a function of 3 lines and one of 5 that starts `distance` bytes after it. */
async function alternatingMisses(distance: number, rounds: number): Promise<number> {
  const functions = [
    { name: 'three', address: FIRST_FUNCTION, size: 3 * L1P.line },
    { name: 'five', address: FIRST_FUNCTION + distance, size: 5 * L1P.line },
  ];
  const lines = (text: (each: (typeof functions)[number]) => string): string =>
    functions.map(text).join('\n');
  const figures = await run({
    target: 'c6455',
    arrays: [],
    functions: lines(
      ({ name }) => `#pragma CODE_SECTION(${name}, ".${name}")
int ${name}(int x) { return 3 * x + 1; }`,
    ),
    main: `for (i = 0; i < ${rounds}; i++) r = five(three(r));`,
    sections: lines(({ name, address }) => `.${name} > 0x${hex(address)}`),
    map: `TMS320C6x Linker PC v7.4.4

OUTPUT FILE NAME:   <program.out>

MEMORY CONFIGURATION

  SRAM                  00800000   00100000  00000100  000fff00  RWIX

SECTION ALLOCATION MAP

${lines(
  ({ name, address, size }) => `.${name}     0    ${hex(address)}    ${hex(size)}
                  ${hex(address)}    ${hex(size)}     main.obj (.${name})
`,
)}

GLOBAL SYMBOLS: SORTED BY Symbol Address

${lines(({ name, address }) => `${hex(address)}   ${name}`)}
`,
  });
  return figures('three').l1pMisses + figures('five').l1pMisses;
}

/** The bytes that IDMA copies in a cycle of the core that waits for it. */
async function idmaRate(from: number, to: number): Promise<number> {
  const bytes = 16 * 1024;
  const figures = await run({
    target: 'c6678',
    arrays: [],
    functions: 'void IDMA_copy(unsigned source, unsigned destination, unsigned bytes, int wait);',
    main: `*(volatile int *)0x01840040 = 0; IDMA_copy(${from}, ${to}, ${bytes}, 1);`,
  });
  return bytes / figures().execute;
}

export const FORMULAS: Experiment[] = [
  {
    title: 'C645x: two functions that share two L1P sets',
    source: 'SPRUGY8 3.4.3',
    async compare() {
      const overlapping = L1P.bytes + L1P.line;
      const first = await alternatingMisses(overlapping, 1);
      const later = (await alternatingMisses(overlapping, 1 + ROUNDS)) - first;
      const contiguous = await alternatingMisses(3 * L1P.line, 1 + ROUNDS);
      return [
        compared('first round misses', 'formula', first, 8),
        compared('misses a later round', 'formula', later / ROUNDS, 4),
        compared('the same, contiguous', 'formula', (contiguous - first) / ROUNDS, 0),
      ];
    },
  },
  {
    title: 'C6678: IDMA copies, bytes a cycle',
    source: 'SPRZ334H usage note 20',
    compare: async () => [
      compared('L1D to L2', 'formula', await idmaRate(L1D_SRAM, L2_SRAM), 7.69),
      compared('L2 to L1D', 'formula', await idmaRate(L2_SRAM, L1D_SRAM), 7.67),
      compared('L2 to L2', 'formula', await idmaRate(L2_SRAM, L2_SRAM + 0x10000), 7.76),
    ],
  },
];
