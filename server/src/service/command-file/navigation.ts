import type { Span } from '../../project/source';
import { touches, type CommandFileContext, type Cursor } from './context';
import { occurrenceAt, occurrencesIn, refersTo, type Occurrence } from './occurrences';
import { selectsSection } from '../../linker/script/patterns';

/**
 * Where the name under the cursor is defined. The cursor may be in a command file or on a section
 * name in C. From a rule of SECTIONS it leads to the sources that name the section.
 */
export function definitionsAt(context: CommandFileContext, cursor: Cursor): Span[] {
  const include = context.script.includes.find(({ span }) => touches(span, cursor));
  if (include) return [{ file: include.file, start: 0, end: 0 }];

  const all = occurrencesIn(context);
  const target = occurrenceAt(context, all, cursor);
  if (!target) return [];
  const found =
    target.kind === 'section'
      ? sectionDefinitions(context, all, target)
      : all.filter((other) => other.role === 'definition' && refersTo(target, other));
  return found.map(({ span }) => span);
}

/** Every place that names what is under the cursor; for a section, its subsections too. */
export function referencesAt(
  context: CommandFileContext,
  cursor: Cursor,
  includeDefinition: boolean,
): Span[] {
  const all = occurrencesIn(context);
  const target = occurrenceAt(context, all, cursor);
  if (!target) return [];
  return all
    .filter((other) => refersTo(target, other) && (includeDefinition || other.role === 'use'))
    .map(({ span }) => span);
}

function sectionDefinitions(
  { script }: CommandFileContext,
  all: Occurrence[],
  target: Occurrence,
): Occurrence[] {
  const sections = all.filter(({ kind }) => kind === 'section');
  const inScript = ({ span }: Occurrence): boolean => script.files.includes(span.file);
  if (inScript(target)) {
    const named = sections.filter((other) => selectsSection(target.text, other.text));
    const inSources = named.filter((other) => !inScript(other));
    return inSources.length > 0 ? inSources : [target];
  }
  const rules = sections.filter(
    (other) => inScript(other) && selectsSection(other.text, target.text),
  );
  // `.far:buffer` goes by a rule of that name before it goes by `.far`.
  const exact = rules.filter(({ text }) => text === target.text);
  const closest = exact.length > 0 ? exact : rules;
  const heads = closest.filter(({ role }) => role === 'definition');
  return heads.length > 0 ? heads : closest;
}
