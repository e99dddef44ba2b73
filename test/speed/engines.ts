import { PairKind } from '#simcore/cache/pair-table';
import { Counter, COUNTERS_PER_ROW } from '#simcore/cache/tally';
import type { CacheSetup } from '#simcore/devices/cache-setup';
import { runProgram, type RunOptions, type RunResult } from '#simcore/engine/run-program';
import { buildAccessModel } from '../../server/src/access/build';
import { checkProject, type Files } from '../support/project';

export type Schedule = 'compiler' | 'source';
export type Runner = (options?: Partial<RunOptions>) => RunResult;

export const STALLS = [
  Counter.l1dReadStalls,
  Counter.writeBufferStalls,
  Counter.bankStalls,
  Counter.l1pStalls,
];

/** Compiles and links a project once, for running its `main` in several ways. */
export async function runnerFor(
  files: Files,
  schedule: Schedule,
  caches: Partial<CacheSetup> = {},
): Promise<Runner> {
  const { analysis } = await checkProject(files, { layoutOnly: true });
  const { target, setup, layout, link } = analysis;
  if (!target || !setup) throw new Error('The project names no target.');
  const { device, dram } = target;
  const [{ program }] = buildAccessModel(link.program, {
    device,
    schedule,
    entries: ['main'],
  }).entries;
  const binding = { ...layout, assumedBuffersLike: layout.stack.address };
  return (options) =>
    runProgram(program, binding, { device, dram, setup: { ...setup, ...caches }, ...options });
}

export function totalOf({ first }: RunResult, counters: Counter[]): number {
  const isWanted = (index: number): boolean => counters.includes(index % COUNTERS_PER_ROW);
  return first.counts.reduce((sum, count, index) => sum + (isWanted(index) ? count : 0), 0);
}

/** The chosen counters and pairs, named by place, since two engines may number rows differently. */
export function figuresOf(
  run: RunResult,
  wanted: (counter: Counter) => boolean,
  wantedPairs: (kind: PairKind) => boolean,
): Record<string, number> {
  const names = run.rows.map(({ context, site, object }) => {
    const address = object === undefined ? '' : run.objects[object].address;
    return `${context}:${site}@${address}`;
  });
  const figures: Record<string, number> = {};
  run.first.counts.forEach((count, index) => {
    const counter: Counter = index % COUNTERS_PER_ROW;
    const row = names[Math.floor(index / COUNTERS_PER_ROW)];
    if (count !== 0 && wanted(counter)) figures[`${row} ${Counter[counter] ?? counter}`] = count;
  });
  for (const { victim, culprit, kind, count } of run.first.pairs) {
    if (wantedPairs(kind))
      figures[`${names[victim]} by ${names[culprit]} ${PairKind[kind]}`] = count;
  }
  return figures;
}
