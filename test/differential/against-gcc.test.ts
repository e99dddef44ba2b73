import { afterAll, describe, expect, it } from 'vitest';
import { buildReport } from '../../server/src/service/build-report';
import type { Report } from '../../server/src/service/report';
import { c6678Script, checkProject, type Files } from '../support/project';
import { GccTracer, type TracedAccess } from './gcc-trace';
import { KERNELS } from './kernels';
import { randomProgram } from './random-program';

/** The C6678's L1D: 32 KB, two ways, 64-byte lines, allocated on reads only. */
const LINE_BYTES = 64;
const SETS = 256;
const WAYS = 2;

const RANDOM_PROGRAMS = Number(process.env.RANDOM_PROGRAMS ?? 20);

const tracer = new GccTracer();
afterAll(() => tracer.dispose());

function readMisses(accesses: TracedAccess[], report: Report): number {
  const addresses = new Map(report.symbols.map(({ name, address }) => [name, address]));
  addresses.set(
    'targetHeap',
    report.sections.find(({ name }) => name === '.sysmem')?.address ?? NaN,
  );
  const sets = Array.from({ length: SETS }, (): number[] => []);
  let misses = 0;
  for (const { symbol, offset, write } of accesses) {
    const line = Math.floor((addresses.get(symbol)! + offset) / LINE_BYTES);
    const set = sets[line % SETS];
    const way = set.indexOf(line);
    if (way < 0 && write) continue;
    if (way < 0) misses++;
    else set.splice(way, 1);
    if (set.push(line) > WAYS) set.shift();
  }
  return misses;
}

async function expectSameAsGcc(files: Files): Promise<void> {
  const script = c6678Script().replace('-heap 0x1000', '-heap 0x20000');
  const options = { schedule: 'source', exact: true, settings: { target: 'c6678' } } as const;
  const { analysis } = await checkProject({ ...files, 'link.cmd': script }, options);
  const report = buildReport(analysis, [], () => []);
  const [main] = report.entries;
  const accesses = tracer.trace(files);
  const writes = accesses.filter(({ write }) => write).length;
  expect(main.assumptions).toEqual([]);
  expect(main.l1d).toMatchObject({
    reads: accesses.length - writes,
    writes,
    readMisses: readMisses(accesses, report),
  });
}

describe('the source schedule makes the accesses that gcc makes', () => {
  it.each(Object.entries(KERNELS))('%s', (_, files) => expectSameAsGcc(files));

  const seeds = Array.from({ length: RANDOM_PROGRAMS }, (_, index) => index + 1);
  it.each(seeds)('random program %i', (seed) => expectSameAsGcc({ 'main.c': randomProgram(seed) }));
});
