import { nameOf } from '../../../access/lower/types';
import type { CFunction, CProgram, Expression, LocalVariable, Statement } from '../../../c/model';
import { expressionsOf, initializerValues, operandsOf } from '../../../c/walk';
import {
  assignedIn,
  countedLoop,
  intervalOf,
  type CountedLoop,
  type Loop,
} from '../../safety/counted-loop';
import { isPure } from '../../safety/library';
import { pointerFlowOf, type Call } from '../../safety/pointer-flow';
import { constant, plus, variable } from '../../safety/polynomial';
import { statementsOf } from '../../safety/syntax';
import { Unanalysable, type Access, type Counter, type Effects } from './access';
import { Addresses, COUNTER_PREFIX, localsInMemory, type Values } from './addresses';
import { reductionOf } from './reductions';

/** Several times the code that fits in an L1P cache; a call tree can hold far more. */
const MAX_EXPRESSIONS = 200_000;

interface State extends Values {
  assigned: Set<LocalVariable>;
}

/** Finds what the statements inside a band of loops do. One reader gives comparable addresses. */
export class EffectReader {
  /** The names of the band's counters, outermost first. */
  readonly band: string[];
  private readonly addresses: Addresses;
  private readonly counters = new Map<string, Counter>();
  private readonly calls: CFunction[];
  private readonly start: State = { numbers: new Map(), pointers: new Map(), assigned: new Set() };
  private accesses: Access[] = [];
  private inherited = new Set<LocalVariable>();
  private expressionsRead = 0;

  constructor(
    private readonly program: CProgram,
    owner: CFunction,
    private readonly loops: readonly CountedLoop[],
  ) {
    const [{ statement: nest }] = loops;
    const inner = new Set(
      statementsOf(nest).map((each) => each.kind === 'declare' && each.variable),
    );
    const outer = new Set(
      [...owner.parameters, ...owner.locals].filter((each) => !inner.has(each)),
    );
    this.addresses = new Addresses(owner, outer, assignedIn(nest));
    this.calls = [owner];
    this.band = loops.map((loop) => this.enter(loop, this.start));
  }

  /** For one iteration, with the band's bounds read too. Throws Unanalysable. */
  read(statements: readonly Statement[]): Effects {
    this.accesses = [];
    this.inherited = new Set();
    const state = copyOf(this.start);
    for (const bound of this.loops.flatMap(({ start, limit }) => [start, limit]))
      this.evaluate(bound, state);
    for (const statement of statements) this.execute(statement, state, false);
    const { accesses, counters, inherited } = this;
    return { accesses, counters, inherited, assigned: state.assigned };
  }

  /** `mayJump` is true where `break` and `continue` stay inside the statements that are read. */
  private execute(statement: Statement, state: State, mayJump: boolean): void {
    switch (statement.kind) {
      case 'block':
        return statement.body.forEach((each) => this.execute(each, state, mayJump));
      case 'expression':
        return this.evaluate(statement.expression, state, reductionOf(statement.expression));
      case 'declare':
        return this.declare(statement, state);
      case 'if':
        this.evaluate(statement.test, state);
        return this.branch(statement, state, mayJump);
      case 'loop':
        return this.repeat(statement, state);
      case 'switch':
        return this.select(statement, state, mayJump);
      case 'assume':
        return;
      default:
        if (!this.staysInside(statement, mayJump))
          throw new Unanalysable(`it holds ${describe(statement)}`);
        return expressionsOf(statement).forEach((each) => this.evaluate(each, state));
    }
  }

  private staysInside({ kind }: Statement, mayJump: boolean): boolean {
    return kind === 'return'
      ? this.calls.length > 1
      : mayJump && (kind === 'break' || kind === 'continue');
  }

  private declare(
    { variable: local, initializer }: Extract<Statement, { kind: 'declare' }>,
    state: State,
  ): void {
    const values = initializerValues(initializer);
    for (const value of values) this.evaluate(value, state);
    this.set(local, values.length === 1 ? values[0] : undefined, state);
  }

  private branch(
    statement: Extract<Statement, { kind: 'if' }>,
    state: State,
    mayJump: boolean,
  ): void {
    const [taken, other] = [statement.then, statement.otherwise].map((part) => {
      const copy = copyOf(state);
      if (part) this.execute(part, copy, mayJump);
      return copy;
    });
    forget(state, assignedIn(statement));
    for (const local of taken.assigned) if (other.assigned.has(local)) state.assigned.add(local);
  }

  private repeat(statement: Loop, state: State): void {
    if (statement.initial) this.execute(statement.initial, state, false);
    forget(state, assignedIn(statement));
    const inside = copyOf(state);
    const counted = countedLoop(statement);
    if (counted && !this.isInMemory(counted.counter)) this.enter(counted, inside);
    for (const part of expressionsOf(statement)) this.evaluate(part, copyOf(inside));
    this.execute(statement.body, inside, true);
  }

  private select(
    statement: Extract<Statement, { kind: 'switch' }>,
    state: State,
    mayJump: boolean,
  ): void {
    this.evaluate(statement.value, state);
    forget(state, assignedIn(statement));
    const parts = statement.body.kind === 'block' ? statement.body.body : [statement.body];
    if (!mayJump && statementsOf(statement).some(({ kind }) => kind === 'continue'))
      throw new Unanalysable('it holds a continue');
    let inside = copyOf(state);
    for (const part of parts) {
      if (part.kind === 'case') inside = copyOf(state);
      else this.execute(part, inside, true);
    }
  }

  private enter(loop: CountedLoop, state: State): string {
    const name = `${COUNTER_PREFIX}${this.counters.size}`;
    const [start, limit] = [loop.start, loop.limit].map((each) =>
      this.addresses.number(each, state),
    );
    const end = limit && plus(limit, constant(Number(loop.inclusive)));
    this.counters.set(name, { ...intervalOf(loop), ...(loop.step > 0 ? { start, end } : {}) });
    state.numbers.set(loop.counter, variable(name));
    state.assigned.add(loop.counter);
    return name;
  }

  private evaluate(expression: Expression, state: State, reduction?: string): void {
    if (++this.expressionsRead > MAX_EXPRESSIONS)
      throw new Unanalysable('it is too large to analyse');
    switch (expression.kind) {
      case 'unknown':
        throw new Unanalysable(`${expression.name} is not declared`);
      case 'local':
      case 'object':
      case 'deref':
      case 'member':
        return this.use(expression, state, false);
      case 'address':
        return this.locate(expression.operand, state);
      case 'assign':
      case 'update':
        return this.change(expression, state, reduction);
      case 'call':
        return this.call(expression, state);
      case 'logical':
      case 'conditional':
        return this.evaluateConditionally(expression, state);
      default:
        return operandsOf(expression).forEach((operand) => this.evaluate(operand, state));
    }
  }

  private evaluateConditionally(expression: Expression, state: State): void {
    const [test, ...others] = operandsOf(expression);
    this.evaluate(test, state);
    for (const other of others) this.evaluate(other, copyOf(state));
    forget(state, assignedIn({ kind: 'expression', expression, span: expression.span }));
  }

  private change(
    expression: Extract<Expression, { kind: 'assign' | 'update' }>,
    state: State,
    reduction?: string,
  ): void {
    const { target, value, kind } = expression;
    this.evaluate(value, state);
    if (target.kind !== 'local' || this.isInMemory(target.variable)) {
      return this.use(target, state, true, kind === 'update' ? reduction : undefined);
    }
    if (kind === 'update' || target.variable.volatile) this.use(target, state, false);
    this.set(target.variable, kind === 'assign' ? value : undefined, state);
  }

  private set(
    local: LocalVariable,
    value: Expression | undefined,
    state: State,
    from: Values = state,
  ): void {
    const known = this.isInMemory(local) ? undefined : value;
    const number = known && this.addresses.number(known, from);
    const pointer = known?.type.kind === 'pointer' && this.addresses.pointer(known, from);
    forget(state, [local]);
    if (number) state.numbers.set(local, number);
    if (pointer) state.pointers.set(local, pointer);
    state.assigned.add(local);
  }

  private use(place: Expression, state: State, write: boolean, reduction?: string): void {
    const name = nameOf(place, (id) => this.program.objects.get(id)?.name ?? id) ?? 'memory';
    if (this.isVolatile(place)) throw new Unanalysable(`${name} is volatile`);
    if (place.kind === 'local' && !this.isInMemory(place.variable)) {
      if (!state.assigned.has(place.variable)) this.inherited.add(place.variable);
      return;
    }
    const address = this.addresses.place(place, state);
    this.locate(place, state);
    if (address.base?.isPrivate) return;
    const storages = pointerFlowOf(this.program).storageOf(place);
    const { size, kind } = place.type;
    this.accesses.push({
      ...address,
      name,
      size,
      write,
      storages,
      reduction,
      isFloat: kind === 'float',
    });
  }

  /** Evaluates what it takes to find a place. */
  private locate(place: Expression, state: State): void {
    if (place.kind === 'member') this.locate(place.record, state);
    else if (place.kind === 'deref') this.evaluate(place.pointer, state);
    else if (place.kind !== 'local' && place.kind !== 'object') this.evaluate(place, state);
  }

  private call(call: Call, state: State): void {
    const before = copyOf(state);
    for (const operand of operandsOf(call)) this.evaluate(operand, state);
    for (const callee of pointerFlowOf(this.program).calleesOf(call)) {
      if (typeof callee === 'string') {
        if (!isPure(callee)) throw new Unanalysable(`it calls ${callee}, which has no source`);
        continue;
      }
      if (this.calls.includes(callee)) throw new Unanalysable(`${callee.name} is recursive`);
      this.calls.push(callee);
      const inside = copyOf(before);
      callee.parameters.forEach((parameter, index) =>
        this.set(parameter, call.arguments[index], inside, before),
      );
      if (callee.body) this.execute(callee.body, inside, false);
      this.calls.pop();
    }
  }

  private isInMemory(local: LocalVariable): boolean {
    return this.calls.some((each) => localsInMemory(each).has(local));
  }

  private isVolatile(place: Expression): boolean {
    if (place.kind === 'local') return place.variable.volatile;
    if (place.kind === 'member') return place.field.volatile || this.isVolatile(place.record);
    const pointer = place.kind === 'deref' ? place.pointer.type : undefined;
    if (pointer?.kind === 'pointer' && pointer.targetVolatile) return true;
    const storages = pointerFlowOf(this.program).storageOf(place);
    return storages.some((id) => {
      const object = typeof id === 'string' ? this.program.objects.get(id) : undefined;
      return object !== undefined && (object.volatile || object.register);
    });
  }
}

function describe({ kind }: Statement): string {
  return kind === 'opaque' ? 'assembly or code that was not understood' : `a ${kind}`;
}

function copyOf({ numbers, pointers, assigned }: State): State {
  return { numbers: new Map(numbers), pointers: new Map(pointers), assigned: new Set(assigned) };
}

function forget({ numbers, pointers }: Values, locals: Iterable<LocalVariable>): void {
  for (const local of locals) {
    numbers.delete(local);
    pointers.delete(local);
  }
}
