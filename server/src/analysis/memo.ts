import type { SourceFile, Sources } from '../project/source';

/** While the user types on, no analysis may reach its end, yet each leaves results behind. */
const UNFINISHED_ROUNDS_KEPT = 16;

/** Results by key. A child reads its parent's results but adds only to its own. */
export class Memo<Value> {
  private readonly values = new Map<string, Value>();
  private readonly used = new Set<string>();
  private hasGrown = false;
  private unfinishedRounds = 0;

  constructor(private readonly parent?: Memo<Value>) {}

  get(key: string, compute: () => Value, isValid: (value: Value) => boolean = () => true): Value {
    this.used.add(key);
    for (const known of [this.values.get(key), this.parent?.values.get(key)]) {
      if (known !== undefined && isValid(known)) return known;
    }
    const value = compute();
    this.values.set(key, value);
    this.hasGrown = true;
    return value;
  }

  has(key: string): boolean {
    return this.values.has(key) || (this.parent?.values.has(key) ?? false);
  }

  /** Forgets what was not asked for since the last sweep, so memory stays flat over many edits. */
  sweep(): void {
    for (const key of this.values.keys()) {
      if (!this.used.has(key)) this.values.delete(key);
    }
    this.used.clear();
    [this.hasGrown, this.unfinishedRounds] = [false, 0];
  }

  /** After a cancelled round, what it did not get to is still wanted. So only many lead to a sweep. */
  noteUnfinished(): void {
    if (this.hasGrown && ++this.unfinishedRounds >= UNFINISHED_ROUNDS_KEPT) this.sweep();
    this.hasGrown = false;
  }
}

/** A result, with every answer of `Sources` that it rests on. */
export interface Derived<Value> {
  value: Value;
  reads: Map<string, SourceFile | undefined>;
  resolutions: Map<string, { folder: string; written: string; found: string | undefined }>;
}

/** Computes again only when a file that the last computation read or looked for has changed. */
export function derive<Value>(
  memo: Memo<Derived<Value>>,
  key: string,
  sources: Sources,
  compute: (sources: Sources) => Value,
): Value {
  const isCurrent = ({ reads, resolutions }: Derived<Value>): boolean =>
    [...reads].every(([path, file]) => sources.read(path) === file) &&
    [...resolutions.values()].every(
      ({ folder, written, found }) => sources.resolve(folder, written) === found,
    );
  return memo.get(key, () => tracked(sources, compute), isCurrent).value;
}

function tracked<Value>(sources: Sources, compute: (sources: Sources) => Value): Derived<Value> {
  const reads: Derived<Value>['reads'] = new Map();
  const resolutions: Derived<Value>['resolutions'] = new Map();
  const value = compute({
    read(path) {
      const file = sources.read(path);
      reads.set(path, file);
      return file;
    },
    resolve(folder, written) {
      const found = sources.resolve(folder, written);
      resolutions.set(`${folder}\0${written}`, { folder, written, found });
      return found;
    },
  });
  return { value, reads, resolutions };
}
