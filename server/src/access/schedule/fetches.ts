import type { Statement } from '#simcore/program/program';
import { someStatement, withLists } from '#simcore/program/statements';
import { instructionsIn } from './operations';

/** A loop of fewer instructions fits the smallest L1P, so only its first pass can miss. */
const RESIDENT_INSTRUCTIONS = 900;
/** Jumping over fewer instructions than this saves no fetch packet worth counting. */
const SKIPPABLE_INSTRUCTIONS = 16;
/** Instructions per execute packet, typical of control code and of pipelined loops. */
const CONTROL_DENSITY = 2;
const LOOP_DENSITY = 4;

/** Adds the code fetches of a function, whose statements are taken to lie in source order. */
export function withFetches(body: Statement[]): Statement[] {
  const total = instructionsIn(body) + 1;
  let position = 0;

  const fetched = (list: Statement[], site: number, leading: number): Statement[] => {
    const result: Statement[] = [];
    let run: Statement[] = [];
    let pending = leading;
    const endRun = (owner = site, density = CONTROL_DENSITY): void => {
      const size = pending + instructionsIn(run);
      if (size > 0)
        result.push({
          op: 'fetch',
          site: owner,
          from: position / total,
          to: (position + size) / total,
          density,
        });
      for (const statement of run) result.push(statement);
      position += size;
      [run, pending] = [[], 0];
    };
    for (const statement of list) {
      if (statement.op === 'call') {
        run.push(statement);
        endRun();
      } else if (!isFetchedInParts(statement)) {
        if (statement.op === 'loop') endRun();
        run.push(statement);
        if (statement.op === 'loop') endRun(statement.site, LOOP_DENSITY);
      } else {
        pending += instructionsIn([withLists(statement, () => [])]);
        endRun();
        const owner = statement.op === 'loop' ? statement.site : site;
        result.push(withLists(statement, (inner) => fetched(inner, owner, 0)));
      }
    }
    endRun();
    return result;
  };
  return fetched(body, 0, 1);
}

function isFetchedInParts(statement: Statement): boolean {
  if (statement.op !== 'loop' && statement.op !== 'if' && statement.op !== 'block') return false;
  if (someStatement([statement], ({ op }) => op === 'call')) return true;
  if (statement.op === 'loop') return instructionsIn([statement]) > RESIDENT_INSTRUCTIONS;
  return (
    someStatement([statement], ({ op }) => op === 'loop') ||
    instructionsIn([statement]) > SKIPPABLE_INSTRUCTIONS
  );
}
