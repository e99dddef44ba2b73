import type { Span } from '../../project/source';
import type { Markdown } from '../markdown';

/** Plain data, so that the thread that talks to the editor can answer without the analysis. */
export interface Hover {
  span: Span;
  markdown: string;
}

export function hoverOn(span: Span, content: Markdown | undefined): Hover[] {
  return content ? [{ span, markdown: content.markdown }] : [];
}

/** The innermost hover at an offset. */
export function hoverAt(hovers: readonly Hover[], offset: number): Hover | undefined {
  let innermost: Hover | undefined;
  for (const hover of hovers) {
    if (offset < hover.span.start || offset >= hover.span.end) continue;
    if (!innermost || length(hover.span) < length(innermost.span)) innermost = hover;
  }
  return innermost;
}

function length(span: Span): number {
  return span.end - span.start;
}
