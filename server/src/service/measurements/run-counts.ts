import { Counter } from '#simcore/cache/tally';
import type { EntryRun, Scope } from '../../analysis/analysis';
import { countsOfRow } from '../../analysis/counts';
import { sharesOf } from '../../analysis/estimates';
import { sum } from '../../linker/placement/piece';

/** How often the model ran a loop or called a function. */
export function runsOf(runs: readonly EntryRun[], scope: Scope): number {
  return sum(sharesOf(runs, scope), ({ run, rows }) => {
    const own = rows.filter((row) => run.rows[row].scopes[0].function === scope.function);
    if (scope.site.kind === 'loop') return counted(run, headersOf(run, own, scope), Counter.runs);
    const contexts = new Map(own.map((row) => [run.record.rows[row].context, row]));
    return sum([...contexts.values()], (row) => callsAround(run, row));
  });
}

/**
 * The calls of the function of a row, under that row's chain of calls. The engine counts only
 * loops: an outermost loop runs once a call; failing that, a call is made once an iteration.
 */
function callsAround(run: EntryRun, row: number): number {
  const { context } = run.record.rows[row];
  if (context === 0) return 1;
  const all = [...run.rows.keys()];
  const outermost = all.filter((other) => {
    const { kind, loop } = run.rows[other].site;
    return run.record.rows[other].context === context && kind === 'loop' && !loop;
  });
  const loopRuns = Math.max(0, ...outermost.map((other) => counted(run, [other], Counter.runs)));
  if (loopRuns > 0) return loopRuns;
  const { scopes } = run.rows[row];
  const callers = scopes.slice(scopes.findIndex(({ site }) => site.kind === 'function'));
  const around = callers.find(({ site }) => site.kind === 'loop');
  if (!around) return 1;
  const chain = callersOf(run, context);
  const inChain = all.filter((other) => chain.includes(run.record.rows[other].context));
  return counted(run, headersOf(run, inChain, around), Counter.iterations);
}

function callersOf(run: EntryRun, context: number): number[] {
  const { caller } = run.record.contexts[context];
  return caller ? [caller.context, ...callersOf(run, caller.context)] : [];
}

function headersOf(run: EntryRun, rows: readonly number[], loop: Scope): number[] {
  return rows.filter(
    (row) => run.rows[row].site.kind === 'loop' && run.rows[row].scopes[0].key === loop.key,
  );
}

function counted(run: EntryRun, rows: readonly number[], counter: Counter): number {
  return sum(rows, (row) => countsOfRow(run.first, row)[counter]);
}
