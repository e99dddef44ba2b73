import type { Sources, Span, TextEdit } from '../../project/source';

export function fileText(sources: Sources, file: string): string {
  return sources.read(file)?.text ?? '';
}

export function lineStart(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && !'\r\n'.includes(text[start - 1])) start--;
  return start;
}

/** Past the line end. */
export function nextLineStart(text: string, offset: number): number {
  const lineEnd = /\r\n?|\n/g;
  lineEnd.lastIndex = offset;
  return lineEnd.test(text) ? lineEnd.lastIndex : text.length;
}

/** The white space with which the line of `span` begins. */
export function indentOf(sources: Sources, { file, start }: Span): string {
  const text = fileText(sources, file);
  return /^[ \t]*/.exec(text.slice(lineStart(text, start), start))?.[0] ?? '';
}

/** One level of indentation, as the file writes it. */
export function indentStep(sources: Sources, file: string): string {
  return (
    /^\S.*\{\s*?[\r\n]+([ \t]+)\S|^\{\s*?[\r\n]+([ \t]+)\S/m
      .exec(fileText(sources, file))
      ?.findLast(Boolean) ?? '    '
  );
}

export function insertion(file: string, at: number, text: string): TextEdit {
  return { span: { file, start: at, end: at }, text };
}

/** Puts whole lines before `span`, with its indentation. What precedes it on its line stays above. */
export function linesBefore(sources: Sources, span: Span, lines: readonly string[]): TextEdit {
  const text = fileText(sources, span.file);
  const start = lineStart(text, span.start);
  const indent = indentOf(sources, span);
  const block = lines.map((line) => `${indent}${line}\n`).join('');
  if (start + indent.length === span.start) return insertion(span.file, start, block);
  return insertion(span.file, span.start, `\n${block}${indent}`);
}

/** Takes the line along where nothing else stands on it. */
export function removal(sources: Sources, span: Span): TextEdit {
  const text = fileText(sources, span.file);
  const start = lineStart(text, span.start);
  const end = nextLineStart(text, span.end);
  const rest = text.slice(start, span.start) + text.slice(span.end, end);
  return { span: rest.trim() === '' ? { file: span.file, start, end } : span, text: '' };
}

/** The whole line of `span`, without its line end. */
export function lineOf(sources: Sources, { file, start }: Span): Span {
  const text = fileText(sources, file);
  const from = lineStart(text, start);
  const line = text.slice(from, nextLineStart(text, start));
  return { file, start: from, end: from + line.trimEnd().length };
}

export function encloses(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

/** Of the same length, so that offsets hold. */
export function withoutCommentsAndStrings(text: string): string {
  const skipped = /\/\*[\s\S]*?\*\/|\/\/.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;
  return text.replace(skipped, (part) => part.replace(/[^\r\n]/g, ' '));
}
