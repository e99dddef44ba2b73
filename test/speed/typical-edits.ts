/** Text to insert at an offset. */
export interface Insertion {
  kind: string;
  offset: number;
  text: string;
  /** The whole source afterwards. */
  result: string;
}

interface EditKind {
  name: string;
  /** The text goes after a match. */
  after: RegExp;
  text: (match: string) => string;
}

const COMMENT: EditKind = { name: 'comment', after: /;(?=\r?\n)/g, text: () => '\n/* note */' };
const KINDS: EditKind[] = [
  COMMENT,
  { name: 'loop bound', after: /\bfor\s*\([^;]*;[^;<]*<[^;]*(?=;)/g, text: () => ' - 1' },
  { name: 'statement', after: /^[ \t]+\w[\w.[\]]* *[+-]?= [^;{}\n]*;/gm, text: (it) => `\n${it}` },
  {
    name: 'array size',
    after: /^[ \t]*(\w+[ \t]+)+(?<!return )\w+ *\[[^\]\n]+(?=\])/gm,
    text: () => ' + 16',
  },
];

/** Ten of each kind. */
export const EDITS = 40;

/** A prime, so that successive edits of one kind fall all over the file. */
const STEP = 7;

/** The kinds take turns. Where a file has no place for one, a comment stands in. */
export function typicalEdit(source: string, count: number): Insertion {
  const insertion = (kind: string, offset: number, text: string): Insertion => ({
    kind,
    offset,
    text,
    result: source.slice(0, offset) + text + source.slice(offset),
  });
  const code = source.replace(/\/\*[^]*?\*\/|\/\/.*/g, (comment) => comment.replace(/./g, ' '));
  for (const { name, after, text } of [KINDS[count % KINDS.length], COMMENT]) {
    const places = [...code.matchAll(after)];
    if (places.length === 0) continue;
    const { 0: match, index } = places[(Math.floor(count / KINDS.length) * STEP) % places.length];
    return insertion(name, index + match.length, text(match));
  }
  return insertion(COMMENT.name, 0, '\n');
}
