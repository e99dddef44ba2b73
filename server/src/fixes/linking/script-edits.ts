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
