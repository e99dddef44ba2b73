import type { Name } from '../../linker/script/script';
import { InputError } from '../../project/errors';
import { nameOf } from '../../project/paths';
import type { TextEdit } from '../../project/source';
import type { CommandFileContext, Cursor } from './context';
import {
  isSpelledOut,
  occurrenceAt,
  occurrencesIn,
  refersTo,
  type Occurrence,
} from './occurrences';
import { selectsSection } from '../../linker/script/patterns';
import { KEYWORDS, toolSection } from './vocabulary';

const NAME_FORMS = {
  range: /^[A-Za-z_$][\w.$]*$/,
  section: /^(?:[A-Za-z_$]|\.[\w$])[\w.$]*(?::[\w.$]+)*$/,
};

/** Reserved besides the words that completion offers. */
const OTHER_KEYWORDS = ['o', 'org', 'l', 'len', 'f', 'vfill', 'ecc', 'alias', 'unordered'];

type Renamable = Occurrence & { kind: keyof typeof NAME_FORMS };

/**
 * The range or section under the cursor, in a command file or in C; undefined where there is none.
 * Throws an InputError, with the reason, for a name that cannot be changed.
 */
export function prepareRename(context: CommandFileContext, cursor: Cursor): Name | undefined {
  const target = renamable(context, occurrencesIn(context), cursor);
  return target && { text: target.text, span: target.span };
}

/** Throws an InputError where the new name is not allowed or would change what goes where. */
export function renameAt(context: CommandFileContext, cursor: Cursor, newName: string): TextEdit[] {
  const all = occurrencesIn(context);
  const target = renamable(context, all, cursor);
  if (!target || newName === target.text) return [];
  checkNewName(all, target, newName);

  const named = all.filter((other) => refersTo(target, other));
  if (target.kind === 'section') checkPatterns(context, all, named, target, newName);
  return named
    .filter((occurrence) => isSpelledOut(context, occurrence))
    .map(({ span }) => ({
      span: { ...span, end: span.start + target.text.length },
      text: newName,
    }));
}

function renamable(
  context: CommandFileContext,
  all: Occurrence[],
  cursor: Cursor,
): Renamable | undefined {
  const target = occurrenceAt(context, all, cursor);
  if (!target) return undefined;
  const { kind, text } = target;
  if (kind !== 'range' && kind !== 'section') {
    throw new InputError(`${text} is a ${kind}. Only memory ranges and sections can be renamed.`);
  }
  if (kind === 'section' && toolSection(text)) {
    throw new InputError(`The compiler names ${text}, so it cannot be renamed.`);
  }
  if (/[*?]/.test(text)) throw new InputError(`${text} is a pattern, not the name of a section.`);

  const named = all.filter((other) => refersTo(target, other));
  const hidden = named.find((other) => !isSpelledOut(context, other) && !inMacro(context, other));
  if (hidden) {
    throw new InputError(`A macro supplies ${text} in ${nameOf(hidden.span.file)}. Edit it there.`);
  }
  return { ...target, kind };
}

/** Whether a macro of the command files spells the name, so that it is renamed in that macro. */
function inMacro({ script }: CommandFileContext, { text, span }: Occurrence): boolean {
  const spells = (body: string): boolean => body.split(/[^\w.$:@]+/).includes(text);
  return script.files.includes(span.file) && script.macros.some(({ body }) => spells(body));
}

function checkNewName(all: Occurrence[], target: Renamable, newName: string): void {
  const noun = target.kind === 'range' ? 'memory range' : 'section';
  if (!NAME_FORMS[target.kind].test(newName)) {
    throw new InputError(`'${newName}' is not a valid name for a ${noun}.`);
  }
  const reserved = [...KEYWORDS.map(({ name }) => name.toLowerCase()), ...OTHER_KEYWORDS];
  if (reserved.includes(newName.toLowerCase())) {
    throw new InputError(`${newName} is a keyword of the linker.`);
  }
  const namesakes = all.filter(({ text }) => text === newName);
  if (namesakes.some(({ kind }) => kind === 'macro')) {
    throw new InputError(`${newName} is the name of a macro.`);
  }
  const isToolSection = target.kind === 'section' && toolSection(newName) !== undefined;
  if (isToolSection || namesakes.some(({ kind }) => kind === target.kind)) {
    throw new InputError(`There is already a ${noun} named ${newName}.`);
  }
}

/** A wildcard that is not renamed must take the section after the rename just as it did before. */
function checkPatterns(
  { script }: CommandFileContext,
  all: Occurrence[],
  named: Occurrence[],
  target: Renamable,
  newName: string,
): void {
  const upset = all.find(
    (other) =>
      other.kind === 'section' &&
      /[*?]/.test(other.text) &&
      script.files.includes(other.span.file) &&
      !named.includes(other) &&
      selectsSection(other.text, target.text) !== selectsSection(other.text, newName),
  );
  if (!upset) return;
  throw new InputError(
    `The pattern ${upset.text} matches only one of ${target.text} and ${newName}, ` +
      'so the section would move.',
  );
}
