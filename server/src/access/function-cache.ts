import type { CFunction, CObject, CProgram, SymbolId } from '../c/model';

/** A map that notes what is looked up in it. */
class Watched<Value> extends Map<SymbolId, Value> {
  reads = new Map<SymbolId, Value | undefined>();

  override get(id: SymbolId): Value | undefined {
    const value = super.get(id);
    this.reads.set(id, value);
    return value;
  }

  override has(id: SymbolId): boolean {
    return this.get(id) !== undefined;
  }
}

export interface Kept<Result> {
  result: Result;
  settings: string;
  objects: [SymbolId, CObject | undefined][];
  functions: [SymbolId, CFunction | undefined][];
}

/**
 * Keeps what was made of a function or an object from one analysis to the next. A file that has
 * not changed keeps its declarations, so their identity tells whether a result still holds.
 */
export class FunctionCache {
  /** What is to be kept must look declarations up here. */
  readonly program: CProgram;
  private readonly objects: Watched<CObject>;
  private readonly functions: Watched<CFunction>;

  constructor(
    private readonly actual: CProgram,
    /** All else that the results depend on. */
    readonly settings: string,
  ) {
    this.objects = new Watched(actual.objects);
    this.functions = new Watched(actual.functions);
    this.program = { ...actual, objects: this.objects, functions: this.functions };
  }

  /** `kept` if it still holds, or else a new result. */
  renewed<Result>(kept: Kept<Result> | undefined, compute: () => Result): Kept<Result> {
    if (kept && this.isCurrent(kept)) return kept;
    const objects = (this.objects.reads = new Map());
    const functions = (this.functions.reads = new Map());
    try {
      const result = compute();
      return { result, settings: this.settings, objects: [...objects], functions: [...functions] };
    } finally {
      this.objects.reads = new Map();
      this.functions.reads = new Map();
    }
  }

  private isCurrent({ settings, objects, functions }: Kept<unknown>): boolean {
    if (settings !== this.settings) return false;
    for (const [id, object] of objects) if (this.actual.objects.get(id) !== object) return false;
    for (const [id, each] of functions) if (this.actual.functions.get(id) !== each) return false;
    return true;
  }
}
