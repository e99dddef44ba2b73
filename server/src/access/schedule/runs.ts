import type { Statement } from '#simcore/program/program';
import { someStatement, withLists } from '#simcore/program/statements';
import type { Site } from '../model';
import type { Scheduler } from './scheduler';

const NESTING = new Set(['loop', 'stream', 'call', 'service', 'fetch']);
const COMPUTING = new Set(['set', 'suppose', 'load', 'store', 'copy', 'fill']);

export interface RunContext {
  scheduler: Scheduler;
  sites: readonly Site[];
  innermost: Set<number>;
}

/**
 * Has the scheduler cost all of a function's code outside its innermost loops, in runs that have
 * one way in and one way out. Collects the sites of those loops in `innermost`.
 */
export function scheduleRuns(
  list: Statement[],
  site: number,
  context: RunContext,
  jumpsBack = false,
): Statement[] {
  const { scheduler, sites, innermost } = context;
  const scheduled: Statement[] = [];
  let run: Statement[] = [];
  const endRun = (branches: number): void => {
    if (run.length > 0 || branches > 0)
      for (const statement of scheduler.straight(run, site, branches)) scheduled.push(statement);
    run = [];
  };
  for (const statement of list) {
    if (statement.op === 'touch' || isInstruction(statement) || onlyComputes(statement)) {
      run.push(statement);
      continue;
    }
    endRun(branchesOf(statement));
    // The model of a library routine has stated what its loops cost.
    if (statement.op === 'loop' && sites[statement.site].kind === 'call') {
      scheduled.push(statement);
      continue;
    }
    if (
      statement.op === 'loop' &&
      !someStatement([...statement.before, ...statement.after], nests)
    ) {
      innermost.add(statement.site);
      scheduled.push(statement);
      continue;
    }
    const owner = statement.op === 'loop' ? statement.site : site;
    const last = statement.op === 'loop' ? statement.after : undefined;
    scheduled.push(
      withLists(statement, (inner) => scheduleRuns(inner, owner, context, inner === last)),
    );
  }
  endRun(jumpsBack ? 1 : 0);
  return scheduled;
}

/** The streams and predicated accesses of a C7000 are single instructions, not calls. */
function isInstruction(statement: Statement): boolean {
  return statement.op === 'service' && statement.service.kind === 'c7x';
}

function nests(statement: Statement): boolean {
  return NESTING.has(statement.op) && !isInstruction(statement);
}

/** A call pays for the return as well. A branch around a few instructions becomes a predicate. */
function branchesOf(statement: Statement): number {
  if (statement.op === 'call' || statement.op === 'service') return 2;
  if (statement.op !== 'if') return 0;
  return someStatement([statement], (each) => each.op === 'exit' || nests(each)) ? 1 : 0;
}

/** A branch that only computes becomes predicated instructions, so both its arms take time. */
function onlyComputes(statement: Statement): boolean {
  return !someStatement([statement], ({ op }) => op !== 'if' && !COMPUTING.has(op));
}
