import type { Statement, Stream, Value } from '#simcore/program/program';
import { rewritten } from '#simcore/program/statements';
import { constant, ONE, times } from '#simcore/program/values';
import type { LoopSchedule } from '../model';
import { instructionsIn } from './operations';
import type { InnerLoop, ScheduledLoop, Scheduler } from './scheduler';

/** Instructions that such code is taken to issue in a cycle, beside its one access. */
const INSTRUCTIONS_PER_CYCLE = 4;

/** Issues every access as written, one a cycle. */
export class SourceOrder implements Scheduler {
  readonly schedules = new Map<number, LoopSchedule>();

  straight(run: Statement[], site: number): Statement[] {
    const accesses = run.filter(({ op }) => op === 'touch').length;
    const cycles = cyclesOf(run, accesses);
    return [...run, ...idled(cycles - accesses), ...charged(site, ONE, cycles)];
  }

  innerLoop({ site, lists, trips, accesses }: InnerLoop): ScheduledLoop {
    const cycles = Math.max(cyclesOf(lists.flat(), accesses.length), 1);
    const idle = cycles - accesses.length;
    const [before, after] = lists;
    const kept = { epilog: [], lastTest: before };
    if (!trips)
      return {
        ...kept,
        prolog: [],
        lists: [[...before, ...idled(idle), ...charged(site, ONE, cycles)], after],
      };

    const prolog = charged(site, trips, cycles);
    const streamed: Stream['accesses'] = [];
    for (const { touch, address, stride, conditional } of accesses) {
      if (!stride || conditional)
        return { ...kept, prolog, lists: [before, [...after, ...idled(idle)]] };
      const gap = touch.gap + (streamed.length === 0 ? idle : 0);
      streamed.push({
        site: touch.site,
        write: touch.write,
        size: touch.size,
        gap,
        start: address,
        stride,
      });
    }
    prolog.push(
      streamed.length > 0
        ? { op: 'stream', site, iterations: trips, accesses: streamed }
        : { op: 'idle', cycles: times(trips, constant(cycles)) },
    );
    return { ...kept, prolog, lists: lists.map(withoutTouches) };
  }
}

export function withoutTouches(list: Statement[]): Statement[] {
  return rewritten(list, (statement) => (statement.op === 'touch' ? [] : statement));
}

function cyclesOf(list: Statement[], accesses: number): number {
  return Math.max(accesses, Math.ceil(instructionsIn(list) / INSTRUCTIONS_PER_CYCLE));
}

function idled(cycles: number): Statement[] {
  return cycles > 0 ? [{ op: 'idle', cycles: constant(cycles) }] : [];
}

function charged(site: number, passes: Value, cycles: number): Statement[] {
  return cycles > 0
    ? [{ op: 'count', site, counter: 'executeCycles', amount: times(passes, constant(cycles)) }]
    : [];
}
