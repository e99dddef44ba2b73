import type { LoopSchedule } from '../../model';
import {
  criticalPath,
  demandOf,
  recurrencesOf,
  unitBound,
  type Dependence,
  type Recurrences,
} from './bounds';
import type { Context } from './context';
import type { Graph } from './graph';
import { mayMeet, passesBetween, type Reference } from './references';
import type { Reuse } from './registers';
import { slotsOf, transfersOf, type Transfer, type Widening } from './widening';

/** An addition and a sign extension, one after the other, and a comparison. */
const WRAPPING_COUNTER = { instructions: 3, latency: 2 };

/** `unroll` passes of a loop, and the cycles between one such group and the next. */
export interface Kernel {
  unroll: number;
  ii: number;
  transfers: Transfer[];
  limit: NonNullable<LoopSchedule['limit']>;
}

/** Works out the initiation interval of one loop, for any unroll factor. */
export class KernelBuilder {
  readonly isPipelined: boolean;
  /** Cycles from the start of a pass to its end. */
  readonly length: number;
  /** Some store may reach what another access does, at a distance that the compiler cannot tell. */
  private hasHazard = false;
  private readonly recurrences: Recurrences;

  constructor(
    private readonly graph: Graph,
    private readonly references: Reference[],
    reuses: Reuse[],
    private readonly context: Context,
    readonly counterMayWrap: boolean,
  ) {
    this.isPipelined = context.reaches(2) && !graph.nodes.some(({ cost }) => cost?.call);
    this.length = criticalPath(graph);
    this.recurrences = this.isPipelined
      ? recurrencesOf(graph, [...this.throughMemory(), ...this.throughReuse(reuses)])
      : { perPass: 0, perKernel: 0 };
  }

  kernel(unroll: number, widening: Widening): Kernel {
    const { graph, context, recurrences } = this;
    const { issue } = context.device;
    const allowed = this.hasHazard || this.counterMayWrap || !this.isPipelined ? 'none' : widening;
    const transfers = transfersOf(this.references, unroll, allowed, context);
    const demand = demandOf(graph, unroll, transfers.length < unroll * this.references.length);
    // The loop buffer counts passes itself. The C64x has a branch that does; older cores subtract.
    demand.shifter += issue.sploop ? 0 : 1;
    demand.adder += issue.nonAligned ? 0 : 1;
    if (this.counterMayWrap) demand.logical += WRAPPING_COUNTER.instructions * unroll;
    const accesses = Math.ceil(slotsOf(transfers) / issue.accessesPerCycle);
    const units = unitBound(demand, transfers.length);
    if (!this.isPipelined) {
      const work = Math.max(this.length, accesses, units) + demand.library;
      const branch = issue.branchDelaySlots + 1;
      const ii = context.reaches(0) ? Math.max(work, branch) : work + branch;
      return { unroll, ii, transfers, limit: demand.library > 0 ? 'call' : 'optimisation' };
    }
    const counting = this.counterMayWrap ? WRAPPING_COUNTER.latency : 0;
    const carried = Math.max(
      Math.ceil(unroll * Math.max(recurrences.perPass, counting)),
      recurrences.perKernel,
    );
    const ii = Math.max(accesses, units, carried, 1);
    const waits = this.hasHazard ? 'aliasing' : 'recurrence';
    const limit = ii === accesses ? 'accesses' : ii === units ? 'units' : waits;
    return { unroll, ii, transfers, limit };
  }

  private throughMemory(): Dependence[] {
    const { graph, references, context } = this;
    const dependences: Dependence[] = [];
    for (const store of references.filter(({ touch }) => touch.write)) {
      for (const load of references.filter(({ touch }) => !touch.write)) {
        const [from, to] = [store, load].map(({ touch }) => graph.accesses.get(touch.site));
        if (!from || !to || !mayMeet(store, load, context)) continue;
        const passes = passesBetween(store, load);
        this.hasHazard ||= passes === undefined;
        const distance = passes ?? (store.order < load.order ? 0 : 1);
        if (distance > 0 || (distance === 0 && store.order < load.order))
          dependences.push({ from, to, distance });
        // Nor can the store of a later pass overtake this pass's load.
        if (passes === undefined && distance === 0)
          dependences.push({ from: to, to: from, distance: 1 });
      }
    }
    return dependences;
  }

  /** A stored value that a later pass reads back stays in a register. */
  private throughReuse(reuses: Reuse[]): Dependence[] {
    return reuses.flatMap(({ reference, source, distance }) => {
      const stored = source.touch.write ? this.graph.accesses.get(source.touch.site) : undefined;
      const to = this.graph.firsts.get(reference.location);
      return stored && to ? [{ from: stored.inputs[0], to, distance }] : [];
    });
  }
}
