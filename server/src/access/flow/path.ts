import type { SymbolId } from '../../c/model';
import type { Source, StepList } from './steps';

/** Where a path stood: how many changes it had made, and its stores. */
export interface Fork {
  changes: number;
  stored: Stored;
}

/** What one way has done since a fork. */
export interface Way {
  variables: ReadonlyMap<number, Source>;
  stored: Stored;
}

type Stored = ReadonlyMap<SymbolId, Source>;

const NO_STORES: Stored = new Map();

/**
 * What the variables rest on along a path through one function. Changes are noted, so that a branch
 * costs only as much as its arms assign.
 */
export class Path {
  /** The global scalars just stored. */
  stored = NO_STORES;
  private readonly sources = new Map<number, Source>();
  private readonly changes: { variable: number; before: Source }[] = [];

  /** Only the variables in `lasting` need to be right where ways meet. */
  constructor(
    private readonly steps: StepList,
    private readonly lasting: ReadonlySet<number>,
  ) {}

  get(variable: number): Source {
    return this.sources.get(variable);
  }

  set(variable: number, source: Source): void {
    const before = this.get(variable);
    if (source === before) return;
    if (this.lasting.has(variable)) this.changes.push({ variable, before });
    this.sources.set(variable, source);
  }

  add(variable: number, source: Source): void {
    this.set(variable, this.steps.union(this.get(variable), source));
  }

  store(id: SymbolId, source: Source): void {
    this.stored = new Map(this.stored).set(id, source);
  }

  forgetStores(): void {
    this.stored = NO_STORES;
  }

  fork(): Fork {
    return { changes: this.changes.length, stored: this.stored };
  }

  since(fork: Fork): Way {
    const variables = new Map<number, Source>();
    for (const { variable } of this.changes.slice(fork.changes))
      variables.set(variable, this.get(variable));
    return { variables, stored: this.stored };
  }

  returnTo(fork: Fork): void {
    for (const { variable, before } of this.changes.splice(fork.changes).reverse())
      this.sources.set(variable, before);
    this.stored = fork.stored;
  }

  /** Where ways from one fork meet, a global's last store is known only if all made one. */
  join(fork: Fork, ways: readonly Way[]): void {
    this.returnTo(fork);
    for (const variable of new Set(ways.flatMap(({ variables }) => [...variables.keys()]))) {
      const sources = ways.map(({ variables }) =>
        variables.has(variable) ? variables.get(variable) : this.get(variable),
      );
      this.set(
        variable,
        [...new Set(sources)].reduce((all, source) => this.steps.union(all, source)),
      );
    }
    this.stored = ways.map(({ stored }) => stored).reduce((all, each) => this.common(all, each));
  }

  private common(first: Stored, second: Stored): Stored {
    if (first === second) return first;
    const common = new Map<SymbolId, Source>();
    for (const [id, source] of first)
      if (second.has(id)) common.set(id, this.steps.union(source, second.get(id)));
    return common;
  }
}
