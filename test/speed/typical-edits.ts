/** Text to insert at an offset. */
export interface Insertion {
  offset: number;
  text: string;
  /** The whole source afterwards. */
  result: string;
}

interface EditKind {
  /** The text goes after a match. */
  after: RegExp;
  text: (match: string) => string;
}

const COMMENT: EditKind = { after: /;(?=\r?\n)/g, text: () => '\n/* note */' };
const LOOP_BOUND: EditKind = { after: /\bfor\s*\([^;]*;[^;<]*<[^;]*(?=;)/g, text: () => ' - 1' };
const REPEATED_STATEMENT: EditKind = {
  after: /^[ \t]+\w[\w.[\]]* *[+-]?= [^;{}\n]*;/gm,
  text: (statement) => `\n${statement}`,
};
const ARRAY_SIZE: EditKind = {
  after: /^[ \t]*(\w+[ \t]+)+(?<!return )\w+ *\[[^\]\n]+(?=\])/gm,
  text: () => ' + 16',
};
const KINDS = [COMMENT, LOOP_BOUND, REPEATED_STATEMENT, ARRAY_SIZE];

/** Ten of each kind. */
export const EDITS = 40;

/** A prime, so that successive edits of one kind fall all over the file. */
const STEP = 7;

/** The kinds take turns. Where a file has no place for one, a comment stands in. */
export function typicalEdit(source: string, count: number): Insertion {
  const code = source.replace(/\/\*[^]*?\*\/|\/\/.*/g, (comment) => comment.replace(/./g, ' '));
  for (const { after, text } of [KINDS[count % KINDS.length], COMMENT]) {
    const places = [...code.matchAll(after)];
    if (places.length === 0) continue;
    const { 0: match, index } = places[(Math.floor(count / KINDS.length) * STEP) % places.length];
    return insertion(source, index + match.length, text(match));
  }
  return insertion(source, 0, '\n');
}

function insertion(source: string, offset: number, text: string): Insertion {
  return { offset, text, result: source.slice(0, offset) + text + source.slice(offset) };
}
