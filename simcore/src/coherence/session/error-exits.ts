import type { AccessProgram, Statement } from '../../program/program';
import { isLoop, listsOf, rewritten } from '../../program/statements';
import { controlTest } from './plan';
import type { Session } from './session';

/**
 * A guess about a device's registers can lead to `puts("Unknown board"); return;`, and leave the
 * whole program unchecked. If every core ends so, it runs again as though the check had passed.
 */

interface ErrorExit {
  /** Of the call that prints. */
  site: number;
  leave: Statement;
}

/** Undefined unless all sessions left a thread by one such exit. */
export function pastErrorExit(
  program: AccessProgram,
  sessions: Session[],
): AccessProgram | undefined {
  const controls = controlTest(program.functions);
  for (const routine of program.functions) {
    if (!sessions.every(({ plan }) => plan.threads.includes(routine.id))) continue;
    const taken = exitsIn(routine.body, controls, false).find(({ site }) =>
      sessions.every((session) => hasPassed(session, routine.id, site)),
    );
    if (!taken) continue;
    const body = rewritten(routine.body, (each) => (each === taken.leave ? [] : each));
    const functions = program.functions.map((each) =>
      each === routine ? { ...each, body } : each,
    );
    return { ...program, functions };
  }
  return undefined;
}

/** Those that skip a transfer or a cache operation. */
function exitsIn(
  list: Statement[],
  controls: (list: Statement[]) => boolean,
  skipsOuter: boolean,
): ErrorExit[] {
  const last = list.findLastIndex((each) => controls([each]));
  return list.flatMap((statement, index) => {
    const skips = skipsOuter || index < last || (isLoop(statement) && controls([statement]));
    return listsOf(statement).flatMap((inner) => {
      const exit = skips && statement.op === 'if' ? exitOf(inner) : undefined;
      return exit ?? exitsIn(inner, controls, skips);
    });
  });
}

/** The arm prints, returns, and does nothing else of note. */
function exitOf(arm: Statement[]): ErrorExit | undefined {
  const leave = arm.find(({ op }) => op === 'return');
  const acts = arm.filter(
    (each) => ['call', 'service'].includes(each.op) || listsOf(each).length > 0,
  );
  const prints = acts.flatMap((each) =>
    each.op === 'service' && each.service.kind === 'unseen' ? each.site : [],
  );
  return leave && prints.length > 0 && prints.length === acts.length
    ? { site: prints[0], leave }
    : undefined;
}

function hasPassed({ runtime }: Session, id: string, site: number): boolean {
  return runtime.guesser.guesses.some(
    (guess) => guess.site === site && runtime.calls.contexts[guess.context].function === id,
  );
}
