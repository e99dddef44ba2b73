import type { Value } from '#simcore/program/program';
import { keyOf, variable } from '#simcore/program/values';

/** Stands for a value that one pass cannot express: loaded, returned, or dependent on a branch. */
export const VARYING: Value = variable(-1);

/** Variables' symbolic values. A branch lays its own over those before it, and so costs only what it changes. */
export class Bindings {
  private readonly own = new Map<number, Value>();

  constructor(private readonly below?: Bindings) {}

  get(index: number): Value | undefined {
    return this.own.get(index) ?? this.below?.get(index);
  }

  set(index: number, value: Value): void {
    this.own.set(index, value);
  }

  /** A copy that is one layer above `base`. */
  flattenedOnto(base: Bindings | undefined): Bindings {
    const flat =
      this.below && this.below !== base ? this.below.flattenedOnto(base) : new Bindings(base);
    for (const [index, value] of this.own) flat.set(index, value);
    return flat;
  }

  /** Takes in the ways that meet here, each one layer above this. `test` chooses between two. */
  joined(ways: (Bindings | undefined)[], test: Value | undefined): this | undefined {
    const open = ways.filter((way) => way !== undefined);
    const changed = new Map<number, Value[]>();
    for (const [index, value] of open.flatMap((way) => [...way.own])) {
      const values = changed.get(index);
      if (values) values.push(value);
      else changed.set(index, [value]);
    }
    for (const [index, values] of changed) {
      const unchanged = this.get(index) ?? variable(index);
      if (values.length < open.length) values.push(unchanged);
      const [first] = values;
      if (values.every((value) => value === first || keyOf(value) === keyOf(first)))
        this.set(index, first);
      else if (!test) this.set(index, VARYING);
      else {
        const [whenTrue, whenFalse] = open.map((way) => way.own.get(index) ?? unchanged);
        this.set(index, { op: 'select', test, whenTrue, whenFalse });
      }
    }
    return open.length > 0 ? this : undefined;
  }
}
