/** Carries offsets between two versions of a text, taking all that differs as one edit. */
export class TextShift {
  private readonly prefix: number;
  private readonly suffix: number;

  constructor(
    private readonly before: string,
    private readonly after: string,
  ) {
    const shorter = Math.min(before.length, after.length);
    let prefix = before === after ? shorter : 0;
    while (prefix < shorter && before[prefix] === after[prefix]) prefix++;
    let suffix = 0;
    while (suffix < shorter - prefix && before.at(-1 - suffix) === after.at(-1 - suffix)) suffix++;
    this.prefix = prefix;
    this.suffix = suffix;
  }

  /** Undefined inside the edit. */
  forward(offset: number): number | undefined {
    return this.carry(offset, this.before, this.after);
  }

  backward(offset: number): number | undefined {
    return this.carry(offset, this.after, this.before);
  }

  private carry(offset: number, from: string, to: string): number | undefined {
    if (offset >= from.length - this.suffix) return offset + to.length - from.length;
    return offset <= this.prefix ? offset : undefined;
  }
}
