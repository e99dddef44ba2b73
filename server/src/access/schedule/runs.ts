import type { Statement } from '#simcore/program/program';
import { someStatement, withLists } from '#simcore/program/statements';
import type { Scheduler } from './scheduler';

const NESTING = new Set(['loop', 'stream', 'call', 'service', 'fetch']);
const COMPUTING = new Set(['set', 'suppose', 'load', 'store', 'copy', 'fill']);

/**
 * Has the scheduler cost all of a function's code outside its innermost loops, in runs that have
 * one way in and one way out. Collects the sites of those loops in `innermost`.
 */
export function scheduleRuns(
  list: Statement[],
  site: number,
  scheduler: Scheduler,
  innermost: Set<number>,
): Statement[] {
  const scheduled: Statement[] = [];
  let run: Statement[] = [];
  const endRun = (): void => {
    if (run.length > 0)
      for (const statement of scheduler.straight(run, site)) scheduled.push(statement);
    run = [];
  };
  for (const statement of list) {
    if (statement.op === 'touch' || onlyComputes(statement)) {
      run.push(statement);
      continue;
    }
    endRun();
    if (
      statement.op === 'loop' &&
      !someStatement([...statement.before, ...statement.after], ({ op }) => NESTING.has(op))
    ) {
      innermost.add(statement.site);
      scheduled.push(statement);
      continue;
    }
    const owner = statement.op === 'loop' ? statement.site : site;
    scheduled.push(
      withLists(statement, (inner) => scheduleRuns(inner, owner, scheduler, innermost)),
    );
  }
  endRun();
  return scheduled;
}

/** A branch that only computes becomes predicated instructions, so both its arms take time. */
function onlyComputes(statement: Statement): boolean {
  return !someStatement([statement], ({ op }) => op !== 'if' && !COMPUTING.has(op));
}
