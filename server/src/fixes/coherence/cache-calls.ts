import type { CFunction, Expression } from '../../c/model';
import { visitOperands } from '../../c/walk';
import type { Scene } from '../../rules/coherence/scene';
import { allExpressionsOf, bodiesOf } from '../safety/syntax';
import { stepsOf } from './ranges';

/**
 * The cache calls, those of their wrappers, and all that is in the arguments. An object may change
 * its shape under them, since the proof shows if one has become too short.
 */
export function withinCacheCalls(scene: Scene): Set<Expression> {
  const { program } = scene.analysis.link;
  const calls = bodiesOf(program)
    .flatMap(allExpressionsOf)
    .filter((each) => each.kind === 'call');
  const within = new Set<Expression>();
  for (let size = -1; size < within.size;) {
    size = within.size;
    for (const call of calls.filter((each) => !within.has(each))) {
      const callee = call.callee.kind === 'function' && program.functions.get(call.callee.id);
      const isDeclared = /writeback|invalidate/.test(stepsOf(scene, call).at(0)?.does ?? '');
      if (isDeclared || (callee && onlyMaintains(callee, within)))
        visitOperands(call, (part) => within.add(part));
    }
  }
  return within;
}

/** Whether it has pointers for parameters, and uses them in cache calls alone. */
function onlyMaintains({ parameters, body }: CFunction, within: Set<Expression>): boolean {
  const pointers = parameters.filter(({ type }) => type.kind === 'pointer');
  if (pointers.length === 0) return false;
  const uses = allExpressionsOf(body).filter(
    (each) => each.kind === 'local' && pointers.includes(each.variable),
  );
  return uses.length > 0 && uses.every((each) => within.has(each));
}
