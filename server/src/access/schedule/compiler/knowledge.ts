import { isFloat } from '#simcore/program/arithmetic';
import type { Loop, Statement, Value } from '#simcore/program/program';
import { assignedIn, listsOf, someStatement } from '#simcore/program/statements';
import { numberOf, operandsOf } from '#simcore/program/values';
import { FRAME_ALIGN } from '../../lower/builder';
import type { LoweredFunction } from '../../lower/lowered';
import type { ObjectFacts } from '../object-facts';
import { ANYTHING, either, exactly, operated, product, sum, type Known } from './known';

/** Each loop around another is followed twice; deeper than this, once and knowing less. */
const MAX_FOLLOWED_DEPTH = 4;

/** A variable, or a named scalar in memory. */
type Holder = number | string;
type State = Map<Holder, Known>;

/** What the compiler can tell from one function alone about its addresses and trip counts. */
export class Knowledge {
  /** By site, as it is in the first pass of the innermost loop around it. */
  readonly addresses = new Map<number, Known>();
  /** By loop site: how far the two sides of the test are apart when it is first made. */
  readonly spans = new Map<number, Known>();
  private readonly state: State = new Map();
  private readonly scalars = new Set<string>();
  /** What the statements being tried have overwritten. */
  private overwritten: State = new Map();
  private readonly definitions = new Map<number, Value | string>();
  private readonly asserted: Set<number>;

  constructor(
    private readonly lowered: LoweredFunction,
    private readonly objectOf: (id: string) => ObjectFacts | undefined,
    private readonly arrayAlignment: number,
  ) {
    this.asserted = new Set(
      lowered.assertions.flatMap((value) => (value.op === 'variable' ? [value.index] : [])),
    );
    for (let index = 0; index < lowered.routine.parameters; index++) this.assign(index, ANYTHING);
    this.list(lowered.routine.body, 0);
  }

  isConstant(id: string): boolean {
    return this.objectOf(id)?.isConstant === true;
  }

  private list(list: Statement[], depth: number): void {
    for (const statement of list) this.statement(statement, depth);
  }

  private statement(statement: Statement, depth: number): void {
    switch (statement.op) {
      case 'set':
        this.definitions.set(statement.variable, statement.value);
        this.assign(statement.variable, this.known(statement.value));
        if (this.asserted.has(statement.variable)) this.assume(statement.value);
        return;
      case 'suppose':
        if (statement.kind === 'pointer') this.giveOrigin(statement.variable);
        return;
      case 'load':
        if (statement.address.op !== 'symbol' || statement.shape.volatile)
          return this.assign(statement.variable, ANYTHING);
        this.definitions.set(statement.variable, statement.address.id);
        return this.assign(statement.variable, this.held(statement.address.id));
      case 'store':
        if (statement.address.op === 'symbol')
          this.assign(statement.address.id, this.known(statement.value));
        return;
      case 'touch':
        return void this.addresses.set(statement.site, this.known(statement.address));
      case 'call':
      case 'service':
        for (const id of this.scalars) this.assign(id, ANYTHING);
        this.scalars.clear();
        return;
      case 'block':
        return this.list(statement.body, depth);
      case 'if':
        return this.merge(listsOf(statement).map((arm) => this.tried(() => this.list(arm, depth))));
      case 'loop':
        return this.loop(statement, depth);
    }
  }

  private loop(loop: Loop, depth: number): void {
    const body = [...loop.before, ...loop.after];
    const pass = (): void => {
      this.list(loop.before, depth + 1);
      if (loop.test) this.spans.set(loop.site, this.spanOf(loop.test));
      this.list(loop.after, depth + 1);
    };
    const isOuter = someStatement(body, ({ op }) => op === 'loop');
    if (isOuter && depth >= MAX_FOLLOWED_DEPTH) {
      for (const index of assignedIn(body))
        this.assign(index, { ...ANYTHING, origin: this.held(index).origin });
    } else if (isOuter) this.merge([new Map(), this.tried(pass)]);
    this.merge([new Map(), this.tried(pass)]);
  }

  private spanOf(test: Value): Known {
    if (test.op !== 'binary' || !/^[<>!]=?$/.test(test.operator)) return this.known(test);
    const [low, high] = test.operator.startsWith('>')
      ? [test.right, test.left]
      : [test.left, test.right];
    const span = operated('-', this.known(high), this.known(low));
    return test.operator === '<=' || test.operator === '>=' ? sum(span, exactly(1)) : span;
  }

  /** Runs some statements and takes their effects back. Returns those effects. */
  private tried(run: () => void): State {
    const outer = this.overwritten;
    const overwritten: State = (this.overwritten = new Map());
    run();
    const effects: State = new Map();
    for (const [holder, before] of overwritten) {
      effects.set(holder, this.held(holder));
      this.state.set(holder, before);
    }
    this.overwritten = outer;
    return effects;
  }

  private merge([first, second]: State[]): void {
    for (const holder of new Set([...first.keys(), ...second.keys()])) {
      const now = this.held(holder);
      this.assign(holder, either(first.get(holder) ?? now, second.get(holder) ?? now));
    }
  }

  private held(holder: Holder): Known {
    return this.state.get(holder) ?? ANYTHING;
  }

  private assign(holder: Holder, known: Known): void {
    if (!this.overwritten.has(holder)) this.overwritten.set(holder, this.held(holder));
    if (typeof holder === 'string') this.scalars.add(holder);
    const isRestricted = typeof holder === 'number' && this.lowered.restricted.has(holder);
    const origin = { kind: 'restrict', name: String(holder) } as const;
    this.state.set(holder, isRestricted ? { ...known, origin } : known);
  }

  private giveOrigin(index: number): void {
    const known = this.held(index);
    if (!known.origin)
      this.assign(index, { ...known, origin: { kind: 'pointer', name: String(index) } });
  }

  /** Takes in `x % n == 0` and `(x & mask) == 0`, alone or joined by `&&`. */
  private assume(condition: Value): void {
    const defined = condition.op === 'variable' ? this.definitions.get(condition.index) : undefined;
    if (typeof defined === 'object' && this.isTemporary(condition)) return this.assume(defined);
    if (condition.op === 'otherwise') return this.assume(condition.operand);
    if (condition.op === 'select' && numberOf(condition.whenFalse) === 0)
      return operandsOf(condition).forEach((operand) => this.assume(operand));
    if (condition.op !== 'binary' || numberOf(condition.right) !== 0) return;
    if (condition.operator === '!=') return this.assume(condition.left);
    const { left: remainder } = condition;
    if (condition.operator !== '==' || remainder.op !== 'binary') return;
    const operand = numberOf(remainder.right) ?? 1;
    const divisor = remainder.operator === '&' ? operand + 1 : operand;
    if (remainder.operator === '&' || remainder.operator === '%')
      this.align(remainder.left, divisor & -divisor);
  }

  /** Aligns a variable, and the named scalar that it was read from. */
  private align(subject: Value | string | undefined, modulus: number): void {
    if (typeof subject === 'object' && subject.op === 'convert')
      return this.align(subject.operand, modulus);
    const isVariable = typeof subject === 'object' && subject.op === 'variable';
    const holder = isVariable ? subject.index : subject;
    if (holder === undefined || typeof holder === 'object') return;
    const known = this.held(holder);
    if (known.modulus < modulus) this.assign(holder, { ...known, residue: 0, modulus });
    if (isVariable && this.isTemporary(subject))
      this.align(this.definitions.get(subject.index), modulus);
  }

  private isTemporary(value: Value): boolean {
    return value.op === 'variable' && !this.lowered.locals.has(value.index);
  }

  private known(value: Value): Known {
    switch (value.op) {
      case 'constant':
        return exactly(Number(value.value));
      case 'variable':
        return this.held(value.index);
      case 'symbol':
        return this.addressOf(value.id);
      case 'frame': {
        const origin = { kind: 'frame', name: String(value.offset) } as const;
        return { residue: value.offset, modulus: FRAME_ALIGN, origin };
      }
      case 'convert':
        return isFloat(value.from) ? ANYTHING : this.known(value.operand);
      case 'offset':
        return sum(this.known(value.base), product(this.known(value.index), exactly(value.scale)));
      case 'binary':
        return operated(value.operator, this.known(value.left), this.known(value.right));
      default:
        return ANYTHING;
    }
  }

  private addressOf(id: string): Known {
    const object = this.objectOf(id);
    if (!object) return ANYTHING;
    const natural = object.isArray ? this.arrayAlignment : 1;
    const modulus = Math.max(object.alignment, natural);
    return { residue: 0, modulus, origin: { kind: 'object', name: id } };
  }
}
