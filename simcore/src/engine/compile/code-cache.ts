type Instantiate = (shared: unknown, links: unknown[]) => unknown;

/** Enough for the routines of a large project's entries. The least recently used go first. */
const MOST_KEPT_CHARACTERS = 2_000_000;

/**
 * Compiles each text once. V8 keeps what it has learnt and optimised with the function, so a routine
 * that an edit or a fix leaves alone starts its next run at full speed.
 */
export class CodeCache {
  private readonly compiled = new Map<string, Instantiate>();
  private characters = 0;

  get(source: string): Instantiate {
    const known = this.compiled.get(source);
    const instantiate = known ?? (new Function('shared', 'links', source) as Instantiate);
    this.compiled.delete(source);
    this.compiled.set(source, instantiate);
    if (!known) this.characters += source.length;
    for (const oldest of this.compiled.keys()) {
      if (this.characters <= MOST_KEPT_CHARACTERS) break;
      this.compiled.delete(oldest);
      this.characters -= oldest.length;
    }
    return instantiate;
  }
}
