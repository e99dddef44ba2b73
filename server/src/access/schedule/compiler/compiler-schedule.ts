import type { Statement } from '#simcore/program/program';
import { constant } from '#simcore/program/values';
import type { LoopSchedule } from '../../model';
import type { PipelineReports } from '../pipeline-reports';
import type { InnerLoop, ScheduledLoop, Scheduler } from '../scheduler';
import { criticalPath, demandOf, unitBound } from './bounds';
import type { Context } from './context';
import { charged, gapsInPlace, idled, withGaps } from './emit';
import { Graph, type Surroundings } from './graph';
import { LoopScheduling } from './inner-loop';

const OUTSIDE_LOOPS: Surroundings = {
  natureOf: () => 'varying',
  registerOf: () => undefined,
  isAffine: () => false,
};

/** A model of what cl6x makes of a function. */
export class CompilerSchedule implements Scheduler {
  readonly schedules = new Map<number, LoopSchedule>();
  readonly unrolled = new Map<number, number>();

  constructor(
    private readonly context: Context,
    private readonly reports: PipelineReports | undefined,
  ) {}

  straight(run: Statement[], site: number, branches: number): Statement[] {
    const { context } = this;
    const { accessesPerCycle, branchDelaySlots } = context.device.issue;
    const graph = new Graph(run, context, OUTSIDE_LOOPS);
    const touches = graph.nodes.flatMap(({ access }) => access ?? []);
    const demand = demandOf(graph, 1, false);
    const work = Math.max(
      criticalPath(graph),
      unitBound(demand, touches.length),
      Math.ceil(touches.length / accessesPerCycle),
    );
    // Optimised code fills the delay slots of one branch.
    const filled = context.reaches(0) && branches > 0 ? Math.min(work, branchDelaySlots) : 0;
    const cycles = work - filled + demand.library + branches * (branchDelaySlots + 1);
    return [
      ...withGaps(run, gapsInPlace(touches, cycles, context)),
      ...idled(constant(touches.length === 0 ? cycles : 0)),
      ...charged(site, constant(cycles)),
    ];
  }

  innerLoop(loop: InnerLoop): ScheduledLoop {
    const report = this.reports?.(this.context.lowered.sites[loop.site].span);
    const scheduling = new LoopScheduling(loop, this.context, report);
    this.schedules.set(loop.site, scheduling.schedule);
    const { transfers, unroll } = scheduling.issued;
    for (const { reference } of transfers) this.unrolled.set(reference.touch.site, unroll);
    return scheduling.statements();
  }
}
