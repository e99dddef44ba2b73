import type { Interval } from '../../safety/counted-loop';
import { OUTSIDE } from '../../safety/pointer-flow';
import {
  constant,
  constantOf,
  factorsOf,
  plus,
  variable,
  type Polynomial,
} from '../../safety/polynomial';
import type { Access, Counter } from './access';
import { COUNTER_PREFIX, hasCounter } from './addresses';
import { mayReach, type Term } from './solve';

/** For each counter of a band, the sign of its value at the second access minus that at the first. */
export type Direction = ReadonlyMap<string, number>;

type Counters = ReadonlyMap<string, Counter>;

/** Whether two accesses, in iterations that lie as `direction` says, must keep their order. */
export function dependsOn(
  first: Access,
  second: Access,
  direction: Direction,
  counters: Counters,
): boolean {
  if (!first.write && !second.write) return false;
  const commute =
    first.reduction !== undefined &&
    first.reduction === second.reduction &&
    first.size === second.size;
  if (commute) return false;
  if (!first.base || first.base.key !== second.base?.key) return mayAlias(first, second);
  if (!first.offset || !second.offset) return true;
  const mayMeet = (a: Polynomial, b: Polynomial, target: Interval): boolean =>
    mayDifferBy(
      [
        { ...first, offset: a },
        { ...second, offset: b },
      ],
      target,
      direction,
      counters,
    );
  const bytes = { low: 1 - first.size, high: second.size - 1 };
  const [a, b] = [inRows(first, counters), inRows(second, counters)];
  if (!a || !b || a.width !== b.width || first.size !== second.size)
    return mayMeet(first.offset, second.offset, bytes);
  return mayMeet(a.row, b.row, { low: 0, high: 0 }) && mayMeet(a.column, b.column, bytes);
}

function mayAlias(first: Access, second: Access): boolean {
  const bases = [first.base, second.base];
  if (bases.every((base) => base?.kind === 'object')) return false;
  // Another pointer could have been computed from the restricted one.
  const areUnrelated = bases.every((base) => base && base.kind !== 'pointer');
  if (areUnrelated && bases.some((base) => base?.restrict)) return false;
  const isWild = ({ storages }: Access): boolean =>
    storages.length === 0 || storages.includes(OUTSIDE);
  return (
    isWild(first) || isWild(second) || first.storages.some((each) => second.storages.includes(each))
  );
}

type Located = Access & { offset: Polynomial };

/** Whether the first offset minus the second can lie in `target`. */
function mayDifferBy(
  [first, second]: Located[],
  target: Interval,
  direction: Direction,
  counters: Counters,
): boolean {
  const names = new Set([...first.offset.keys(), ...second.offset.keys(), ...direction.keys()]);
  const terms: Term[] = [];
  for (const name of names) {
    const [a, b] = [first, second].map(({ offset }) => offset.get(name) ?? 0);
    const counter = counters.get(name);
    if (name === '') {
      terms.push({ coefficient: a - b, low: 1, high: 1 });
    } else if (counter) {
      const [own, other] = [first, second].map((access) => rangeAt(access, name, counter));
      terms.push(
        ...termsFor({ ...own, coefficient: a }, { ...other, coefficient: b }, direction.get(name)),
      );
    } else if (a !== b || hasCounter(name)) {
      return true;
    }
  }
  return mayReach(terms, target);
}

/** For a counter of the band, the second value is the first plus a distance of the given sign. */
function termsFor(first: Term, second: Term, sign: number | undefined): Term[] {
  if (sign === undefined) return [first, { ...second, coefficient: -second.coefficient }];
  const common = { ...first, coefficient: first.coefficient - second.coefficient };
  if (sign === 0) return [common];
  const distance =
    sign > 0
      ? { low: 1, high: second.high - first.low }
      : { low: second.low - first.high, high: -1 };
  return [common, { ...distance, coefficient: -second.coefficient }];
}

/** A loop's own bounds count where they are known, as some programs do run past a row. */
function rangeAt({ limits, offset }: Located, name: string, counter: Counter): Interval {
  const isOnlyCounter = [...offset.keys()].filter(hasCounter).length === 1;
  const limit = isOnlyCounter ? undefined : limits.get(name);
  return {
    low: Number.isFinite(counter.low) ? counter.low : (limit?.low ?? -Infinity),
    high: Number.isFinite(counter.high) ? counter.high : (limit?.high ?? Infinity),
  };
}

interface Subscripts {
  /** The variable that holds the length of a row. */
  width: string;
  row: Polynomial;
  column: Polynomial;
}

/** Takes `i * n + j` apart, where the bounds of `j` show that it stays within a row. */
function inRows(
  { offset = constant(0), size }: Access,
  counters: Counters,
): Subscripts | undefined {
  const products = [...offset.keys()].filter(hasCounter).flatMap(factorsOf);
  const width = products.find((factor) => !factor.startsWith(COUNTER_PREFIX));
  if (width === undefined) return undefined;
  let [row, column] = [constant(0), constant(0)];
  for (const [term, coefficient] of offset) {
    const factors = factorsOf(term);
    if (!factors.includes(width)) column = plus(column, variable(term), coefficient);
    else if (coefficient % size !== 0) return undefined;
    else
      row = plus(
        row,
        variable(factors.toSpliced(factors.indexOf(width), 1).join('*')),
        coefficient,
      );
  }
  const [name, ...others] = [...column.keys()].filter((term) => term !== '');
  const { start, end } = counters.get(name) ?? {};
  if (!start || !end || others.length > 0 || column.get(name) !== size) return undefined;
  const shift = (column.get('') ?? 0) / size;
  const [first, excess] = [constantOf(start), constantOf(plus(end, variable(width), -1))];
  const staysInRow =
    first !== undefined && excess !== undefined && first + shift >= 0 && excess + shift <= 0;
  return staysInRow ? { width, row, column } : undefined;
}
