import type { AccessProgram, Branch, Routine, Statement } from '../../program/program';
import { escapes, rewritten, someStatement } from '../../program/statements';
import { UNKNOWN } from '../../program/values';
import { withLikeBranches } from './like-branches';

/** What one core runs. All are ids of functions in the session's program. */
export interface Plan {
  core: number;
  /** Run once each, in order, and sharing the caches. */
  threads: string[];
  /** May run whenever the core waits for a transfer. */
  handlers: string[];
  /** Functions that the project's own code never calls. Each starts cold, and is called again. */
  others: string[];
  /** More of those, which control nothing, and so matter only beside an endless transfer. */
  bystanders: string[];
}

export const DISPATCHER = '(dispatcher)';

const MAINTAINS = /writeback|invalidate|cache|prefetched/;
const CONTROLS = /transfer|trigger|enable|frame|writeback|invalidate/;
const MOVES_OR_WAITS = /transfer|trigger|enable|parameters|write-register|frame|synchronise|await$/;

/** One program that holds all the entries, so that they share values, caches and transfers. */
export function united(programs: AccessProgram[]): AccessProgram {
  const functions = new Map<string, Routine>();
  for (const routine of programs.flatMap((program) => program.functions)) {
    if (!functions.has(routine.id)) functions.set(routine.id, routine);
  }
  const contents = new Map(
    programs.flatMap((program) => program.contents).map((each) => [each.id, each]),
  );
  return {
    functions: [...functions.values()],
    symbols: [...new Set(programs.flatMap((program) => program.symbols))],
    contents: [...contents.values()],
    fixedAddresses: [...new Set(programs.flatMap((program) => program.fixedAddresses))],
    touchesStack: true,
    repeats: false,
    leavesEndlessLoops: false,
  };
}

/** Puts in front a function whose one call goes wherever the session says. */
export function prepared(program: AccessProgram): AccessProgram {
  const body: Statement[] = [{ op: 'call', site: 0, target: UNKNOWN, arguments: [] }];
  const dispatcher = { id: DISPATCHER, parameters: 0, variables: 0, sites: 1, frameBytes: 0, body };
  const maintaining = functionsThatTake(MAINTAINS, program.functions);
  const functions = program.functions.map((routine) => {
    if (!maintaining.has(routine.id)) return routine;
    const rewrite = (each: Statement): Statement =>
      each.op === 'if' ? trusting(each, maintaining) : each;
    return { ...routine, body: rewritten(routine.body, rewrite) };
  });
  return {
    ...program,
    functions: [dispatcher, ...withLikeBranches(functions, controlTest(functions))],
  };
}

/** A cache operation under a condition that is not known is taken to happen when it is needed. */
function trusting(branch: Branch, maintaining: ReadonlySet<string>): Branch {
  const isIdle = (arm: Statement[]): boolean =>
    !escapes(arm) &&
    !someStatement(arm, ({ op }) => op === 'call' || op === 'service' || op === 'stream');
  const first = takes(MAINTAINS, branch.then, maintaining) && isIdle(branch.otherwise);
  const second = takes(MAINTAINS, branch.otherwise, maintaining) && isIdle(branch.then);
  const isSteered =
    (first || second) && branch.guess.alternate && branch.guess.prolongs === undefined;
  return isSteered ? { ...branch, guess: { first, alternate: false } } : branch;
}

/** The functions that reach no transfer and no wait, not even through their callees. */
export function quietFunctions(functions: Routine[]): Set<string> {
  const busy = functionsThatTake(MOVES_OR_WAITS, functions);
  return new Set(functions.flatMap(({ id }) => (busy.has(id) ? [] : id)));
}

/** Tells whether statements start a transfer or maintain a cache, also through their callees. */
export function controlTest(functions: Routine[]): (list: Statement[]) => boolean {
  const controlling = functionsThatTake(CONTROLS, functions);
  return (list) => takes(CONTROLS, list, controlling);
}

function functionsThatTake(steps: RegExp, functions: Routine[]): Set<string> {
  const found = new Set<string>();
  for (let size = -1; size < found.size;) {
    size = found.size;
    for (const { id, body } of functions)
      if (!found.has(id) && takes(steps, body, found)) found.add(id);
  }
  return found;
}

function takes(steps: RegExp, list: Statement[], taking: ReadonlySet<string>): boolean {
  return someStatement(list, (statement) => {
    if (statement.op === 'call')
      return statement.target.op === 'symbol' && taking.has(statement.target.id);
    if (statement.op !== 'service' || statement.service.kind !== 'vendor') return false;
    return steps.test(statement.service.step.does);
  });
}
