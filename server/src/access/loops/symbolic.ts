import type { Loop, Repeat, Statement, Value } from '#simcore/program/program';
import { assignedBy, assignedIn, escapes, listsOf } from '#simcore/program/statements';
import { forEachPart, keyOf, somePart, substituted, variable } from '#simcore/program/values';

/** Stands for a value that one pass cannot express: loaded, returned, or dependent on a branch. */
const VARYING: Value = variable(-1);
/** Substitution doubles the size of a hash or a checksum at each step. */
const MAX_VALUE_NODES = 200;

type Bindings = Map<number, Value>;

/** A statement of a loop, seen from the start of a pass. */
export interface Sighting {
  statement: Statement;
  /** Rewrites a value that the statement reads in terms of the variables at the start of the pass. */
  resolve(value: Value): Value;
  /** Whether a pass can go by without it. */
  conditional: boolean;
  /** The inner loops around it, outermost first. A counted one's trips are resolved. */
  within: (Loop | Repeat)[];
}

/** One pass of a loop, executed on symbols instead of numbers. */
export class SymbolicPass {
  readonly assigned: ReadonlySet<number>;
  private bindings: Bindings | undefined = new Map();
  private readonly atExit = new Map<number, Bindings[]>();
  private hasBranchedAway = false;

  /** `visit` sees each statement before it takes effect, and the loop itself at its test. */
  constructor(
    loop: Loop,
    private readonly visit: (sighting: Sighting, pass: SymbolicPass) => void,
  ) {
    this.assigned = assignedIn([...loop.before, ...loop.after]);
    this.list(loop.before, false, []);
    this.show(loop, false, []);
    this.list(loop.after, false, []);
  }

  /** What a variable holds when the pass ends. */
  endOf(index: number): Value {
    return this.bindings ? this.resolve(variable(index)) : VARYING;
  }

  isInvariant(value: Value): boolean {
    return !somePart(
      value,
      (part) => part.op === 'variable' && (part.index < 0 || this.assigned.has(part.index)),
    );
  }

  private resolve(value: Value): Value {
    const resolved = substituted(value, (index) =>
      this.bindings ? this.bindings.get(index) : VARYING,
    );
    let nodes = 0;
    forEachPart(resolved, () => nodes++);
    return nodes > MAX_VALUE_NODES ? VARYING : resolved;
  }

  private show(statement: Statement, isInArm: boolean, within: Sighting['within']): void {
    const conditional = isInArm || this.hasBranchedAway;
    this.visit({ statement, resolve: (value) => this.resolve(value), conditional, within }, this);
  }

  private list(list: Statement[], isInArm: boolean, within: Sighting['within']): void {
    for (const statement of list) {
      this.show(statement, isInArm, within);
      this.execute(statement, isInArm, within);
    }
  }

  private execute(statement: Statement, isInArm: boolean, within: Sighting['within']): void {
    switch (statement.op) {
      case 'set':
        return void this.bindings?.set(statement.variable, this.resolve(statement.value));
      case 'trips':
        return void this.bindings?.set(statement.variable, this.resolve(statement.count));
      case 'if': {
        const test = this.resolve(statement.test);
        const before = this.bindings && new Map(this.bindings);
        this.list(statement.then, true, within);
        const afterThen = this.bindings;
        this.bindings = before;
        this.list(statement.otherwise, true, within);
        this.bindings = merged(afterThen, this.bindings, this.isInvariant(test) ? test : undefined);
        return;
      }
      case 'block':
        return this.block(statement, isInArm, within);
      case 'exit':
      case 'return':
        if (statement.op === 'exit' && this.bindings)
          this.atExit.get(statement.label)?.push(this.bindings);
        this.bindings = undefined;
        this.hasBranchedAway ||= isInArm;
        return;
      case 'loop':
      case 'repeat':
        return this.innerLoop(statement, isInArm, within);
      default: {
        const result = assignedBy(statement);
        if (result !== undefined) this.bindings?.set(result, VARYING);
      }
    }
  }

  private block(
    { label, body }: Extract<Statement, { op: 'block' }>,
    isInArm: boolean,
    within: Sighting['within'],
  ): void {
    const exits: Bindings[] = [];
    const hadBranchedAway = this.hasBranchedAway;
    this.atExit.set(label, exits);
    this.list(body, isInArm, within);
    for (const exit of exits) this.bindings = merged(this.bindings, exit, undefined);
    if (!escapes(body, [label])) this.hasBranchedAway = hadBranchedAway;
  }

  /** An inner counted loop is followed for any one iteration, whose number stays a symbol. */
  private innerLoop(loop: Loop | Repeat, isInArm: boolean, within: Sighting['within']): void {
    const seen = loop.op === 'repeat' ? { ...loop, trips: this.resolve(loop.trips) } : loop;
    for (const index of assignedIn([loop])) this.bindings?.set(index, VARYING);
    const after = this.bindings && new Map(this.bindings);
    if (loop.op === 'repeat') this.bindings?.delete(loop.counter);
    for (const list of listsOf(loop)) this.list(list, isInArm, [...within, seen]);
    this.bindings = after;
  }
}

function merged(
  left: Bindings | undefined,
  right: Bindings | undefined,
  test: Value | undefined,
): Bindings | undefined {
  if (!left || !right) return left ?? right;
  const both: Bindings = new Map();
  for (const index of new Set([...left.keys(), ...right.keys()])) {
    const whenTrue = left.get(index) ?? variable(index);
    const whenFalse = right.get(index) ?? variable(index);
    if (whenTrue === whenFalse || keyOf(whenTrue) === keyOf(whenFalse)) both.set(index, whenTrue);
    else both.set(index, test ? { op: 'select', test, whenTrue, whenFalse } : VARYING);
  }
  return both;
}
