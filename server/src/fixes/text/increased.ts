import type { Analysis } from '../../analysis/analysis';
import type { Span, TextEdit } from '../../project/source';
import { textAt } from '../linking/script-edits';
import { fileText, withoutCommentsAndStrings } from './lines';

/** Operators that bind less tightly than `+`. */
const LOOSE_OPERATOR = /[<>&|^?=]/;

/** Adds `amount` to the expression at `span`. */
export function increased(analysis: Analysis, span: Span, amount: number): TextEdit {
  const written = textAt(analysis.sources, span).trim();
  const needsParentheses =
    LOOSE_OPERATOR.test(written.replaceAll('->', '')) || hasLooseMacro(analysis, span, written);
  return { span, text: `${needsParentheses ? `(${written})` : written} + ${amount}` };
}

/** With `#define N 1 << 10`, `N + 8` would be 1 << 18. */
function hasLooseMacro({ link, sources }: Analysis, { file }: Span, written: string): boolean {
  const visible = link.program.units.flatMap(({ files }) => (files.includes(file) ? files : []));
  const texts = [...new Set(visible)].map((each) => fileText(sources, each));
  const names = new Set(namesIn(written));
  // A set's iterator also visits what is added on the way.
  for (const name of names) {
    const definition = new RegExp(`#\\s*define\\s+${name}\\b((?:\\\\\\r?\\n|.)*)`, 'g');
    for (const [, body] of texts.flatMap((text) => [...text.matchAll(definition)])) {
      const bare = outsideParentheses(withoutCommentsAndStrings(body));
      if (LOOSE_OPERATOR.test(bare)) return true;
      for (const inner of namesIn(bare)) names.add(inner);
    }
  }
  return false;
}

function namesIn(text: string): string[] {
  return text.match(/\b[A-Za-z_]\w*/g) ?? [];
}

function outsideParentheses(text: string): string {
  const shorter = text.replace(/\([^()]*\)/g, ' ');
  return shorter === text ? text : outsideParentheses(shorter);
}
