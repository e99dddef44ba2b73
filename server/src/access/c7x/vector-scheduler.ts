import type { Statement, Stream, Touch } from '#simcore/program/program';
import { forEachStatement, rewritten, someStatement, valuesOf } from '#simcore/program/statements';
import { constant, forEachPart, numberOf, ONE, times } from '#simcore/program/values';
import type { LoopSchedule } from '../model';
import type { AccessOptions } from '../options';
import type { InnerLoop, ScheduledLoop, Scheduler } from '../schedule/scheduler';
import { SourceOrder, withoutTouches } from '../schedule/source-order';

/** Each side of the core has this many units for arithmetic: .L, .S, .M and .N. */
const UNITS_PER_SIDE = 4;
const ACCESSES_PER_CYCLE = 2;
/** Wider accesses need the vector path, which takes one load and one store a cycle. */
const SCALAR_BYTES = 8;

export function c7xSchedulerFor(schedule: AccessOptions['schedule']): Scheduler {
  return schedule === 'source' ? new OrderWithStreams() : new VectorScheduler();
}

/** Keeps a loop's accesses in their place among its stream operations. */
class OrderWithStreams extends SourceOrder {
  override innerLoop(loop: InnerLoop): ScheduledLoop {
    return super.innerLoop(usesServices(loop.lists) ? { ...loop, trips: undefined } : loop);
  }
}

function usesServices(lists: Statement[][]): boolean {
  return someStatement(lists.flat(), ({ op }) => op === 'service');
}

/**
 * Pipelines the innermost loops of a C7000 at the rate of the busiest resource. It looks for no
 * recurrences and vectorises nothing.
 */
class VectorScheduler implements Scheduler {
  readonly schedules = new Map<number, LoopSchedule>();
  private readonly inOrder = new SourceOrder();

  straight(run: Statement[], site: number): Statement[] {
    return this.inOrder.straight(run, site);
  }

  innerLoop(loop: InnerLoop): ScheduledLoop {
    const { site, lists, trips, accesses } = withVectorsInRegisters(loop);
    const demand = demandOf(lists.flat());
    const least = Math.ceil(Math.max(1, ...demand.values()));
    const gaps = gapsOf(
      accesses.map(({ touch }) => touch),
      least,
    );
    const issuing = [...gaps.values()].reduce((sum, gap) => sum + gap, 0);
    const ii = Math.max(least, issuing);
    this.schedules.set(site, { pipelined: true, ii, unroll: 1, source: 'estimated' });
    const [before, after] = lists;
    const amount = times(trips ?? ONE, constant(ii));
    const charge: Statement = { op: 'count', site, counter: 'executeCycles', amount };
    const kept = { epilog: [], lastTest: before };

    const streamed = accesses.flatMap(
      ({ touch, address, stride, conditional }): Stream['accesses'] => {
        if (!stride || conditional) return [];
        const gap = (gaps.get(touch.site) ?? 1) + (touch === accesses[0].touch ? ii - issuing : 0);
        return [
          { site: touch.site, write: touch.write, size: touch.size, gap, start: address, stride },
        ];
      },
    );
    if (trips && streamed.length === accesses.length && !usesServices(lists)) {
      const whole: Statement =
        streamed.length > 0
          ? { op: 'stream', site, iterations: trips, accesses: streamed }
          : { op: 'idle', cycles: amount };
      return { ...kept, prolog: [charge, whole], lists: lists.map(withoutTouches) };
    }
    const paired = (list: Statement[]): Statement[] =>
      rewritten(list, (each) =>
        each.op === 'touch' ? { ...each, gap: gaps.get(each.site) ?? 1 } : each,
      );
    const idle: Statement[] = ii > issuing ? [{ op: 'idle', cycles: constant(ii - issuing) }] : [];
    const pass = [...paired(before), ...idle, ...(trips ? [] : [charge])];
    return { ...kept, prolog: trips ? [charge] : [], lists: [pass, paired(after)] };
  }
}

/** A local vector is in memory only because an inlined function takes it by reference. */
function withVectorsInRegisters(loop: InnerLoop): InnerLoop {
  const local = loop.accesses.filter(
    ({ touch, address, stride }) =>
      address.op === 'frame' && touch.size > SCALAR_BYTES && numberOf(stride) === 0,
  );
  const sites = new Set(local.map(({ touch }) => touch.site));
  return {
    ...loop,
    accesses: loop.accesses.filter((access) => !local.includes(access)),
    lists: loop.lists.map((list) =>
      rewritten(list, (each) => (each.op === 'touch' && sites.has(each.site) ? [] : each)),
    ),
  };
}

/** The cycles for which one pass needs each resource. */
function demandOf(body: Statement[]): Map<string, number> {
  const demand = new Map<string, number>();
  const add = (resource: string, cycles: number): void =>
    void demand.set(resource, (demand.get(resource) ?? 0) + cycles);
  const access = (isWrite: boolean, bytes: number): void => {
    add('accesses', 1 / ACCESSES_PER_CYCLE);
    if (bytes > SCALAR_BYTES) add(isWrite ? 'vector stores' : 'vector loads', 1);
  };
  forEachStatement(body, (statement) => {
    if (statement.op === 'touch') return access(statement.write, statement.size);
    if (statement.op === 'service' && statement.service.kind === 'c7x') {
      const { service } = statement;
      if (service.does === 'read' && service.advances) add(service.unit, 1);
      if (service.does === 'look-up') add('vector loads', 1);
      if (service.does === 'load' || service.does === 'store') {
        access(service.does === 'store', service.lanes * service.elementBytes);
      }
    }
    if (statement.op !== 'set' && statement.op !== 'if') return;
    for (const value of valuesOf(statement)) {
      forEachPart(value, ({ op }) => {
        if (op === 'opaque') add('vector units', 1 / UNITS_PER_SIDE);
        if (op === 'binary' || op === 'intrinsic') add('scalar units', 1 / UNITS_PER_SIDE);
      });
    }
  });
  return demand;
}

/** By site. Neighbours share a cycle only as far as that is needed to fit in `cycles`. */
function gapsOf(touches: Touch[], cycles: number): Map<number, number> {
  const gaps = new Map<number, number>();
  let pairs = touches.length - cycles;
  touches.forEach((touch, index) => {
    const previous = index > 0 ? touches[index - 1] : undefined;
    const joins =
      pairs > 0 && previous && gaps.get(previous.site) === 1 && fitTogether(previous, touch);
    if (joins) pairs--;
    gaps.set(touch.site, joins ? 0 : 1);
  });
  return gaps;
}

function fitTogether(first: Touch, second: Touch): boolean {
  return first.write !== second.write || Math.min(first.size, second.size) <= SCALAR_BYTES;
}
