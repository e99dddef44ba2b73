import type { Value } from '#simcore/program/program';
import type { Access } from './effects';

export type Action =
  /** Yields what it is given, or that as far as it decides whether code is reached. */
  | { op: 'union' | 'weaken' }
  /** Yields what decides whether the function is called. */
  | { op: 'reach' }
  /** Yields what `carry` was given at the end of a loop's earlier passes. */
  | { op: 'carried' }
  | { op: 'carry'; into: Step }
  | { op: 'parameter'; index: number }
  /** `guess` yields what is guessed at a site, and `mark` notes what its figures rest on. */
  | { op: 'guess' | 'mark'; site: number }
  | { op: 'read' | 'write'; access: Access }
  | { op: 'open stream' | 'use stream'; unit: string }
  | { op: 'pass'; target: Value; index: number }
  /** `call` is given what decides whether it is made, and yields the result. */
  | { op: 'call'; target: Value }
  /** `return` is given a result, and `leave` what decides whether that return is taken. */
  | { op: 'return' | 'leave' };

/** One step by which guesses spread. It is given all that two earlier steps yield. */
export interface Step {
  action: Action;
  first?: Step;
  second?: Step;
  /** Its place in the list of its function, once that is finished. */
  place: number;
}

/** Absent for what rests on nothing, such as a constant. */
export type Source = Step | undefined;

const UNION: Action = { op: 'union' };
const ACTS_ELSEWHERE = new Set<Action['op']>([
  'mark',
  'write',
  'open stream',
  'pass',
  'call',
  'return',
  'leave',
]);

/** The steps of one function, in the order in which to take them. */
export class StepList {
  private readonly steps: Step[] = [];

  add(action: Action, first?: Step, second?: Step): Step {
    const step = { action, first, second, place: -1 };
    this.steps.push(step);
    return step;
  }

  union(first: Source, second: Source): Source {
    if (!second || second === first) return first;
    return first ? this.add(UNION, first, second) : second;
  }

  /** Without the steps whose yield goes nowhere. */
  finished(): Step[] {
    const carries = new Map<Step, Step>();
    const needed = new Set<Source>();
    for (const step of this.steps) {
      if (step.action.op === 'carry') carries.set(step.action.into, step);
      if (ACTS_ELSEWHERE.has(step.action.op)) needed.add(step);
    }
    for (const step of needed)
      if (step) needed.add(step.first).add(step.second).add(carries.get(step));
    const kept = this.steps.filter((step) => needed.has(step));
    kept.forEach((step, place) => (step.place = place));
    return kept;
  }
}
