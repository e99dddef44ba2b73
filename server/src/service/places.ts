import type { Analysis, Scope } from '../analysis/analysis';
import { visitStatements } from '../c/walk';
import { relativePath } from '../project/paths';
import type { LineColumn, Span } from '../project/source';

/** Where a span starts, with the file relative to the project. */
export function placeOf({ project, sources }: Analysis, span: Span): LineColumn & { file: string } {
  const position = sources.read(span.file)?.positionAt(span.start) ?? { line: 1, column: 1 };
  return { file: relativePath(project.root, span.file), ...position };
}

export function lastLineOf(analysis: Analysis, span: Span): number {
  return placeOf(analysis, { ...span, start: Math.max(span.start, span.end - 1) }).line;
}

/** A loop with its body. One made of `goto` has only its label. */
export function wholeLoop({ link }: Analysis, loop: Scope): Span {
  const body = link.program.functions.get(loop.function)?.body;
  let whole = loop.site.span;
  if (!body) return whole;
  visitStatements(body, (statement) => {
    const isIt = statement.kind === 'loop' && statement.headerSpan.start === loop.site.span.start;
    if (isIt) whole = statement.span;
  });
  return whole;
}
