/** The last few results for one subject, the latest first. Few subjects ever have a second. */
export class Recent<Value> {
  private entries: { key: string; value: Value }[] = [];

  constructor(private readonly capacity: number) {}

  get(key: string, compute: () => Value, isValid?: (value: Value) => boolean): Value {
    const known = this.entries.find((each) => each.key === key && (isValid?.(each.value) ?? true));
    if (known && known === this.entries[0]) return known.value;
    const entry = known ?? { key, value: compute() };
    this.entries = [entry, ...this.entries.filter((each) => each !== entry)].slice(
      0,
      this.capacity,
    );
    return entry.value;
  }

  find(accept: (value: Value) => boolean): Value | undefined {
    return this.entries.find(({ value }) => accept(value))?.value;
  }
}
