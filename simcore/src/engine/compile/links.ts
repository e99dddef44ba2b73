import type { Runtime } from '../runtime';

/**
 * Everything that generated code refers to, other than the routine's own numbers, reaches it through
 * this table under a made-up name. That keeps the user's text out of the code, and lets one text
 * serve at any addresses and in any program.
 */
export class Links {
  readonly values: unknown[] = [];
  private readonly names = new Map<unknown, string>();

  constructor(readonly runtime: Runtime) {}

  /** Values with one `key` share a name. */
  nameOf(value: unknown, key = value): string {
    let name = this.names.get(key);
    if (name === undefined) {
      name = `link${this.values.push(value) - 1}`;
      this.names.set(key, name);
    }
    return name;
  }

  declarations(): string {
    return this.values.map((_, index) => `const link${index} = links[${index}];`).join('\n');
  }
}
