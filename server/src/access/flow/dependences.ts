import type { Call, Routine, Statement, Value } from '#simcore/program/program';
import type { Service } from '#simcore/program/service';
import {
  assignedBy,
  assignedIn,
  forEachStatement,
  listsOf,
  valuesOf,
} from '#simcore/program/statements';
import { forEachPart, operandsOf } from '#simcore/program/values';
import { isPackedRoutine } from '../stored-routine';
import { accessOf } from './effects';
import { Path, type Fork, type Way } from './path';
import { StepList, type Source, type Step } from './steps';

type Control = Extract<Statement, { op: 'if' | 'loop' | 'repeat' }>;

const known = new WeakMap<Routine, Step[]>();

/** How guesses spread through a function, whichever they are and whatever the rest of the program. */
export function dependencesOf(routine: Routine): Step[] {
  const steps = known.get(routine) ?? new Walk(routine.body).steps.finished();
  if (!isPackedRoutine(routine)) known.set(routine, steps);
  return steps;
}

class Walk {
  readonly steps = new StepList();
  private readonly lasting: Set<number>;
  private readonly path: Path;
  private readonly guesses = new Map<number, Step>();
  /** By label: where each block began, and the ways that have left it. */
  private readonly blocks = new Map<number, { fork: Fork; ways: Way[] }>();

  constructor(body: Statement[]) {
    this.lasting = lastingIn(body);
    this.path = new Path(this.steps, this.lasting);
    for (const index of this.lasting)
      this.path.set(index, this.steps.add({ op: 'parameter', index }));
    const reach = this.steps.add({ op: 'reach' });
    this.mark(0, reach);
    this.list(body, reach);
  }

  private list(list: Statement[], reach: Source): void {
    for (const statement of list) this.statement(statement, reach);
  }

  private statement(statement: Statement, reach: Source): void {
    const { path, steps } = this;
    switch (statement.op) {
      case 'set':
        return path.set(statement.variable, this.value(statement.value));
      case 'suppose':
        return path.add(statement.variable, this.guessAt(statement.site));
      case 'load': {
        const { address, variable } = statement;
        const isJustStored = address.op === 'symbol' && path.stored.has(address.id);
        const loaded = isJustStored ? path.stored.get(address.id) : this.read(statement);
        return path.set(variable, steps.union(this.value(address), loaded));
      }
      case 'store':
        if (statement.address.op === 'symbol')
          path.store(statement.address.id, this.value(statement.value));
        return this.write(statement, reach);
      case 'copy':
        return this.write(statement, steps.union(reach, this.read(statement)));
      case 'fill':
        return this.write(statement, reach);
      case 'touch':
        return this.mark(statement.site, reach, this.value(statement.address));
      case 'stream':
        for (const { site, start, stride } of statement.accesses)
          this.mark(site, reach, this.values([start, stride, statement.iterations]));
        return;
      case 'count':
        return this.mark(statement.site, reach, this.value(statement.amount));
      case 'trips': {
        const guess = this.guessAt(statement.site);
        for (const { variable } of statement.implies) path.add(variable, guess);
        return path.set(statement.variable, this.values([statement.count], guess));
      }
      case 'service': {
        const { service, site, result } = statement;
        const given = this.throughStream(
          service,
          this.values(statement.arguments, this.guessAt(site)),
        );
        if (result !== undefined) path.set(result, given);
        return this.mark(site, reach, given);
      }
      case 'call':
        return this.call(statement, reach);
      case 'return':
        steps.add({ op: 'return' }, statement.value && this.value(statement.value));
        return void steps.add({ op: 'leave' }, reach);
      case 'exit': {
        const block = this.blocks.get(statement.label);
        return void block?.ways.push(path.since(block.fork));
      }
      case 'block': {
        const block = { fork: path.fork(), ways: [] };
        this.blocks.set(statement.label, block);
        this.list(statement.body, reach);
        return path.join(block.fork, [path.since(block.fork), ...block.ways]);
      }
      case 'if':
      case 'loop':
      case 'repeat':
        return this.control(statement, reach);
    }
  }

  /** What a stream was opened with decides every later use of it. */
  private throughStream(service: Service, given: Source): Source {
    if (service.kind !== 'c7x' || !('unit' in service)) return given;
    const op = service.does === 'open' ? 'open stream' : 'use stream';
    return this.steps.union(given, this.steps.add({ op, unit: service.unit }, given));
  }

  private control(statement: Control, reach: Source): void {
    const deciding = statement.op === 'repeat' ? statement.trips : statement.test;
    const decision = (): Source =>
      this.values(deciding ? [deciding] : [], this.guessAt(statement.site));
    const inside = (): Source => this.reachedUnder(reach, decision());
    const lists = listsOf(statement);
    if (statement.op === 'if') this.arms(lists, inside());
    else this.pass(lists, inside);
    const decided = decision();
    this.mark(statement.site, reach, decided);
    for (const index of assignedIn(lists.flat()))
      if (this.lasting.has(index)) this.path.add(index, decided);
  }

  private arms(lists: Statement[][], reach: Source): void {
    const fork = this.path.fork();
    const ways = lists.map((list) => {
      this.path.returnTo(fork);
      this.list(list, reach);
      return this.path.since(fork);
    });
    this.path.join(fork, ways);
  }

  /** What a loop's pass leaves is there at the start of the next, when the flow comes round again. */
  private pass(lists: Statement[][], reachInside: () => Source): void {
    const { path, steps } = this;
    const carried = new Map<number, Step>();
    forEachStatement(lists.flat(), (statement) => {
      for (const index of changedBy(statement))
        if (this.lasting.has(index) && !carried.has(index))
          carried.set(index, steps.add({ op: 'carried' }));
    });
    for (const [index, step] of carried) path.add(index, step);
    const [fork, reach] = [path.fork(), reachInside()];
    const skipped = path.since(fork);
    for (const list of lists) this.list(list, reach);
    for (const [index, into] of carried) steps.add({ op: 'carry', into }, path.get(index));
    path.join(fork, [skipped, path.since(fork)]);
  }

  private call({ target, site, result, arguments: given }: Call, reach: Source): void {
    const inside = this.reachedUnder(reach, this.value(target));
    given.forEach((value, index) => {
      const source = this.value(value);
      if (source) this.steps.add({ op: 'pass', target, index }, source);
    });
    const returned = this.steps.add({ op: 'call', target }, inside);
    this.mark(site, inside);
    this.path.forgetStores();
    if (result !== undefined) this.path.set(result, returned);
  }

  private reachedUnder(reach: Source, decision: Source): Source {
    return this.steps.union(reach, decision && this.steps.add({ op: 'weaken' }, decision));
  }

  private values(values: Value[], besides?: Source): Source {
    let source = besides;
    for (const value of values) source = this.steps.union(source, this.value(value));
    return source;
  }

  private value(value: Value): Source {
    if (value.op === 'variable') return this.path.get(value.index);
    const site = value.op === 'offset' ? value.site : undefined;
    return this.values(operandsOf(value), site === undefined ? undefined : this.guessAt(site));
  }

  private guessAt(site: number): Step {
    const step = this.guesses.get(site) ?? this.steps.add({ op: 'guess', site });
    this.guesses.set(site, step);
    return step;
  }

  private read(statement: Statement): Step {
    return this.steps.add({ op: 'read', access: accessOf(statement) });
  }

  private write(statement: Statement, besides: Source): void {
    const written = this.values(valuesOf(statement));
    this.steps.add({ op: 'write', access: accessOf(statement) }, written, besides);
  }

  private mark(site: number, reach: Source, deciding?: Source): void {
    this.steps.add({ op: 'mark', site }, reach, deciding);
  }
}

/** The variables that a statement assigns, or may give a guessed value. */
function changedBy(statement: Statement): number[] {
  if (statement.op === 'suppose') return [statement.variable];
  const assigned = assignedBy(statement);
  const implied = statement.op === 'trips' ? statement.implies.map(({ variable }) => variable) : [];
  return assigned === undefined ? implied : [assigned, ...implied];
}

/** All variables but the temporaries, which are set in one place and read only further down its list. */
function lastingIn(body: Statement[]): Set<number> {
  const [lasting, changed, inSight] = [new Set<number>(), new Set<number>(), new Set<number>()];
  const notePart = (part: Value): void => {
    if (part.op === 'variable' && !inSight.has(part.index)) lasting.add(part.index);
  };
  const visit = (list: Statement[]): void => {
    const own: number[] = [];
    for (const statement of list) {
      for (const value of valuesOf(statement)) forEachPart(value, notePart);
      const overwritten = statement.op === 'repeat' ? undefined : assignedBy(statement);
      for (const index of changedBy(statement)) {
        if (changed.has(index) || index !== overwritten) lasting.add(index);
        changed.add(index);
        inSight.add(index);
        own.push(index);
      }
      listsOf(statement).forEach(visit);
    }
    for (const index of own) inSight.delete(index);
  };
  visit(body);
  return lasting;
}
