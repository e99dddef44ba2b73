import { InputError } from '../project/errors';

/** As gcc's. Deeper nesting is a header that includes itself. */
export const MAX_INCLUDE_DEPTH = 200;

/** Bounds the memory of one file's tokens. A run of plain numbers counts as one. */
export const MAX_FILE_TOKENS = 4_000_000;

/** Bounds the time of one translation unit, however often its headers are read. */
export const MAX_UNIT_TOKENS = 20_000_000;

/** What one invocation may produce, nested ones included; unrolling macros need thousands. */
export const MAX_EXPANSION_TOKENS = 1_000_000;

/** Macro calls within arguments, and operators within an `#if`: keeps recursion off the stack's end. */
export const MAX_NESTING = 256;

/** Twice the file size limit, and well below the longest string of the JavaScript engine. */
export const MAX_OUTPUT_CHARACTERS = 128 * 2 ** 20;

export function pastLimit(name: string, limit: number, unit: string): InputError {
  return new InputError(
    `the ${name} limit of ${limit.toLocaleString('en-US')} ${unit} is exceeded`,
  );
}

/** Counts the tokens that a translation unit reads and produces. */
export class TokenBudget {
  private unitTokens = 0;
  private expansionTokens = 0;

  startExpansion(): void {
    this.expansionTokens = 0;
  }

  read(count: number): void {
    this.unitTokens += count;
    if (this.unitTokens > MAX_UNIT_TOKENS) {
      throw pastLimit('translation unit', MAX_UNIT_TOKENS, 'tokens');
    }
  }

  expand(count: number): void {
    this.expansionTokens += count;
    if (this.expansionTokens > MAX_EXPANSION_TOKENS) {
      throw pastLimit('macro expansion', MAX_EXPANSION_TOKENS, 'tokens');
    }
    this.read(count);
  }
}
