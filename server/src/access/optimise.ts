import type { Routine, Statement } from '#simcore/program/program';
import type { Effects } from './flow/effects';
import { countLoops } from './loops/count-loops';
import type { Site } from './model';
import { schedulerFor, type ScheduleInputs } from './schedule/choose';
import { withFetches } from './schedule/fetches';
import { Frame } from './schedule/frame';
import { scheduleRuns } from './schedule/runs';

interface Optimised {
  routine: Routine;
  sites: Site[];
}

/** Adds a function's code fetches and cycles, counts its loops and schedules its accesses. */
export function optimise(body: Statement[], effects: Effects, inputs: ScheduleInputs): Optimised {
  const { routine } = inputs.lowered;
  const { schedule, optimisation, device } = inputs.options;
  const frame = new Frame(inputs.lowered);
  const isUnoptimised = schedule === 'compiler' && optimisation === 'off';
  const written = isUnoptimised ? frame.withLocalsOnStack(body) : body;
  const { sites } = frame;
  const scheduler = schedulerFor(inputs);
  const innermost = new Set<number>();
  let { variables } = routine;
  const costed = scheduleRuns(withFetches(written), 0, { scheduler, sites, innermost });
  const counted = countLoops(costed, {
    effects,
    scheduler,
    innermost,
    addVariable: () => variables++,
  });
  const framed =
    schedule === 'compiler' ? frame.withSavedRegisters(counted, device, !isUnoptimised) : counted;
  const { frameBytes } = frame;
  return {
    routine: { ...routine, variables, sites: sites.length, frameBytes, body: framed },
    sites: sites.map((site, index) => {
      const chosen = scheduler.schedules.get(index);
      const unrolled = scheduler.unrolled?.get(index);
      if (unrolled) return { ...site, unrolled };
      return chosen ? { ...site, schedule: chosen } : site;
    }),
  };
}
