import { tokenize } from './tokenize';
import type { Token } from './tokens';

const COMPARED_AT_ONCE = 4096;

let previous: { text: string; cpp: boolean; tokens: Token[] } = {
  text: '',
  cpp: false,
  tokens: [],
};

/**
 * Tokenises a preprocessed unit. Most of one is headers, and the same as in the unit before,
 * whether that was another file or this one before an edit; so the common start is reused.
 */
export function tokenizeUnit(text: string, cpp: boolean): Token[] {
  const shared = previous.cpp === cpp ? sharedLength(previous.text, text) : 0;
  // Whole lines only: what follows on a line may close a quote.
  const sharedLines = shared > 0 ? text.lastIndexOf('\n', shared - 1) : 0;
  const kept = previous.tokens.slice(0, wholeDeclarations(previous.tokens, sharedLines));
  const tokens = kept.concat(tokenize(text, cpp, kept.at(-1)?.end));
  previous = { text, cpp, tokens };
  return tokens;
}

function sharedLength(first: string, second: string): number {
  let length = 0;
  for (let step = COMPARED_AT_ONCE; step >= 1; step /= 2) {
    const matches = (): boolean =>
      first.slice(length, length + step) === second.slice(length, length + step);
    while (length + step <= first.length && matches()) length += step;
  }
  return length;
}

/** How many tokens lie before `limit` and could not be read otherwise, whatever follows them. */
function wholeDeclarations(tokens: Token[], limit: number): number {
  let count = 0;
  for (const [index, token] of tokens.entries()) {
    if (token.end > limit || token.unclosed) break;
    if (token.text === ';') count = index + 1;
  }
  return count;
}
