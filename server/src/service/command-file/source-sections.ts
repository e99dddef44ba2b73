import type { Name } from '../../linker/script/script';
import type { SourceFile } from '../../project/source';
import { textOf, type CommandFileContext } from './context';
import { remembered } from './remembered';
import { withoutComments } from './text';

/** What stands before the opening quote of a section's name. */
const LEAD_INS = [
  /\b(?:SET_)?(?:DATA|CODE)_SECTION\s*\(\s*(?:[\w$]+\s*,\s*)?/,
  /\b(?:section|__section__)\s*\(\s*/,
  /\.u?sect\s+/,
  /\bsectMap\s*\[\s*/,
];

const LEAD_IN = `(?:${LEAD_INS.map(({ source }) => source).join('|')})\\\\?"`;
const NAMED_SECTION = new RegExp(`${LEAD_IN}([^"\\\\\\s]+)\\\\?"`, 'g');

/** Matches text that stops inside the quotes of a section's name; the group is what is typed. */
export const OPEN_SECTION_NAME = new RegExp(`${LEAD_IN}([^"\\\\\\s]*)$`);

/**
 * Each place where the program's own files name a section. The text is searched, because that
 * also serves assembly, inactive branches and other families. The C model adds headers and macros.
 */
export const sectionNamesInSources = remembered((context: CommandFileContext): Name[] => {
  const { sources, program, sourceFiles = [] } = context;
  const declared = [...(program?.objects.values() ?? []), ...(program?.functions.values() ?? [])];
  const modelled = declared.flatMap(({ section }) =>
    section ? [{ text: section.name, span: section.span }] : [],
  );
  const written = sourceFiles.flatMap((path) => {
    const file = sources.read(path);
    return file ? writtenNames(file) : [];
  });
  return [...written, ...modelled.map((name) => spelling(context, name))];
});

/** A name that a macro supplies is spelled in the macro's body, if that is in the same file. */
function spelling({ sources }: CommandFileContext, name: Name): Name {
  const file = sources.read(name.span.file);
  const use = textOf(sources, name.span);
  if (!file || use === name.text) return name;
  const macro = /^\w+/.exec(use)?.[0];
  const definition = new RegExp(`^[ \\t]*#[ \\t]*define[ \\t]+${macro}\\b.*`, 'm').exec(file.text);
  const column = definition?.[0].indexOf(`"${name.text}"`) ?? -1;
  if (!definition || column < 0) return name;
  const start = definition.index + column + 1;
  return { text: name.text, span: { file: file.path, start, end: start + name.text.length } };
}

const writtenNames = remembered((file: SourceFile): Name[] => {
  if (!/sect/i.test(file.text)) return [];
  return Array.from(withoutComments(file.text).matchAll(NAMED_SECTION), (match) => {
    const [whole, text] = match;
    const start = match.index + whole.lastIndexOf(text);
    return { text, span: { file: file.path, start, end: start + text.length } };
  });
});
