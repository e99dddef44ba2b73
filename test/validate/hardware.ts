import { compared, type Experiment } from './comparison';
import { run, type Program } from './program';

const KB = 1024;
const LINE = 128;
const ROW_CHANGES = {
  cause:
    'the model is bound by the row changes of each fill and victim alone; what the board adds is not published',
  within: 0.12,
};

/** The cycles for each L2 line of a second pass over a buffer in DDR3. */
async function cyclesPerLine(
  { target, external }: Pick<Program, 'target' | 'external'>,
  bytes: number,
  statement: string,
): Promise<number> {
  const pass = (name: string): string =>
    `long long ${name}(void) { long long r = 0; int i; ${statement} return r; }\n`;
  const figures = await run({
    target,
    external,
    arrays: [`long long buffer[${bytes / 8}]`],
    functions: pass('first') + pass('second'),
    main: 'r = first(); r += second();',
  });
  const { execute, stalls } = figures('second');
  return (execute + stalls) / (bytes / LINE);
}

async function prefetchGain(statement: string): Promise<number> {
  const loop = `for (i = 0; i < sizeof buffer / 8; i++) ${statement}`;
  const timed = (prefetchable: boolean): Promise<number> =>
    cyclesPerLine({ target: 'am57x', external: { l2: 128 * KB, prefetchable } }, KB * KB, loop);
  return (await timed(false)) / (await timed(true));
}

export const HARDWARE: Experiment[] = [
  {
    title: 'C6678: memset of cached DDR3, cycles for 128 bytes',
    source: "Chester Gillon's TMS320C6678_benchmarks",
    async compare() {
      const board = { target: 'c6678', external: { l2: 512 * KB, prefetchable: true } } as const;
      const timed = (bytes: number): Promise<number> =>
        cyclesPerLine(board, bytes, 'memset(buffer, 0, sizeof buffer);');
      return [
        compared('256 KB', 'stalls', await timed(256 * KB), 20),
        { ...compared('2 MB', 'stalls', await timed(2 * KB * KB), 130), miss: ROW_CHANGES },
      ];
    },
  },
  {
    title: 'TDA2x: speed with prefetch over speed without, "about twice"',
    source: 'SPRAC21A',
    compare: async () => [
      compared('reads', 'unexplained', await prefetchGain('r += buffer[i];'), 2),
      compared('writes', 'unexplained', await prefetchGain('buffer[i] = 0;'), 2),
    ],
  },
];
