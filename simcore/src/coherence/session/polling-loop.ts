import type { Loop, Statement, Touch } from '../../program/program';
import type { Service } from '../../program/service';
import {
  assignedBy,
  assignedIn,
  forEachStatement,
  isLoop,
  someStatement,
  valuesOf,
} from '../../program/statements';
import { variablesOf } from '../../program/values';

/** What a loop of unknown length is, by its statements. */
export interface PollingLoop {
  /** It does nothing but read, so it cannot invalidate. */
  isBare: boolean;
  /** It only reads on from address to address, as along a list, and so waits for nothing. */
  isSearch: boolean;
  /** Those that stay at one address. */
  reads: Touch[];
}

export function pollOf(loop: Loop | undefined): PollingLoop {
  const pass = loop ? [...loop.before, ...loop.after] : [];
  const works = (each: Statement): boolean =>
    each.op === 'call' || (each.op === 'service' && !readsRegister(each.service)) || isLoop(each);
  const isBare = !someStatement(pass, works);
  if (loop?.course === 'endless') return { isBare, isSearch: false, reads: [] };
  const { steady, moving } = readsOf(pass);
  return { isBare, isSearch: isBare && steady.length === 0 && moving.length > 0, reads: steady };
}

function readsRegister(service: Service): boolean {
  return service.kind === 'vendor' && service.step.does === 'read-register';
}

function readsOf(pass: Statement[]): { steady: Touch[]; moving: Touch[] } {
  // Until it is assigned afresh, such a variable holds what the pass before left in it.
  const carried = assignedIn(pass);
  const [steady, moving]: Touch[][] = [[], []];
  forEachStatement(pass, (each) => {
    const moves = valuesOf(each).some((value) =>
      [...variablesOf(value)].some((index) => carried.has(index)),
    );
    const assigned = assignedBy(each);
    if (assigned !== undefined && !moves) carried.delete(assigned);
    if (each.op === 'touch' && !each.write) (moves ? moving : steady).push(each);
  });
  return { steady, moving };
}
