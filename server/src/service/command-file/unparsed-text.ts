import type { Name } from '../../linker/script/script';
import type { Span } from '../../project/source';
import { textOf, touches, type CommandFileContext } from './context';
import type { Occurrence } from './occurrences';
import { wordsOf } from './text';

/** Enough text to either side of a name to hold `start(` or `(RWX) : origin =`. */
const NEIGHBOURHOOD = 80;

const BEFORE_RANGE = /(?:[>|=]|\b(?:start|end|size)\s*\()\s*$/i;
const AFTER_RANGE = /^\s*(?:\(\w*\))?[\s:]*(?:o|org|origin|l|len|length)\s*=/i;

export function macroOccurrences(context: CommandFileContext): Occurrence[] {
  const { macros } = context.script;
  const names = new Set(macros.map(({ name }) => name));
  const uses = words(context).filter(({ text }) => names.has(text));
  return [
    ...macros.map(({ name, span }) => ({ text: name, span, role: 'definition' as const })),
    ...uses.map((word) => ({ ...word, role: 'use' as const })),
  ].map((occurrence) => ({ ...occurrence, kind: 'macro' }));
}

/**
 * The names of `parsed` in text that the parser never sees: macro bodies and inactive branches.
 * A rename that missed them would break the build's other configurations.
 */
export function unparsedOccurrences(
  context: CommandFileContext,
  parsed: Occurrence[],
): Occurrence[] {
  const { macros, inactive } = context.script;
  const hidden = [...inactive, ...macros.map(({ bodySpan }) => bodySpan)];
  const known = new Set(parsed.map(({ kind, text }) => `${kind} ${text}`));
  const rangesOfMacros = parsed
    .filter(({ kind, text, span }) => kind === 'range' && textOf(context.sources, span) !== text)
    .map(({ text }) => text);
  const isWholeBody = ({ text, span }: Name): boolean =>
    macros.some(({ body, bodySpan }) => body === text && bodySpan.start === span.start);
  const isMeantAsRange = (name: Name): boolean =>
    isWholeBody(name) ? rangesOfMacros.includes(name.text) : standsAsRange(context, name);
  const isHidden = ({ span }: Name): boolean =>
    hidden.some((stretch) => touches(stretch, { file: span.file, offset: span.start }));

  return words(context).flatMap((word): Occurrence[] => {
    const base = word.text.replace(/:.*/, '');
    const isSection = known.has(`section ${word.text}`) || known.has(`section ${base}`);
    const isRange = known.has(`range ${base}`);
    const isSymbol = known.has(`symbol ${word.text}`);
    if (!(isSection || isRange || isSymbol) || !isHidden(word)) return [];

    const span = { ...word.span, end: word.span.start + base.length };
    if (isRange && (!isSection || isMeantAsRange({ text: base, span }))) {
      const role = declaresRange(context, span) ? 'definition' : 'use';
      return [{ text: base, span, kind: 'range', role }];
    }
    return [{ ...word, kind: isSection ? 'section' : 'symbol', role: 'use' }];
  });
}

function words({ script, sources }: CommandFileContext): Name[] {
  return script.files.flatMap((path) => {
    const file = sources.read(path);
    return file ? wordsOf(file) : [];
  });
}

function standsAsRange(context: CommandFileContext, { span }: Name): boolean {
  const start = Math.max(0, span.start - NEIGHBOURHOOD);
  const before = textOf(context.sources, { ...span, start, end: span.start });
  return BEFORE_RANGE.test(before) || declaresRange(context, span);
}

function declaresRange({ sources }: CommandFileContext, { file, end }: Span): boolean {
  return AFTER_RANGE.test(textOf(sources, { file, start: end, end: end + NEIGHBOURHOOD }));
}
