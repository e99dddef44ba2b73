import type { Loop, Repeat, Statement, Value } from '#simcore/program/program';
import { assignedBy, assignedIn, escapes, listsOf } from '#simcore/program/statements';
import { forEachPart, somePart, substituted, variable } from '#simcore/program/values';
import { Bindings, VARYING } from './bindings';

/** Substitution doubles the size of a hash or a checksum at each step. */
const MAX_VALUE_NODES = 200;

/** A statement of a loop, seen from the start of a pass. */
export interface Sighting {
  statement: Statement;
  /** Rewrites a value that the statement reads in terms of the variables at the start of the pass. */
  resolve(value: Value): Value;
  /** Whether a pass can go by without it. */
  conditional: boolean;
  /** The inner loops around it, outermost first. */
  within: (Loop | Repeat)[];
}

/** One pass of a loop, executed on symbols instead of numbers. */
export class SymbolicPass {
  readonly assigned: ReadonlySet<number>;
  private bindings: Bindings | undefined = new Bindings();
  private readonly atExit = new Map<number, (leaving: Bindings) => void>();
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
        const before = this.bindings;
        const ends = listsOf(statement).map((arm) => this.branched(before, arm, true, within));
        this.bindings = before?.joined(ends, this.isInvariant(test) ? test : undefined);
        return;
      }
      case 'block':
        return this.block(statement, isInArm, within);
      case 'exit':
      case 'return':
        if (statement.op === 'exit' && this.bindings)
          this.atExit.get(statement.label)?.(this.bindings);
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
    const [before, hadBranchedAway] = [this.bindings, this.hasBranchedAway];
    const exits: Bindings[] = [];
    this.atExit.set(label, (leaving) => exits.push(leaving.flattenedOnto(before)));
    const end = this.branched(before, body, isInArm, within);
    this.bindings = before?.joined([end, ...exits], undefined);
    if (!escapes(body, [label])) this.hasBranchedAway = hadBranchedAway;
  }

  /** An inner counted loop is followed for any one iteration, whose number stays a symbol. */
  private innerLoop(loop: Loop | Repeat, isInArm: boolean, within: Sighting['within']): void {
    for (const index of assignedIn([loop])) this.bindings?.set(index, VARYING);
    const after = this.bindings;
    this.bindings = after && new Bindings(after);
    if (loop.op === 'repeat') this.bindings?.set(loop.counter, variable(loop.counter));
    for (const list of listsOf(loop)) this.list(list, isInArm, [...within, loop]);
    this.bindings = after;
  }

  /** The bindings at the end of a list, laid over `before`; none if its end is not reached. */
  private branched(
    before: Bindings | undefined,
    list: Statement[],
    isInArm: boolean,
    within: Sighting['within'],
  ): Bindings | undefined {
    this.bindings = before && new Bindings(before);
    this.list(list, isInArm, within);
    return this.bindings;
  }
}
