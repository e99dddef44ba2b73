import type { Name } from '../../linker/script/script';
import type { SourceFile } from '../../project/source';
import { remembered } from './remembered';

/** Strings are matched so that a comment mark inside one is passed over. */
export const STRING_OR_COMMENT = /"[^"\r\n]*"|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** A name as the linker reads it, with the colons of a subsection. */
const WORD = /[\w.$@]+(?::[\w.$@]+)*/g;

export function blank(text: string): string {
  return text.replace(/[^\r\n]/g, ' ');
}

/** Offsets stay as they are. */
export function withoutComments(text: string): string {
  return text.replace(STRING_OR_COMMENT, (match) => (match.startsWith('"') ? match : blank(match)));
}

/** Without comments, the insides of strings and preprocessor lines. Offsets stay as they are. */
export function structureOf(text: string): string {
  return withoutComments(text)
    .replace(/"([^"\r\n]*)"/g, (_, inside: string) => `"${blank(inside)}"`)
    .replace(/^[ \t]*#(?:\\\r?\n|.)*/gm, blank);
}

/** Every word outside comments, in order. */
export const wordsOf = remembered((file: SourceFile): Name[] =>
  Array.from(withoutComments(file.text).matchAll(WORD), ({ 0: text, index }) => ({
    text,
    span: { file: file.path, start: index, end: index + text.length },
  })),
);
