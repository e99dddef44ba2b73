import type { Analysis } from '../../analysis/analysis';
import type { CFunction, CObject, CProgram, CType, LocalVariable } from '../../c/model';
import { nameOf } from '../../project/paths';
import type { Sources, Span, TextEdit } from '../../project/source';
import type { Obstacle } from '../fix';
import { textAt } from '../linking/script-edits';
import { isLocal } from '../safety/counted-loop';
import { useOfShape, type NamedArray } from '../safety/subscripts';
import { dimensionsOf, isZeroed, statementsOf } from '../safety/syntax';
import { inactiveMention, unreadMention } from '../safety/unread-text';
import { encloses, fileText, withoutCommentsAndStrings } from '../text/lines';
import { mentions } from '../text/names';

/** A static or an automatic array. */
export type ArrayVariable = CObject | (LocalVariable & { local: LocalVariable; owner: CFunction });

/** Edits that add elements to one dimension in every declaration of an array. */
export function lengthen(
  analysis: Analysis,
  array: ArrayVariable,
  dimension: number,
  elements: number,
): TextEdit[] | Obstacle {
  const witness =
    witnessOfSize(analysis, array) ?? (dimension > 0 ? witnessOfRows(analysis, array) : undefined);
  if (witness !== undefined) return { obstacle: `${array.name} must keep its shape: ${witness}.` };

  const edits = new Map<string, TextEdit>();
  for (const { type, span } of declarationsOf(analysis, array)) {
    const lengthSpan = dimensionsOf(type).at(dimension)?.lengthSpan;
    const written = lengthSpan && textAt(analysis.sources, lengthSpan).trim();
    const isDefinition = span.file === array.span.file && span.start === array.span.start;
    // `extern float x[];` suits any length.
    if (!written && dimension === 0 && !isDefinition && type.kind === 'array') continue;
    const isAlike = dimensionsOf(type).length === dimensionsOf(array.type).length;
    if (
      !lengthSpan ||
      !written ||
      !isAlike ||
      !isOwnDimension(analysis.sources, lengthSpan, span)
    ) {
      return {
        obstacle: `${array.name} has a declaration in ${nameOf(span.file)} whose length cannot be edited.`,
      };
    }
    edits.set(`${lengthSpan.file}:${lengthSpan.start}`, {
      span: lengthSpan,
      text: increased(written, elements),
    });
  }
  return [...edits.values()];
}

/** The text of `written + amount`. */
export function increased(written: string, amount: number): string {
  return `${/[<>&|^?=]/.test(written.replaceAll('->', '')) ? `(${written})` : written} + ${amount}`;
}

function declarationsOf({ link }: Analysis, array: ArrayVariable): { type: CType; span: Span }[] {
  if ('local' in array) return [array];
  return link.program.units
    .flatMap((unit) => unit.objectDeclarations)
    .filter(({ id }) => id === array.id);
}

function witnessOfSize(analysis: Analysis, array: ArrayVariable): string | undefined {
  const measures = analysis.link.program.units
    .flatMap((unit) => unit.sizeofUses)
    .filter(({ type }) => type.kind === 'array');
  const isMeasured = measures.some(({ object, span }) =>
    'local' in array ? encloses(array.owner.declarationSpan, span) : object === array.id,
  );
  if (isMeasured) return 'sizeof measures it';
  const named = 'local' in array ? { ...array, file: array.owner.file, static: true } : array;
  return unreadMention(analysis, named) ?? inactiveMention(analysis, named);
}

function witnessOfRows({ link, sources }: Analysis, array: ArrayVariable): string | undefined {
  const { objects, functions } = link.program;
  const names = ({ references }: { references: string[] }): boolean =>
    !('local' in array) && references.includes(array.id);
  const holder = [...objects.values()].find(names);
  if (holder) return `${holder.name} holds its address`;
  if (!hasBracedRows(sources, array)) return 'its initialiser has no braces around each row';
  if (isDeclaredUnused(link.program, sources, array)) return 'a file declares it without using it';

  const subject: NamedArray = {
    lengths: dimensionsOf(array.type).map(({ length }) => length),
    isNamedBy: (each) =>
      'local' in array
        ? isLocal(each, array.local)
        : each.kind === 'object' && each.id === array.id,
  };
  const users = 'local' in array ? [array.owner] : [...functions.values()].filter(names);
  const use = users.map(({ body }) => body && useOfShape(body, subject)).find(Boolean);
  if (!use) return undefined;
  const line = sources.read(use.span.file)?.positionAt(use.span.start).line;
  return `${nameOf(use.span.file)}:${line} uses it as a whole, through a pointer or across rows`;
}

/** Such a declaration is not in the model, and would be left with the old rows. */
function isDeclaredUnused({ units }: CProgram, sources: Sources, array: ArrayVariable): boolean {
  if ('local' in array || array.static) return false;
  const known = units
    .flatMap((unit) => unit.objectDeclarations)
    .filter(({ id }) => id === array.id);
  const files = new Set(units.flatMap((unit) => unit.files));
  return [...files]
    .filter((file) => !known.some(({ span }) => span.file === file))
    .map((file) => fileText(sources, file))
    .filter((text) => mentions(text, array.name))
    .flatMap((text) => withoutCommentsAndStrings(text).match(/\bextern\b[^;(]*;/g) ?? [])
    .some((declaration) => mentions(declaration, array.name));
}

/** An initialiser without inner braces would fill longer rows differently. */
function hasBracedRows(sources: Sources, array: ArrayVariable): boolean {
  const declaration =
    'local' in array
      ? statementsOf(array.owner.body).find(
          (each) => each.kind === 'declare' && each.variable === array.local,
        )
      : { initializer: array.initializer, span: array.declarationSpan };
  if (!declaration || !('initializer' in declaration) || isZeroed(declaration.initializer))
    return true;
  const [{ length: rows }, ...inner] = dimensionsOf(array.type);
  const text = withoutCommentsAndStrings(textAt(sources, declaration.span));
  const outside = text.replace(/\{[^{}]*\}/g, '@');
  const written = /=\s*\{([\s,@]*)\}\s*;?\s*$/.exec(outside)?.[1];
  const isOnlyDeclarator = outside.split('=').length === 2;
  const holdsScalars = inner.length === 1 && inner[0].element.kind !== 'record';
  return rows !== undefined && holdsScalars && isOnlyDeclarator && written !== undefined;
}

/** Not a typedef's dimension, and not one that a macro writes. */
function isOwnDimension(sources: Sources, length: Span, name: Span): boolean {
  if (length.file !== name.file || length.start < name.end) return false;
  const text = fileText(sources, name.file);
  const before = text.slice(name.end, length.start);
  const after = text.slice(length.end, text.indexOf(']', length.end));
  return /^(\s*\[[^\]]*\])*\s*\[\s*$/.test(before) && after.trim() === '';
}
