import type { Statement, Value } from '#simcore/program/program';
import { applied, constant, minus, plus, quotient, times } from '#simcore/program/values';
import type { LoopSchedule, PassCost } from '../../model';
import type { PipelineReport } from '../pipeline-reports';
import type { InnerLoop, ScheduledLoop } from '../scheduler';
import { withoutTouches } from '../source-order';
import type { Context } from './context';
import { charged, firstPassesOf, gapsInPlace, idled, streamOf, withGaps } from './emit';
import { Graph, type Node, type Register } from './graph';
import { issueOrder } from './issue-order';
import { KernelBuilder, type Kernel } from './kernel';
import { actionOf, referencesOf, type Reference } from './references';
import { RegisterPlan } from './registers';
import { bestKernel, counterMayWrap, tripFactsOf, type TripFacts } from './unrolling';
import { slotsOf } from './widening';

/** A loop of so few passes inside another is unrolled completely, and needs no prolog. */
const MAX_FLATTENED_PASSES = 5;
/** The UNROLL pragma takes no more than this (SPRU187). */
const MAX_ASKED_UNROLL = 255;
const ANY_TRIP_COUNT: TripFacts = { minimum: Infinity, multiple: Infinity };

/** Schedules one innermost loop. */
export class LoopScheduling {
  readonly schedule: LoopSchedule;
  /** The kernel as its stream issues it. It has no transfers where the loop is no stream. */
  readonly issued: Kernel;
  private readonly plan: RegisterPlan;
  /** What stays in the loop, and the same with one access for equal ones in the arms of a branch. */
  private readonly kept: Reference[];
  private readonly distinct: Reference[];
  private readonly builder: KernelBuilder;
  private readonly facts: TripFacts;
  private readonly isStream: boolean;
  private readonly kernel: Kernel;

  constructor(
    private readonly loop: InnerLoop,
    private readonly context: Context,
    report: PipelineReport | undefined,
  ) {
    this.facts = tripFactsOf(loop, context);
    const mayWrap = counterMayWrap(loop, this.facts, context);
    const references = referencesOf(loop).map((each) =>
      mayWrap && each.step !== 0 ? { ...each, family: undefined } : each,
    );
    this.plan = new RegisterPlan(references, context, loop);
    const graph = this.graphOf(references);
    this.kept = this.plan.remaining.filter(({ touch }) => !graph.redundant.has(touch.site));
    this.distinct = withArmsMerged(this.kept, loop);
    this.builder = new KernelBuilder(graph, this.distinct, this.plan.reuses, context, mayWrap);
    this.isStream =
      loop.trips !== undefined && this.distinct.every(({ stride, certain }) => stride && certain);
    this.kernel = report ? this.reported(report) : this.estimated();
    this.issued = this.isStream
      ? issueOrder(this.kernel, this.builder.isPipelined, context.device)
      : { ...this.kernel, transfers: [] };
    const { ii, unroll, limit } = this.kernel;
    this.schedule = report
      ? { pipelined: true, ii: report.ii, unroll: report.unroll, source: 'compiler report' }
      : { pipelined: this.builder.isPipelined, ii, unroll, limit, source: 'estimated' };
    if (!report && this.builder.isPipelined) this.schedule.alternatives = this.alternatives();
  }

  statements(): ScheduledLoop {
    const { loop, plan, kernel, context } = this;
    const { site, trips, lists } = loop;
    const first = (passes: number): Value =>
      trips && this.facts.minimum < passes
        ? applied('min', trips, constant(passes))
        : constant(passes);
    const reused = new Map(plan.reuses.map((reuse) => [reuse.reference.location, reuse]));
    const prolog = [
      ...firstPassesOf(site, plan.hoisted, first(1)),
      ...[...reused.values()].flatMap(({ reference, distance }) =>
        firstPassesOf(site, [reference], first(distance)),
      ),
      ...idled(constant(this.overhead())),
      ...charged(site, constant(this.overhead() + plan.hoisted.length + plan.sunk.length)),
    ];
    const epilog = firstPassesOf(site, plan.sunk, first(1));
    const perPass = kernel.ii / kernel.unroll;
    const touches = this.kept.map(({ touch }) => touch);
    const gaps = gapsInPlace(touches, Math.ceil(perPass), context);
    const [before, after] = lists.map((list) => withGaps(list, gaps));
    if (trips && this.isStream) {
      prolog.push(...this.streams(trips));
      return { prolog, lists: lists.map(withoutTouches), epilog, lastTest: before };
    }
    const pass = touches.length === 0 ? idled(constant(Math.ceil(perPass))) : [];
    if (trips) prolog.push(...charged(site, times(trips, constant(perPass))));
    else pass.push(...charged(site, constant(perPass)));
    return { prolog, lists: [[...pass, ...before], after], epilog, lastTest: before };
  }

  private graphOf(references: Reference[]): Graph {
    const { loop, plan, context } = this;
    const affine = new Set(references.flatMap(({ touch, stride }) => (stride ? [touch.site] : [])));
    const changing = new Set(
      [...plan.sunk, ...plan.reuses.map(({ reference }) => reference)].map(
        ({ location }) => location,
      ),
    );
    const natureOf = (register: Register): Node['nature'] => {
      if (!context.reaches(2)) return 'varying';
      if (typeof register === 'string') return changing.has(register) ? 'varying' : 'invariant';
      if (loop.inductions.has(register)) return 'induction';
      return loop.pass.assigned.has(register) ? 'varying' : 'invariant';
    };
    return new Graph(loop.lists.flat(), context, {
      natureOf,
      registerOf: (touch) => plan.registerOf(touch),
      isAffine: ({ site }) => context.reaches(2) && affine.has(site),
    });
  }

  private estimated(): Kernel {
    const { builder, loop, context } = this;
    if (!this.isStream) return builder.kernel(1, 'none');
    const asked = context.lowered.loops.get(loop.site)?.unroll;
    if (asked && asked <= MAX_ASKED_UNROLL && builder.isPipelined)
      return builder.kernel(asked, 'proven');
    return bestKernel(builder, this.facts, 'proven');
  }

  /** If the accesses do not fit the compiler's interval, it knew more about their alignment. */
  private reported({ ii, unroll }: PipelineReport): Kernel {
    const proven = this.builder.kernel(unroll, this.isStream ? 'proven' : 'none');
    const fits = slotsOf(proven.transfers) <= ii * this.context.device.issue.accessesPerCycle;
    return { ...(fits ? proven : this.builder.kernel(unroll, 'best')), ii };
  }

  private alternatives(): LoopSchedule['alternatives'] {
    const perPass = ({ ii, transfers, unroll }: Kernel): PassCost => ({
      cycles: ii / unroll,
      accesses: transfers.length / unroll,
    });
    const { builder, kernel } = this;
    const best = this.isStream ? bestKernel(builder, ANY_TRIP_COUNT, 'best') : kernel;
    return {
      chosen: perPass(kernel),
      plain: perPass(builder.kernel(1, 'none')),
      best: perPass(best),
    };
  }

  /** The cycles to fill and drain the pipeline. */
  private overhead(): number {
    const { builder, kernel, facts, context, loop } = this;
    const isNested = context.lowered.sites[loop.site].loop !== undefined;
    const isFlattened = isNested && (facts.exact ?? Infinity) <= MAX_FLATTENED_PASSES;
    if (!builder.isPipelined || isFlattened) return 0;
    return Math.max(builder.length - kernel.ii, 0) + context.device.issue.branchDelaySlots;
  }

  /** Whole kernels, then the passes that are left over. */
  private streams(trips: Value): Statement[] {
    const { issued, builder } = this;
    const { site } = this.loop;
    const runs = quotient(trips, issued.unroll);
    const done = times(runs, constant(issued.unroll));
    const whole = streamOf(site, issued, runs);
    const cycles = times(runs, constant(issued.ii));
    if (issued.unroll === 1) return [...whole, ...charged(site, cycles)];
    const [single, left] = [builder.kernel(1, 'none'), minus(trips, done)];
    return [
      ...whole,
      ...streamOf(site, single, left, done),
      ...charged(site, plus(cycles, times(left, constant(single.ii)))),
    ];
  }
}

/** Of equal accesses in the arms of a branch, predication leaves the first to stand for all. */
function withArmsMerged(references: Reference[], { accesses }: InnerLoop): Reference[] {
  const isInArm = ({ order }: Reference): boolean => accesses[order].conditional;
  const made = new Set(references.filter((each) => !isInArm(each)).map(actionOf));
  return references.filter((reference) => {
    if (!isInArm(reference) || !reference.certain) return true;
    const action = actionOf(reference);
    return !made.has(action) && Boolean(made.add(action));
  });
}
