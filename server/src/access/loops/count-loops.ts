import { SCALARS } from '#simcore/program/arithmetic';
import { ASSUMED_LENGTH } from '#simcore/engine/guesser';
import type { Loop, Statement, TripClues, Trips, Value } from '#simcore/program/program';
import {
  escapes,
  listsOf,
  rewritten,
  someStatement,
  valuesOfClues,
  withLists,
} from '#simcore/program/statements';
import { constant, ONE, plus, variable, variablesOf, ZERO } from '#simcore/program/values';
import type { Effects } from '../flow/effects';
import type { InnerLoop, Scheduler } from '../schedule/scheduler';
import { hoistValues } from './hoist';
import { inductionsOf, valueAfter, type Induction, type StepOf } from './induction';
import { atFirstElement, Regularity } from './regularity';
import { survey, type Survey } from './survey';
import { tripCountOf, type TripCount } from './trip-count';

export interface LoopContext {
  effects: Effects;
  scheduler: Scheduler;
  /** The sites of the loops that the scheduler has left to `innerLoop`. */
  innermost: ReadonlySet<number>;
  addVariable(): number;
}

/** Gives every loop that has one a trip count, and has the innermost loops scheduled. */
export function countLoops(body: Statement[], context: LoopContext): Statement[] {
  return rewritten(body, (statement) => {
    if (statement.op !== 'loop') return statement;
    const { before, loop, after } = hoistValues(statement, context.effects, context.addVariable);
    return [...before, ...new LoopRewrite(loop, context).statements(), ...after];
  });
}

class LoopRewrite {
  private readonly seen: Survey;
  private readonly inductions: Map<number, Induction>;
  private readonly count: TripCount | undefined;
  private readonly regularity: Regularity;
  private readonly clues: TripClues;
  private readonly isLeftEarly: boolean;

  constructor(
    private readonly loop: Loop,
    private readonly context: LoopContext,
  ) {
    this.seen = survey(loop);
    this.inductions = inductionsOf(this.seen.pass);
    this.count =
      this.seen.test &&
      tripCountOf(
        this.seen.test,
        this.inductions,
        this.steps(() => true),
      );
    // A narrow variable may wrap, unless the test keeps it in range.
    const staysInRange = (index: number, { type }: Induction): boolean =>
      type === 'pointer' ||
      SCALARS[type].bits >= 32 ||
      this.count?.controls.includes(index) === true;
    this.regularity = new Regularity(this.seen, this.steps(staysInRange));
    this.clues = { ...loop.clues, walks: this.regularity.walks() };
    this.isLeftEarly = escapes([...loop.before, ...loop.after]);
  }

  statements(): Statement[] {
    const run = this.tallied('runs', ONE);
    return [...this.earlyGuesses(), run, ...(this.count ? this.counted(this.count) : this.open())];
  }

  private steps(isUsable: (index: number, induction: Induction) => boolean): StepOf {
    const counters = new Set(
      this.seen.accesses.flatMap(({ within }) =>
        within.flatMap((loop) => (loop.op === 'repeat' ? [loop.counter] : [])),
      ),
    );
    return (index) => {
      const induction = this.inductions.get(index);
      if (induction) return isUsable(index, induction) ? induction.step : undefined;
      return counters.has(index) || this.seen.pass.isInvariant(variable(index)) ? ZERO : undefined;
    };
  }

  /** Unknown inner lengths and strides are guessed first, since this loop's steps rest on them. */
  private earlyGuesses(): Statement[] {
    const { pass, innerTrips } = this.seen;
    const isKnownNow = (value: Value): boolean =>
      [...variablesOf(value)].every(
        (index) => this.inductions.has(index) || pass.isInvariant(variable(index)),
      );
    const lengths = innerTrips.flatMap((trips): Trips[] => {
      const implies = trips.implies.filter((implied) =>
        pass.isInvariant(variable(implied.variable)),
      );
      if (implies.length === 0 || !pass.isInvariant(trips.count)) return [];
      const walks = trips.clues.walks.filter((walk) =>
        valuesOfClues({ walks: [walk] }).every(isKnownNow),
      );
      return [{ ...trips, implies, clues: { ...trips.clues, walks } }];
    });
    const strides = new Set<number>();
    for (const { stride } of this.clues.walks) variablesOf(stride, strides);
    const values = [constant(ASSUMED_LENGTH)];
    const { site } = this.loop;
    return [
      ...lengths,
      ...[...strides].map((index): Statement => ({
        op: 'suppose',
        site,
        variable: index,
        kind: 'value',
        values,
      })),
    ];
  }

  private counted({ count, implies }: TripCount): Statement[] {
    const { loop, context, clues } = this;
    const { site } = loop;
    const [result, counter] = [context.addVariable(), context.addVariable()];
    const trips = variable(result);
    // Where the body comes before the test, it runs once more than the test holds.
    const bodyFirst = loop.after.length === 0;
    const passes = bodyFirst ? plus(count, ONE) : count;
    const counting: Trips = {
      op: 'trips',
      site,
      variable: result,
      count: passes,
      clues,
      implies: implies(trips),
    };

    const firsts = [...this.inductions].map(([index, induction]) => ({
      index,
      induction,
      first: context.addVariable(),
    }));
    const valuesAfter = (done: Value): Statement[] =>
      firsts.map(({ index, induction, first }) => ({
        op: 'set',
        variable: index,
        value: valueAfter(variable(first), done, induction),
      }));
    const scheduled = this.scheduled(
      [loop.before, loop.after],
      this.isLeftEarly ? undefined : trips,
    );
    const body = scheduled.lists.flat();
    const repeat: Statement = {
      op: 'repeat',
      site,
      trips,
      counter,
      resume: valuesAfter(variable(counter)),
      body: this.isLeftEarly ? [this.tallied('iterations', ONE), ...body] : body,
      uniform: this.regularity.isUniform(),
      carriesValues: true,
    };
    return [
      counting,
      ...(this.isLeftEarly ? [] : [this.tallied('iterations', trips)]),
      ...firsts.map(({ index, first }): Statement => ({
        op: 'set',
        variable: first,
        value: variable(index),
      })),
      ...scheduled.prolog,
      repeat,
      ...scheduled.epilog,
      ...valuesAfter(trips),
      ...(bodyFirst ? [] : rewritten(scheduled.lastTest, copyOfMovable)),
    ];
  }

  private open(): Statement[] {
    const { loop, clues } = this;
    const { prolog, lists, epilog } = this.scheduled([loop.before, loop.after], undefined);
    const [before, after] = lists;
    const iteration = this.tallied('iterations', ONE);
    const parts =
      loop.test && loop.after.length === 0
        ? { before: [iteration, ...before], after }
        : { before, after: [iteration, ...after] };
    const open: Loop = { ...loop, ...parts, clues, course: this.course() };
    return [
      ...prolog,
      loop.test ? open : withLists(open, (list) => prolonging(list, loop.site, [])),
      ...epilog,
    ];
  }

  private course(): Loop['course'] {
    const { pass, test, branches } = this.seen;
    if (!test && !this.isLeftEarly) return 'endless';
    const jumps = (statement: Statement): boolean =>
      someStatement([statement], ({ op }) => op === 'exit' || op === 'return');
    const exitTests = this.isLeftEarly
      ? branches.filter(({ statement }) => jumps(statement)).map((branch) => branch.test)
      : [];
    return [...exitTests, test ?? ONE].every((each) => pass.isInvariant(each)) ? 'waiting' : 'open';
  }

  private scheduled(
    lists: Statement[][],
    trips: Value | undefined,
  ): ReturnType<Scheduler['innerLoop']> {
    const { loop, seen, context, inductions } = this;
    if (!context.innermost.has(loop.site))
      return { prolog: [], lists, epilog: [], lastTest: lists[0] };
    const accesses: InnerLoop['accesses'] = seen.accesses.flatMap(
      ({ touch, address, conditional }) => {
        const stride = this.regularity.strideOf(address);
        return touch ? [{ touch, address: atFirstElement(address), stride, conditional }] : [];
      },
    );
    return context.scheduler.innerLoop({
      site: loop.site,
      lists,
      trips,
      isEndless: this.course() === 'endless',
      accesses,
      inductions,
      pass: seen.pass,
      clues: loop.clues,
    });
  }

  private tallied(counter: 'runs' | 'iterations', amount: Value): Statement {
    return { op: 'count', site: this.loop.site, counter, amount };
  }
}

/** An outer loop hoists statements by identity, so one that now stands twice must be two. */
function copyOfMovable(statement: Statement): Statement {
  const { op } = statement;
  return op === 'load' || op === 'store' || op === 'suppose' ? { ...statement } : statement;
}

/** Marks the branches that lead out of a loop with no test. `labels` are the blocks inside it. */
function prolonging(list: Statement[], site: number, labels: number[]): Statement[] {
  return list.map((statement) => {
    if (statement.op === 'loop' || statement.op === 'repeat') return statement;
    const inside = statement.op === 'block' ? [...labels, statement.label] : labels;
    const marked = withLists(statement, (inner) => prolonging(inner, site, inside));
    const leadsOut = marked.op === 'if' && listsOf(marked).some((arm) => escapes(arm, labels));
    return marked.op === 'if' && leadsOut
      ? { ...marked, guess: { ...marked.guess, prolongs: site } }
      : marked;
  });
}
