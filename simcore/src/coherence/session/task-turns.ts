import type { Routine, Statement } from '../../program/program';
import { forEachStatement, listsOf, someStatement } from '../../program/statements';
import type { Actor } from '../check-coherence';
import type { Hazard } from '../hazard';

/**
 * Tasks run one after the other, so what a later one leaves for an earlier one shows only when all
 * get further turns. That restarts their counters, which no real run does, so only the hazards
 * between the loops of two tasks count.
 */
export function betweenTasks(hazards: Hazard<Actor>[], functions: Routine[]): Hazard<Actor>[] {
  const places = placesInTaskLoops(functions);
  const isLooping = ({ chain }: Actor): boolean =>
    chain.some((frame) => places.has(`${frame.function} ${frame.site}`));
  return hazards.filter(({ at, other, holder }) => {
    const actors = [at, other, holder].filter((actor) => actor !== undefined);
    const tasks = new Set(actors.map(({ chain }) => chain.at(-1)?.function));
    return tasks.size > 1 && actors.every(isLooping);
  });
}

/** It never ends, or it waits for its work, as in `while (running) { Semaphore_pend(…); … }`. */
export function isTaskLoop(loop: Statement): boolean {
  const waits = (each: Statement): boolean =>
    each.op === 'service' &&
    each.service.kind === 'vendor' &&
    each.service.step.does === 'synchronise';
  return loop.op === 'loop' && (loop.course === 'endless' || someStatement([loop], waits));
}

function placesInTaskLoops(functions: Routine[]): Set<string> {
  const places = new Set<string>();
  for (const { id, body } of functions) {
    forEachStatement(body, (loop) => {
      if (!isTaskLoop(loop)) return;
      forEachStatement(listsOf(loop).flat(), (each) => {
        for (const part of each.op === 'stream' ? each.accesses : [each])
          if ('site' in part) places.add(`${id} ${part.site}`);
      });
    });
  }
  return places;
}
