import type { CFunction, Expression, LocalVariable } from '../../../c/model';
import {
  constant,
  factorsOf,
  plus,
  polynomialOf,
  times,
  variable,
  type Polynomial,
} from '../../safety/polynomial';
import { allExpressionsOf, oncePer } from '../../safety/syntax';
import { assignedIn } from '../../safety/counted-loop';
import { UNKNOWN_ADDRESS, type Address, type Base } from './access';

/** The name of every counter in an offset begins with this. */
export const COUNTER_PREFIX = '#';

/** What locals hold at one point of an iteration. */
export interface Values {
  numbers: Map<LocalVariable, Polynomial>;
  pointers: Map<LocalVariable, Address>;
}

/** Locals that live in memory: aggregates, and those whose address is taken. */
export const localsInMemory = oncePer(
  ({ body, locals, parameters }: CFunction): Set<LocalVariable> => {
    const addressed = allExpressionsOf(body).flatMap((each) =>
      each.kind === 'address' && each.operand.kind === 'local' ? each.operand.variable : [],
    );
    const aggregates = [...locals, ...parameters].filter(
      ({ type }) => type.kind === 'array' || type.kind === 'record',
    );
    return new Set([...addressed, ...aggregates]);
  },
);

/**
 * Turns expressions into addresses. A value read from memory at a fixed place counts as unchanging:
 * if the loops wrote it, that dependence would forbid the change by itself.
 */
export class Addresses {
  private readonly ids = new Map<LocalVariable | string, string>();
  private readonly neverAssigned: Set<LocalVariable>;

  /** `outer` are the locals of `owner` that are declared outside the loops, and `changed` those assigned in them. */
  constructor(
    private readonly owner: CFunction,
    private readonly outer: ReadonlySet<LocalVariable>,
    private readonly changed: ReadonlySet<LocalVariable>,
  ) {
    const assigned = owner.body ? assignedIn(owner.body) : new Set();
    this.neverAssigned = new Set(owner.parameters.filter((each) => !assigned.has(each)));
  }

  number(expression: Expression, values: Values): Polynomial | undefined {
    return polynomialOf(expression, (leaf) => {
      if (leaf.kind === 'local' && values.numbers.has(leaf.variable))
        return values.numbers.get(leaf.variable);
      const key = this.invariant(leaf, values);
      return key === undefined ? undefined : variable(key);
    });
  }

  pointer(expression: Expression, values: Values): Address {
    if (expression.kind === 'address') return this.place(expression.operand, values);
    if (expression.kind === 'convert' && expression.operand.type.kind === 'pointer')
      return this.pointer(expression.operand, values);
    if (expression.kind === 'offset') return this.indexed(expression, values);
    const known = expression.kind === 'local' && values.pointers.get(expression.variable);
    if (known) return known;
    const key = expression.type.kind === 'pointer' ? this.invariant(expression, values) : undefined;
    if (key === undefined) return UNKNOWN_ADDRESS;
    const isParameter = expression.kind === 'local' && this.neverAssigned.has(expression.variable);
    const restrict = isParameter && expression.type.kind === 'pointer' && expression.type.restrict;
    return at({ key: `via ${key}`, kind: isParameter ? 'parameter' : 'pointer', restrict });
  }

  place(expression: Expression, values: Values): Address {
    switch (expression.kind) {
      case 'object':
        return at({ key: this.idOf(expression.id), kind: 'object', restrict: false });
      case 'local':
      case 'literal': {
        const isPrivate = !this.outer.has(expression.variable);
        return at({
          key: this.idOf(expression.variable),
          kind: 'object',
          restrict: false,
          isPrivate,
        });
      }
      case 'deref':
        return this.pointer(expression.pointer, values);
      case 'member': {
        const record = this.place(expression.record, values);
        return {
          ...record,
          offset: record.offset && plus(record.offset, constant(expression.field.offset)),
        };
      }
      default:
        return UNKNOWN_ADDRESS;
    }
  }

  private indexed(
    { pointer, index, subtract }: Extract<Expression, { kind: 'offset' }>,
    values: Values,
  ): Address {
    const start = this.pointer(pointer, values);
    const elements = this.number(index, values);
    const size = pointer.type.kind === 'pointer' ? pointer.type.target.size : 0;
    if (!start.offset || !elements || size === 0) return { ...start, offset: undefined };
    const offset = plus(start.offset, times(elements, constant(subtract ? -size : size)));
    const row = pointer.kind === 'address' ? pointer.operand : undefined;
    const counters = [...elements.keys()].filter((term) => term !== '');
    const [counter] = counters;
    const length = row?.type.kind === 'array' ? row.type.length : undefined;
    if (length === undefined || subtract || counters.length !== 1 || elements.get(counter) !== 1)
      return { ...start, offset };
    const shift = elements.get('') ?? 0;
    return {
      ...start,
      offset,
      limits: new Map([...start.limits, [counter, { low: -shift, high: length - 1 - shift }]]),
    };
  }

  /** A name for a value that is the same in every iteration. */
  private invariant(leaf: Expression, values: Values): string | undefined {
    if (leaf.kind === 'local' && !localsInMemory(this.owner).has(leaf.variable)) {
      return this.outer.has(leaf.variable) && !this.changed.has(leaf.variable)
        ? this.idOf(leaf.variable)
        : undefined;
    }
    const { base, offset } = this.place(leaf, values);
    if (!base || base.isPrivate || !offset || [...offset.keys()].some(hasCounter)) return undefined;
    const bits = leaf.kind === 'member' ? leaf.field.bitField : undefined;
    return this.idOf(JSON.stringify([base.key, [...offset], leaf.type.size, bits]));
  }

  private idOf(subject: LocalVariable | string): string {
    const id = this.ids.get(subject) ?? `v${this.ids.size}`;
    this.ids.set(subject, id);
    return id;
  }
}

export function hasCounter(term: string): boolean {
  return factorsOf(term).some((factor) => factor.startsWith(COUNTER_PREFIX));
}

function at(base: Base): Address {
  return { ...UNKNOWN_ADDRESS, base, offset: constant(0) };
}
