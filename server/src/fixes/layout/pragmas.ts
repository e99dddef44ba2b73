import type { Analysis } from '../../analysis/analysis';
import type { CFunction, CObject } from '../../c/model';
import { grammarOfSource } from '../../c/parsers';
import type { Span, TextEdit } from '../../project/source';
import { textAt } from '../linking/script-edits';
import { fileText, lineOf, linesBefore, lineStart } from '../text/lines';
import { mentions } from '../text/names';

export type Placeable = CObject | CFunction;

export function isFunction(symbol: Placeable): symbol is CFunction {
  return 'parameters' in symbol;
}

/** In C++ a pragma names no symbol, and applies to the next one declared. */
export function pragma(
  kind: string,
  symbol: Pick<Placeable, 'name' | 'file'>,
  value: string | number,
): string {
  const subject = grammarOfSource(symbol.file) === 'c' ? `${symbol.name}, ` : '';
  return `#pragma ${kind}(${subject}${value})`;
}

/** Puts lines before a definition, and before the pragmas directly above it. */
export function aboveDefinition(
  { sources }: Analysis,
  { declarationSpan }: Placeable,
  lines: readonly string[],
): TextEdit[] {
  if (lines.length === 0) return [];
  const text = fileText(sources, declarationSpan.file);
  // A keyword such as `far`, or a macro that stands for nothing, is no part of the span.
  const before = text.slice(lineStart(text, declarationSpan.start), declarationSpan.start);
  const lead = /[A-Za-z_][^;{}/]*$/.exec(before)?.[0].length ?? 0;
  const edit = linesBefore(
    sources,
    { ...declarationSpan, start: declarationSpan.start - lead },
    lines,
  );
  let { start } = edit.span;
  while (start > 0 && start === lineStart(text, start)) {
    const previous = lineStart(text, start - (text.startsWith('\r\n', start - 2) ? 2 : 1));
    if (!/^\s*#\s*pragma\s+(DATA|CODE)_/.test(text.slice(previous, start))) break;
    start = previous;
  }
  return [{ ...edit, span: { file: declarationSpan.file, start, end: start } }];
}

/** Whether a section name or an alignment is written for this symbol alone, outside any macro. */
export function isOwnSetting({ sources }: Analysis, symbol: Placeable, span: Span): boolean {
  const line = textAt(sources, lineOf(sources, span));
  if (!/^\s*#\s*pragma\s+(DATA|CODE)_\w+\s*\(|__attribute__/.test(line) || /#\s*define/.test(line))
    return false;
  return mentions(line, symbol.name) || grammarOfSource(symbol.file) !== 'c';
}

/** Edits that put a symbol in an input section: a new pragma's line, or a change to the one it has. */
export function sectionChange(
  symbol: Placeable,
  section: string,
): { lines: string[]; edits: TextEdit[] } {
  if (!symbol.section) {
    return {
      lines: [pragma(isFunction(symbol) ? 'CODE_SECTION' : 'DATA_SECTION', symbol, `"${section}"`)],
      edits: [],
    };
  }
  const edits =
    symbol.section.name === section ? [] : [{ span: symbol.section.span, text: section }];
  return { lines: [], edits };
}
