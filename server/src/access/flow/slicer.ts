import type { Call, Loop, Repeat, Routine, Statement, Value } from '#simcore/program/program';
import { assignedIn, compacted, someStatement, valuesOf } from '#simcore/program/statements';
import { UNKNOWN, variablesOf } from '#simcore/program/values';
import { accessOf, isWrite, type Access } from './effects';

/** What the rest of the program needs of one function. */
export interface Wanted {
  result: boolean;
  random: boolean;
  write(access: Access): boolean;
  argument(call: Pick<Call, 'target'>, index: number): boolean;
  /** Whether the callees may leave something behind that is needed. */
  aftermath(call: Pick<Call, 'target'>): boolean;
}

/** What a slice needs in its turn. */
export interface Demands {
  reads: Access[];
  /** The targets of the calls whose results it uses. */
  results: Value[];
  parameters: number[];
  random: boolean;
}

export function sliceRoutine(
  routine: Routine,
  wanted: Wanted,
): { sliced: Routine; demands: Demands } {
  const [slicer, live] = [new Slicer(wanted), new Set<number>()];
  const whole = { ...routine };
  const body = slicer.list(whole.body, live);
  const demands = {
    reads: [...slicer.reads],
    results: [...slicer.results],
    parameters: [...live].filter((index) => index < routine.parameters),
    random: slicer.usesRandom,
  };
  return { sliced: { ...whole, body }, demands };
}

/** Walks backwards through one function. `live` holds the variables whose values are still needed. */
class Slicer {
  readonly reads = new Set<Access>();
  readonly results = new Set<Value>();
  usesRandom = false;
  private readonly liveAfterBlock = new Map<number, Set<number>>();
  /** Kept between visits, so that a nest of loops settles in linear time. */
  private readonly liveAtLoopStart = new Map<Statement, Set<number>>();

  constructor(private readonly wanted: Wanted) {}

  list(list: Statement[], live: Set<number>): Statement[] {
    const kept: Statement[] = [];
    for (let index = list.length - 1; index >= 0; index--) {
      const statement = this.statement(list[index], live);
      if (!statement) continue;
      use(valuesOf(statement), live);
      // What a guess implies is computed from the count that it has just set.
      if (statement.op === 'trips') live.delete(statement.variable);
      kept.push(statement);
    }
    return compacted(kept.reverse(), list);
  }

  private statement(statement: Statement, live: Set<number>): Statement | undefined {
    const keptIf = (isNeeded: boolean): Statement | undefined => (isNeeded ? statement : undefined);
    switch (statement.op) {
      case 'set':
        return keptIf(live.delete(statement.variable));
      case 'suppose':
        return keptIf(live.has(statement.variable));
      case 'load':
      case 'copy': {
        const isNeeded =
          statement.op === 'load' ? live.delete(statement.variable) : this.wanted.write(statement);
        if (isNeeded) this.reads.add(accessOf(statement));
        return keptIf(isNeeded);
      }
      case 'store':
      case 'fill':
        return keptIf(this.wanted.write(accessOf(statement)));
      case 'trips': {
        const impliesNeeded = statement.implies.some(({ variable }) => live.has(variable));
        return keptIf(live.delete(statement.variable) || impliesNeeded);
      }
      case 'service': {
        const isUsed = statement.result !== undefined && live.delete(statement.result);
        if (statement.service.kind !== 'random') return statement;
        // Every draw moves the sequence on, so if one matters they all do.
        this.usesRandom ||= isUsed;
        return keptIf(this.wanted.random);
      }
      case 'call':
        return this.call(statement, live);
      case 'if': {
        const liveOtherwise = new Set(live);
        const then = this.list(statement.then, live);
        const otherwise = this.list(statement.otherwise, liveOtherwise);
        include(live, liveOtherwise);
        return then.length + otherwise.length > 0 ? { ...statement, then, otherwise } : undefined;
      }
      case 'block': {
        this.liveAfterBlock.set(statement.label, new Set(live));
        const body = withoutLastExit(this.list(statement.body, live), statement.label);
        return body.length > 0 ? { ...statement, body } : undefined;
      }
      case 'exit':
        live.clear();
        include(live, this.liveAfterBlock.get(statement.label) ?? []);
        return statement;
      case 'return':
        live.clear();
        return this.wanted.result ? statement : { op: 'return' };
      case 'loop':
        return this.loop(statement, live);
      case 'repeat':
        return this.repeat(statement, live);
      default:
        return statement;
    }
  }

  private call(call: Call, live: Set<number>): Call {
    const isUsed = call.result !== undefined && live.delete(call.result);
    if (isUsed) this.results.add(call.target);
    const values = call.arguments.map((value, index) =>
      this.wanted.argument(call, index) ? value : UNKNOWN,
    );
    return { ...call, arguments: values, result: isUsed ? call.result : undefined };
  }

  private loop(loop: Loop, live: Set<number>): Loop {
    const liveAfter = new Set(live);
    const [sliced, liveAtStart] = this.settle(loop, (inside) => {
      const after = this.list(loop.after, inside);
      include(inside, liveAfter);
      use(valuesOf(loop), inside);
      return { ...loop, after, before: this.list(loop.before, inside) };
    });
    include(live, liveAtStart);
    return sliced;
  }

  private repeat(loop: Repeat, live: Set<number>): Repeat | undefined {
    const [body, liveAtStart] = this.settle(loop, (inside) => {
      include(inside, live);
      return this.list(loop.body, inside);
    });
    if (body.length === 0) return undefined;
    const resumed = assignedIn(loop.resume);
    const isCarried = (index: number): boolean =>
      !resumed.has(index) && (live.has(index) || liveAtStart.has(index));
    const carriesValues =
      [...assignedIn(body)].some(isCarried) ||
      someStatement(body, (each) => this.leavesState(each));

    const liveBefore = new Set(liveAtStart);
    const resume = this.list(loop.resume, liveBefore);
    liveBefore.delete(loop.counter);
    include(live, liveBefore);
    const repeatsItself = resume.length === 0 && !carriesValues;
    return { ...loop, resume, body, carriesValues, uniform: loop.uniform || repeatsItself };
  }

  private leavesState(statement: Statement): boolean {
    if (statement.op === 'call') return this.wanted.aftermath(statement);
    return isWrite(statement) ? this.wanted.write(accessOf(statement)) : isStateful(statement);
  }

  /** Slices a loop's pass until what is live at its start stops growing. */
  private settle<Result>(
    loop: Statement,
    slicePass: (live: Set<number>) => Result,
  ): [Result, Set<number>] {
    const liveAtStart = this.liveAtLoopStart.get(loop) ?? new Set();
    this.liveAtLoopStart.set(loop, liveAtStart);
    for (;;) {
      const [live, size] = [new Set(liveAtStart), liveAtStart.size];
      const result = slicePass(live);
      include(liveAtStart, live);
      if (liveAtStart.size === size) return [result, liveAtStart];
    }
  }
}

/** Allocating and drawing random numbers move the engine's own state on. */
export function isStateful(statement: Statement): boolean {
  return (
    statement.op === 'service' &&
    statement.service.kind !== 'unseen' &&
    statement.service.kind !== 'stop'
  );
}

function withoutLastExit(body: Statement[], label: number): Statement[] {
  const last = body.at(-1);
  return last?.op === 'exit' && last.label === label ? body.slice(0, -1) : body;
}

function use(values: Value[], live: Set<number>): void {
  for (const value of values) variablesOf(value, live);
}

function include(live: Set<number>, more: Iterable<number>): void {
  for (const index of more) live.add(index);
}
