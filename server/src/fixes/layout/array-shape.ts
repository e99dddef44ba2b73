import type { Analysis } from '../../analysis/analysis';
import type { CFunction, CObject, CProgram, CType, Expression, LocalVariable } from '../../c/model';
import { nameOf } from '../../project/paths';
import type { Sources, Span, TextEdit } from '../../project/source';
import { isObstacle, type Obstacle } from '../fix';
import { textAt } from '../linking/script-edits';
import { isLocal } from '../safety/counted-loop';
import { useOfShape, type NamedArray } from '../safety/subscripts';
import { allExpressionsOf, bodiesOf, dimensionsOf, isZeroed, statementsOf } from '../safety/syntax';
import { inactiveMention, unreadMention } from '../safety/unread-text';
import { increased } from '../text/increased';
import { encloses, fileText, withoutCommentsAndStrings } from '../text/lines';
import { mentions } from '../text/names';
import { rowFamilyOf, rowLengthsOf, type RowFamily, type RowParameter } from './row-parameters';

/** A static or an automatic array. */
export type ArrayVariable = CObject | (LocalVariable & { local: LocalVariable; owner: CFunction });

/** Edits that add elements to one dimension in every declaration of an array. */
export function lengthen(
  analysis: Analysis,
  array: ArrayVariable,
  dimension: number,
  elements: number,
  handovers: ReadonlySet<Expression> = new Set(),
): TextEdit[] | Obstacle {
  const witness =
    witnessOfSize(analysis, array) ??
    (dimension > 0 ? witnessOfRows(analysis, array, handovers) : undefined);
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
    edits.set(`${lengthSpan.file}:${lengthSpan.start}`, increased(analysis, lengthSpan, elements));
  }
  return [...edits.values()];
}

/** Lengthens the rows of a matrix, of the parameters that it goes to, and of all else that goes to those. */
export function lengthenRows(
  analysis: Analysis,
  matrix: ArrayVariable,
  elements: number,
  harmless: Iterable<Expression> = [],
): TextEdit[] | Obstacle {
  const family = rowFamilyOf(analysis, matrix);
  const handovers = new Set([...family.handovers, ...harmless]);
  const last = dimensionsOf(matrix.type).length - 1;
  const results = [
    ...family.arrays.map((array) => lengthen(analysis, array, last, elements, handovers)),
    ...family.parameters.map((parameter) => {
      const witness = witnessOfParameter(analysis, parameter, family);
      const spans = witness === undefined ? rowLengthsOf(analysis, parameter) : undefined;
      const reason = witness ?? `not every mention of ${parameter.owner.name} can be edited`;
      const obstacle = `${matrix.name} must keep its shape: ${reason}.`;
      return spans?.map((span) => increased(analysis, span, elements)) ?? { obstacle };
    }),
  ];
  return results.find(isObstacle) ?? results.flatMap((each) => (isObstacle(each) ? [] : each));
}

function witnessOfParameter(
  analysis: Analysis,
  { owner, local }: RowParameter,
  { handovers, mixed }: RowFamily,
): string | undefined {
  if (mixed) return `${mixed.owner.name} is also given rows that cannot be padded`;
  const isMeasured = analysis.link.program.units
    .flatMap((unit) => unit.sizeofUses)
    .some(({ type, span }) => type.kind === 'array' && encloses(owner.declarationSpan, span));
  if (isMeasured) return 'sizeof measures it';
  const rows = local.type.kind === 'pointer' ? dimensionsOf(local.type.target) : [];
  const subject: NamedArray = {
    lengths: [undefined, ...rows.map(({ length }) => length)],
    isNamedBy: (each) => isLocal(each, local),
    handovers,
  };
  const named = { name: local.name, file: owner.file, static: true };
  return (
    unreadMention(analysis, owner) ??
    unreadMention(analysis, named) ??
    inactiveMention(analysis, named) ??
    witnessOfUse(analysis.sources, [owner], subject)
  );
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
  const isSteppedOver = bodiesOf(analysis.link.program)
    .flatMap(allExpressionsOf)
    .some((each) => stepsOver(each, array));
  if (isSteppedOver) return 'its end is found from its address';
  const named = 'local' in array ? { ...array, file: array.owner.file, static: true } : array;
  return unreadMention(analysis, named) ?? inactiveMention(analysis, named);
}

/** `&x + 1` and `(&x)[1]` measure an array as `sizeof` does. */
function stepsOver(expression: Expression, array: ArrayVariable): boolean {
  if (expression.kind !== 'offset' || expression.pointer.kind !== 'address') return false;
  const { operand, type } = expression.pointer;
  const isWhole =
    type.kind === 'pointer' && dimensionsOf(type.target).length === dimensionsOf(array.type).length;
  return isWhole && isNameOf(operand, array);
}

function isNameOf(expression: Expression, array: ArrayVariable): boolean {
  return 'local' in array
    ? isLocal(expression, array.local)
    : expression.kind === 'object' && expression.id === array.id;
}

function witnessOfRows(
  { link, sources }: Analysis,
  array: ArrayVariable,
  handovers: ReadonlySet<Expression>,
): string | undefined {
  const { objects, functions } = link.program;
  const names = ({ references }: { references: string[] }): boolean =>
    !('local' in array) && references.includes(array.id);
  const holder = [...objects.values()].find(names);
  if (holder) return `${holder.name} holds its address`;
  if (!hasBracedRows(sources, array)) return 'its initialiser has no braces around each row';
  if (isDeclaredUnused(link.program, sources, array)) return 'a file declares it without using it';

  const subject: NamedArray = {
    lengths: dimensionsOf(array.type).map(({ length }) => length),
    isNamedBy: (each) => isNameOf(each, array),
    handovers,
  };
  const users = 'local' in array ? [array.owner] : [...functions.values()].filter(names);
  return witnessOfUse(sources, users, subject);
}

export function witnessOfUse(
  sources: Sources,
  users: CFunction[],
  subject: NamedArray,
): string | undefined {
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
export function isOwnDimension(sources: Sources, length: Span, name: Span): boolean {
  if (length.file !== name.file || length.start < name.end) return false;
  const text = fileText(sources, name.file);
  const before = text.slice(name.end, length.start);
  const after = text.slice(length.end, text.indexOf(']', length.end));
  return /^(\s*\[[^\]]*\])*\s*\[\s*$/.test(before) && after.trim() === '';
}
