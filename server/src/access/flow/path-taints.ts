import type { SymbolId } from '../../c/model';

/**
 * A set of guesses. Bit 2n is set where guess n decides a value, bit 2n + 1 where it only decides
 * whether code is reached.
 */
export type Taint = bigint;

/** Where a path stood: how many changes it had made, and its stores. */
export interface Fork {
  changes: number;
  stored: Stored;
}

/** What one way has done since a fork. */
export interface Way {
  variables: ReadonlyMap<number, Taint>;
  stored: Stored;
}

type Stored = ReadonlyMap<SymbolId, Taint>;

const NO_STORES: Stored = new Map();

/**
 * The taints along a path through one function. Changes are noted, so that a branch costs only as
 * much as its arms assign.
 */
export class PathTaints {
  /** The global scalars just stored. */
  private stored = NO_STORES;
  private readonly taints = new Map<number, Taint>();
  private readonly changes: { variable: number; before: Taint }[] = [];

  get(variable: number): Taint {
    return this.taints.get(variable) ?? 0n;
  }

  set(variable: number, taint: Taint): void {
    const before = this.get(variable);
    if (taint === before) return;
    this.changes.push({ variable, before });
    this.taints.set(variable, taint);
  }

  add(variable: number, taint: Taint): void {
    this.set(variable, union(this.get(variable), taint));
  }

  storedIn(id: SymbolId): Taint | undefined {
    return this.stored.get(id);
  }

  store(id: SymbolId, taint: Taint): void {
    this.stored = new Map(this.stored).set(id, taint);
  }

  forgetStores(): void {
    this.stored = NO_STORES;
  }

  fork(): Fork {
    return { changes: this.changes.length, stored: this.stored };
  }

  since(fork: Fork): Way {
    const variables = new Map<number, Taint>();
    for (const { variable } of this.changes.slice(fork.changes))
      variables.set(variable, this.get(variable));
    return { variables, stored: this.stored };
  }

  returnTo(fork: Fork): void {
    for (const { variable, before } of this.changes.splice(fork.changes).reverse())
      this.taints.set(variable, before);
    this.stored = fork.stored;
  }

  /** Where ways from one fork meet, a global's last store is known only if all made one. */
  join(fork: Fork, ways: readonly Way[]): void {
    this.returnTo(fork);
    const taintOn = (way: Way, variable: number): Taint =>
      way.variables.get(variable) ?? this.get(variable);
    for (const variable of new Set(ways.flatMap(({ variables }) => [...variables.keys()])))
      this.set(
        variable,
        ways.reduce((all, way) => union(all, taintOn(way, variable)), 0n),
      );
    this.stored = ways.map(({ stored }) => stored).reduce(commonStores);
  }
}

function commonStores(first: Stored, second: Stored): Stored {
  if (first === second) return first;
  const common = new Map<SymbolId, Taint>();
  for (const [id, taint] of first) {
    const other = second.get(id);
    if (other !== undefined) common.set(id, union(taint, other));
  }
  return common;
}

/** Most taints are empty or equal, and each operation on a bigint makes a new one. */
export function union(first: Taint, second: Taint): Taint {
  if (second === 0n || second === first) return first;
  return first === 0n ? second : first | second;
}
