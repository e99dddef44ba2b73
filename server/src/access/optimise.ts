import type { Routine, Statement } from '#simcore/program/program';
import type { Effects } from './flow/effects';
import { countLoops } from './loops/count-loops';
import type { Site } from './model';
import { schedulerFor, type ScheduleInputs } from './schedule/choose';
import { withFetches } from './schedule/fetches';
import { scheduleRuns } from './schedule/runs';

export interface Optimised {
  routine: Routine;
  sites: Site[];
}

/** Adds a function's code fetches and cycles, counts its loops and schedules its accesses. */
export function optimise(body: Statement[], effects: Effects, inputs: ScheduleInputs): Optimised {
  const { routine, sites } = inputs.lowered;
  const scheduler = schedulerFor(inputs);
  const innermost = new Set<number>();
  let { variables } = routine;
  const costed = scheduleRuns(withFetches(body), 0, scheduler, innermost);
  const counted = countLoops(costed, {
    effects,
    scheduler,
    innermost,
    addVariable: () => variables++,
  });
  return {
    routine: { ...routine, variables, body: counted },
    sites: sites.map((site, index) => {
      const schedule = scheduler.schedules.get(index);
      return schedule ? { ...site, schedule } : site;
    }),
  };
}
