import type { Analysis } from '../../analysis/analysis';
import type { Value } from '../../linker/script/script';
import type { Sources, Span, TextEdit } from '../../project/source';

export function sameStart(a: Span, b: Span): boolean {
  return a.file === b.file && a.start === b.start;
}

export function textAt(sources: Sources, { file, start, end }: Span): string {
  return sources.read(file)?.text.slice(start, end) ?? '';
}

export function hexNumber(value: number): string {
  return `0x${value.toString(16).toUpperCase()}`;
}

/** Keeps the width of a hexadecimal number, so that columns stay aligned. Nothing for an expression. */
export function replaceNumber(
  sources: Sources,
  written: Value | undefined,
  value: number,
): TextEdit[] {
  if (!written?.literal) return [];
  const digits = /^0x([\da-f]+)$/i.exec(textAt(sources, written.span))?.[1].length ?? 0;
  const text = `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
  return [{ span: written.span, text }];
}

/** The next build would write such a file again. */
export function isGenerated(file: string): boolean {
  return /cfg(_c\.c|\.cmd|\.h)$|\/configPkg\//i.test(file);
}

/** On lines of their own before the closing brace of the last SECTIONS that is not generated. */
export function appendRule(lines: readonly string[], { link, sources }: Analysis): TextEdit[] {
  const block = link.script.sectionsBlocks.findLast(({ span }) => !isGenerated(span.file));
  if (!block || textAt(sources, block.close) !== '}') return [];
  const { file, start } = block.close;
  const inside = textAt(sources, { file, start: block.open.end, end: start });
  const indent = /^[ \t]+(?=\S)/m.exec(inside.slice(inside.indexOf('\n') + 1))?.[0] ?? '    ';
  const lastLine = inside.slice(inside.lastIndexOf('\n') + 1);
  const ownLine = inside.includes('\n') && lastLine.trim() === '';
  const at = ownLine ? start - lastLine.length : start;
  const rule = lines.map((line) => `${indent}${line}\n`).join('');
  return [{ span: { file, start: at, end: at }, text: ownLine ? rule : `\n${rule}` }];
}
