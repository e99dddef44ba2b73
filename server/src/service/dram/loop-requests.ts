import type { DramRequest } from '#simcore/cache/backing';
import { Counter } from '#simcore/cache/tally';
import { cpuCyclesPerClock, type DramSystem } from '#simcore/dram/system';
import type { TraceRequest } from '#simcore/dram/trace/formats';
import { runProgram, type RunResult } from '#simcore/engine/run-program';
import type { Analysis, EntryRun, Scope } from '../../analysis/analysis';
import { countTableOf, sumRows } from '../../analysis/counts';
import { sharesOf, type Share } from '../../analysis/estimates';
import { throwIfCancelled, type AnalysisOptions } from '../../analysis/options';
import { attributeRows, Scopes } from '../../analysis/scopes';
import { isOverridden } from '../../analysis/setup';
import { bindingOf } from '../../analysis/simulator';
import { count } from '../../analysis/wording';
import { InputError } from '../../project/errors';
import { nameOf } from '../../project/paths';
import { wholeLoop } from '../places';

/** Accesses simulated in full before loops are sampled: a second or two, and the run is made twice. */
const BUDGET = 100_000_000;

export interface LoopRequests {
  system: DramSystem;
  /** Times are DRAM clocks from the first. */
  requests: TraceRequest[];
  /** What is missing from `requests`, as a sentence. */
  omission?: string;
}

class EnoughRequests extends Error {}

/** The innermost loop that a line belongs to; of those that begin on it, the outermost. */
export function loopAt(
  analysis: Analysis,
  isWanted: (file: string) => boolean,
  line: number,
): Scope | undefined {
  const lineOf = (file: string, offset: number): number =>
    analysis.sources.read(file)?.positionAt(offset).line ?? 0;
  const around = analysis.loops
    .filter(({ site }) => isWanted(site.span.file))
    .map((loop) => ({ loop, ...wholeLoop(analysis, loop) }))
    .map(({ loop, file, start, end }) => ({
      loop,
      start,
      first: lineOf(file, start),
      last: lineOf(file, end),
    }))
    .filter(({ first, last }) => first <= line && line <= last)
    .sort((a, b) => b.first - a.first || a.start - b.start);
  return around.at(0)?.loop;
}

export function requestsOfShare({ run, rows }: Share): number {
  return sumRows(run.first, rows)[Counter.dramRequests];
}

/** The core's requests while a loop runs, in the entry where it makes most; at most `limit`. */
export function requestsOfLoop(
  analysis: Analysis,
  loop: Scope,
  limit: number,
  options: AnalysisOptions = {},
): LoopRequests {
  const { model, target } = analysis;
  const share = sharesOf(analysis.runs, loop)
    .sort((a, b) => requestsOfShare(b) - requestsOfShare(a))
    .at(0);
  if (!model || !target || !share || requestsOfShare(share) === 0) {
    throw new InputError('the loop makes no DRAM requests');
  }
  const { entry, layout, start } = share.run;
  const run = (onDramRequest: (request: DramRequest) => void): RunResult =>
    runProgram({ ...entry.program, repeats: false }, bindingOf(layout, target.device), {
      ...target,
      setup: start,
      budget: options.exact ? Infinity : BUDGET,
      ignores: (change) => isOverridden(change, analysis.project.settings),
      poll: () => throwIfCancelled(options),
      onDramRequest,
    });

  // Which rows belong to the loop is known only once a run has numbered them.
  const survey = run(() => undefined);
  const facts: Pick<EntryRun, 'rows' | 'rowsOf'> = attributeRows(new Scopes(model), entry, survey);
  const rows = facts.rowsOf.get(loop.key) ?? [];
  const expected = Math.round(
    sumRows(countTableOf(survey.first.counts), rows)[Counter.dramRequests],
  );
  const made = collect(run, new Set(rows), Math.min(expected, limit));
  if (made.length === 0) throw new InputError('only DMA transfers reach the DRAM in this loop');
  const clock = cpuCyclesPerClock(target.dram);
  const requests = made.map(({ address, bytes, isWrite, cycle }) => {
    const time = Math.max(Math.round((cycle - made[0].cycle) / clock), 0);
    return { address, bytes, isWrite, time };
  });
  const isSampled = rows.some((row) => facts.rows[row].sampled);
  return {
    system: target.dram,
    requests,
    omission: omissionOf(made.length, expected, limit, isSampled),
  };
}

function collect(
  run: (onDramRequest: (request: DramRequest) => void) => unknown,
  rows: ReadonlySet<number>,
  limit: number,
): DramRequest[] {
  const requests: DramRequest[] = [];
  try {
    run((request) => {
      if (rows.has(request.row) && requests.push(request) >= limit) throw new EnoughRequests();
    });
  } catch (error) {
    if (!(error instanceof EnoughRequests)) throw error;
  }
  return requests;
}

function omissionOf(
  made: number,
  expected: number,
  limit: number,
  isSampled: boolean,
): string | undefined {
  if (made >= expected && !isSampled) return undefined;
  const part = `These are ${count(made)} of the loop's ${count(expected)} requests`;
  if (isSampled) return `${part}: only samples of it were run.`;
  return made === limit ? `${part}, the first ones.` : `${part}; those of DMA are left out.`;
}

/** "fir.c:14". */
export function placeOfLoop({ sources }: Analysis, { site: { span } }: Scope): string {
  return `${nameOf(span.file)}:${sources.read(span.file)?.positionAt(span.start).line ?? 1}`;
}
