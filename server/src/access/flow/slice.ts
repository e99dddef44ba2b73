import type { Call, Loop, Repeat, Routine, Statement, Value } from '#simcore/program/program';
import {
  assignedIn,
  compacted,
  forEachStatement,
  someStatement,
  valuesOf,
} from '#simcore/program/statements';
import { UNKNOWN, variablesOf } from '#simcore/program/values';
import type { SymbolId } from '../../c/model';
import type { Cell, Effects } from './effects';

export interface Slice {
  routines: Map<SymbolId, Routine>;
  /** The memory whose values decide some address or branch. */
  needed: ReadonlySet<Cell>;
}

/** Drops every computation on which no address, trip count or branch depends. */
export function slice(routines: ReadonlyMap<SymbolId, Routine>, effects: Effects): Slice {
  const needs = new Needs(routines, effects);
  const sliceOf = (routine: Routine): Routine => {
    const live = new Set<number>();
    const body = new Slicer(routine.id, needs).list(routine.body, live);
    needs.needParameters(routine, live);
    return { ...routine, body };
  };
  for (const id of needs.pending) {
    needs.pending.delete(id);
    const routine = routines.get(id);
    if (routine) sliceOf(routine);
  }
  // Only now is it settled which loops leave needed values behind.
  const sliced = new Map([...routines].map(([id, routine]) => [id, sliceOf(routine)]));
  return { routines: sliced, needed: needs.cells };
}

/** What functions need from each other. A function is pending while its slice may have to grow. */
class Needs {
  readonly cells = new Set<Cell>();
  readonly parameters = new Map<SymbolId, Set<number>>();
  readonly results = new Set<SymbolId>();
  readonly pending: Set<SymbolId>;
  needsRandom = false;
  private readonly neededLists = new Set<Cell[]>();
  private readonly writers = new Map<Cell, Set<SymbolId>>();
  private readonly callers = new Map<SymbolId, Set<SymbolId>>();
  /** Functions that may allocate or draw random numbers, which moves the engine's own state on. */
  private readonly stateful = new Set<SymbolId>();

  constructor(
    routines: ReadonlyMap<SymbolId, Routine>,
    readonly effects: Effects,
  ) {
    this.pending = new Set(routines.keys());
    for (const { id, body } of routines.values()) {
      forEachStatement(body, (statement) => {
        if (statement.op === 'call')
          for (const callee of effects.calleesOf(statement)) addTo(this.callers, callee, id);
        else for (const cell of effects.writtenBy(statement)) addTo(this.writers, cell, id);
        if (isStateful(statement)) this.stateful.add(id);
      });
    }
    for (const id of this.stateful)
      for (const caller of this.callers.get(id) ?? []) this.stateful.add(caller);
  }

  needValuesReadBy(statement: Statement): void {
    const cells = this.effects.reachedBy(statement);
    if (this.neededLists.has(cells)) return;
    this.neededLists.add(cells);
    for (const cell of cells) {
      if (this.cells.has(cell)) continue;
      this.cells.add(cell);
      for (const writer of this.writers.get(cell) ?? []) this.pending.add(writer);
    }
  }

  needResult(id: SymbolId): void {
    if (!this.results.has(id)) this.pending.add(id);
    this.results.add(id);
  }

  needParameters({ id, parameters }: Routine, live: Set<number>): void {
    for (const index of live) {
      if (index >= parameters || !addTo(this.parameters, id, index)) continue;
      for (const caller of this.callers.get(id) ?? []) this.pending.add(caller);
    }
  }

  writesNeeded(statement: Statement): boolean {
    return this.effects.writtenBy(statement).some((cell) => this.cells.has(cell));
  }

  leavesState(statement: Statement): boolean {
    const callees = statement.op === 'call' ? this.effects.calleesOf(statement) : [];
    return (
      isStateful(statement) ||
      callees.some((id) => this.stateful.has(id)) ||
      this.writesNeeded(statement)
    );
  }
}

/** Walks backwards through one function. `live` holds the variables whose values are still needed. */
class Slicer {
  private readonly liveAfterBlock = new Map<number, Set<number>>();
  /** Kept between visits, so that a nest of loops settles in linear time. */
  private readonly liveAtLoopStart = new Map<Statement, Set<number>>();

  constructor(
    private readonly id: SymbolId,
    private readonly needs: Needs,
  ) {}

  list(list: Statement[], live: Set<number>): Statement[] {
    const kept: Statement[] = [];
    for (let index = list.length - 1; index >= 0; index--) {
      const statement = this.statement(list[index], live);
      if (!statement) continue;
      use(valuesOf(statement), live);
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
          statement.op === 'load'
            ? live.delete(statement.variable)
            : this.needs.writesNeeded(statement);
        if (isNeeded) this.needs.needValuesReadBy(statement);
        return keptIf(isNeeded);
      }
      case 'store':
      case 'fill':
        return keptIf(this.needs.writesNeeded(statement));
      case 'trips': {
        const impliesNeeded = statement.implies.some(({ variable }) => live.has(variable));
        return keptIf(live.delete(statement.variable) || impliesNeeded);
      }
      case 'service': {
        const isUsed = statement.result !== undefined && live.delete(statement.result);
        if (statement.service.kind !== 'random') return statement;
        // Every draw moves the sequence on, so if one matters they all do.
        this.needs.needsRandom ||= isUsed;
        return keptIf(this.needs.needsRandom);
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
        return this.needs.results.has(this.id) ? statement : { op: 'return' };
      case 'loop':
        return this.loop(statement, live);
      case 'repeat':
        return this.repeat(statement, live);
      default:
        return statement;
    }
  }

  private call(call: Call, live: Set<number>): Call {
    const callees = this.needs.effects.calleesOf(call);
    const isUsed = call.result !== undefined && live.delete(call.result);
    if (isUsed) for (const id of callees) this.needs.needResult(id);
    const isNeeded = (index: number): boolean =>
      callees.some((id) => this.needs.parameters.get(id)?.has(index));
    const values = call.arguments.map((value, index) => (isNeeded(index) ? value : UNKNOWN));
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
      someStatement(body, (each) => this.needs.leavesState(each));

    const liveBefore = new Set(liveAtStart);
    const resume = this.list(loop.resume, liveBefore);
    liveBefore.delete(loop.counter);
    include(live, liveBefore);
    const repeatsItself = resume.length === 0 && !carriesValues;
    return { ...loop, resume, body, carriesValues, uniform: loop.uniform || repeatsItself };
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

function isStateful(statement: Statement): boolean {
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

/** False if it was there already. */
function addTo<Key, Member>(sets: Map<Key, Set<Member>>, key: Key, member: Member): boolean {
  let set = sets.get(key);
  if (!set) sets.set(key, (set = new Set()));
  return set.size < set.add(member).size;
}
