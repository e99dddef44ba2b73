import type { Runtime } from '../runtime';

/**
 * Everything that generated code refers to, other than numbers, reaches it through this table
 * under a made-up name. That is what keeps the user's text out of the code.
 */
export class Links {
  readonly values: unknown[] = [];
  private readonly names = new Map<unknown, string>();

  constructor(readonly runtime: Runtime) {}

  nameOf(value: unknown): string {
    let name = this.names.get(value);
    if (name === undefined) {
      name = `link${this.values.push(value) - 1}`;
      this.names.set(value, name);
    }
    return name;
  }

  declarations(): string {
    return this.values.map((_, index) => `const link${index} = links[${index}];`).join('\n');
  }
}
