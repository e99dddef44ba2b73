/** Whether two trees of plain data are equal. Parts that they share are not looked into. */
export function areAlike(first: unknown, second: unknown): boolean {
  if (Object.is(first, second)) return true;
  if (Array.isArray(first) && Array.isArray(second)) {
    return first.length === second.length && first.every((part, at) => areAlike(part, second[at]));
  }
  if (!isRecord(first) || !isRecord(second)) return false;
  for (const key in first) if (!areAlike(first[key], second[key])) return false;
  for (const key in second) if (!(key in first)) return false;
  return true;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const PLACES = new Set(['span', 'lengthSpan', 'declarationSpan']);

/** Compares lowered functions, declarations and syntax, wherever in the text they stand. */
export class Likeness {
  /** Records may lead back to themselves, so one under comparison is taken to equal its partner. */
  private readonly partners = new Map<object, object>();

  holds(first: unknown, second: unknown): boolean {
    const holds = this.compare(first, second);
    if (!holds) this.partners.clear();
    return holds;
  }

  private compare(first: unknown, second: unknown): boolean {
    if (Object.is(first, second)) return true;
    if (Array.isArray(first) && Array.isArray(second)) return this.compareLists(first, second);
    if (!isRecord(first) || !isRecord(second)) return false;
    if (isCollection(first) && isCollection(second))
      return this.compareLists([...first], [...second]);
    if (first.kind === 'record') {
      if (this.partners.get(first) === second) return true;
      this.partners.set(first, second);
    }
    for (const key in first)
      if (!PLACES.has(key) && !this.compare(first[key], second[key])) return false;
    for (const key in second) if (!(key in first)) return false;
    return true;
  }

  private compareLists(first: unknown[], second: unknown[]): boolean {
    return (
      first.length === second.length && first.every((part, at) => this.compare(part, second[at]))
    );
  }
}

function isCollection(value: object): value is Iterable<unknown> {
  return value instanceof Map || value instanceof Set;
}
