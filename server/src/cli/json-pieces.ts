/** Deep enough to part a report into its rows. */
const PARTED_LEVELS = 2;
const INDENT = '  ';

/** The text that `JSON.stringify` indents by two spaces, a piece at a time. */
export function* jsonPieces(value: unknown, level = 0): Generator<string> {
  const newline = `\n${INDENT.repeat(level)}`;
  const isParted = level < PARTED_LEVELS && typeof value === 'object' && value !== null;
  const members = isParted ? Object.entries(value).filter(([, part]) => part !== undefined) : [];
  if (members.length === 0)
    return yield JSON.stringify(value, undefined, INDENT).replaceAll('\n', newline);
  const isList = Array.isArray(value);
  let separator = isList ? '[' : '{';
  for (const [key, part] of members) {
    yield `${separator}${newline}${INDENT}${isList ? '' : `${JSON.stringify(key)}: `}`;
    yield* jsonPieces(part, level + 1);
    separator = ',';
  }
  yield `${newline}${isList ? ']' : '}'}`;
}
