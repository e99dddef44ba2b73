import type { Statement } from '../../c/model';
import type { Sources, Span, TextEdit } from '../../project/source';
import { textAt } from '../linking/script-edits';
import { indentOf, indentStep } from '../text/lines';

/** The lines of `span` after some edits inside it, without the indentation of its first. */
export function linesOf(sources: Sources, span: Span, edits: readonly TextEdit[] = []): string[] {
  let text = textAt(sources, span);
  for (const edit of edits.toSorted((a, b) => b.span.start - a.span.start)) {
    text =
      text.slice(0, edit.span.start - span.start) +
      edit.text +
      text.slice(edit.span.end - span.start);
  }
  const indent = indentOf(sources, span);
  return text
    .split(/\r\n?|\n/)
    .map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
}

/** One level deeper, as the file indents. */
export function nested(sources: Sources, file: string, lines: readonly string[]): string[] {
  const step = indentStep(sources, file);
  return lines.map((line) => (line.trim() === '' ? line : step + line));
}

export function braced(sources: Sources, file: string, lines: readonly string[]): string[] {
  return ['{', ...nested(sources, file, lines), '}'];
}

export function replacement(
  sources: Sources,
  span: Span,
  [first, ...others]: readonly string[],
): TextEdit {
  const indent = indentOf(sources, span);
  return {
    span,
    text: [first, ...others.map((line) => (line === '' ? line : indent + line))].join('\n'),
  };
}

/** Whether more statements can stand beside this one without braces around them. */
export function standsInBlock(statement: Statement, all: readonly Statement[]): boolean {
  return all.some((each) => each.kind === 'block' && each.body.includes(statement));
}

/** The two sides of `left = right;` as they are written. Absent where a macro or a comma is in the way. */
export function sidesOf(
  sources: Sources,
  { span }: Statement,
): { left: string; right: string } | undefined {
  const [, left, right] = /^([^=;]+?)\s*=\s*([^=;,]+?)\s*;$/.exec(textAt(sources, span)) ?? [];
  return left === undefined || left.includes(',') ? undefined : { left, right };
}
