import type { Analysis } from '../../analysis/analysis';
import type { ArrayType, CObject, CType, Expression, Statement } from '../../c/model';
import { expressionsOf, operandsOf, visitStatements } from '../../c/walk';
import type { Sources, Span, TextEdit } from '../../project/source';

/** An array type and those nested in it, outermost first. */
export function dimensionsOf(type: CType): ArrayType[] {
  return type.kind === 'array' ? [type, ...dimensionsOf(type.element)] : [];
}

/**
 * Edits that add elements to one dimension in every declaration of an array. Absent where one of
 * them cannot be edited, or where `sizeof` or text that we do not understand could see the change.
 */
export function lengthen(
  analysis: Analysis,
  object: CObject,
  dimension: number,
  elements: number,
): TextEdit[] | undefined {
  const { units } = analysis.link.program;
  const isMeasured = units.some((unit) =>
    unit.sizeofUses.some((use) => use.object === object.id && use.type.kind === 'array'),
  );
  if (isMeasured || isNamedInUnreadText(analysis, object)) return undefined;

  const edits = new Map<string, TextEdit>();
  const declarations = units
    .flatMap((unit) => unit.objectDeclarations)
    .filter(({ id }) => id === object.id);
  for (const { type, span, declarationSpan } of declarations) {
    const lengthSpan = dimensionsOf(type).at(dimension)?.lengthSpan;
    const written = lengthSpan && textOf(analysis.sources, lengthSpan).trim();
    const isDefinition = span.file === object.span.file && span.start === object.span.start;
    // `extern float x[];` suits any length.
    if (!written && dimension === 0 && !isDefinition && type.kind === 'array') continue;
    if (
      !lengthSpan ||
      !written ||
      !isOwnDimension(analysis.sources, lengthSpan, span, declarationSpan)
    ) {
      return undefined;
    }
    const text = `${needsParentheses(written) ? `(${written})` : written} + ${elements}`;
    edits.set(`${lengthSpan.file}:${lengthSpan.start}`, { span: lengthSpan, text });
  }
  return edits.size > 0 ? [...edits.values()] : undefined;
}

/** Whether the program only ever reaches single elements, with one subscript for each dimension. */
export function isOnlySubscripted({ link }: Analysis, object: CObject): boolean {
  const { objects, functions } = link.program;
  const names = ({ references }: { references: string[] }): boolean =>
    references.includes(object.id);
  if ([...objects.values()].some(names) || !isZeroed(object)) return false;
  const rank = dimensionsOf(object.type).length;

  const isSound = (expression: Expression, parent?: Expression): boolean => {
    if (expression.kind === 'object') return expression.id !== object.id;
    const indices = subscriptsOf(expression, object);
    if (indices?.length !== rank)
      return operandsOf(expression).every((inner) => isSound(inner, expression));
    return (
      parent?.kind !== 'address' && !isFlatWalk(indices) && indices.every((index) => isSound(index))
    );
  };
  return [...functions.values()].filter(names).every(({ body }) =>
    statementsOf(body)
      .flatMap(expressionsOf)
      .every((root) => isSound(root)),
  );
}

export function textOf(sources: Sources, { file, start, end }: Span): string {
  return sources.read(file)?.text.slice(start, end) ?? '';
}

/** Outermost first; absent where the expression is not `object[…]…[…]`. */
function subscriptsOf(expression: Expression, object: CObject): Expression[] | undefined {
  if (expression.kind === 'object') return expression.id === object.id ? [] : undefined;
  if (expression.kind !== 'deref' || expression.pointer.kind !== 'offset') return undefined;
  const { pointer, index } = expression.pointer;
  const outer = pointer.kind === 'address' ? subscriptsOf(pointer.operand, object) : undefined;
  return outer && [...outer, index];
}

/** `m[0][i]` is a common way to run through all rows. */
function isFlatWalk(indices: readonly Expression[]): boolean {
  const isZero = (index: Expression): boolean => index.kind === 'constant' && index.value === 0;
  return indices.slice(0, -1).every(isZero) && indices[indices.length - 1].kind !== 'constant';
}

/** An initialiser without inner braces would fill longer rows differently. */
function isZeroed({ initializer = [] }: CObject): boolean {
  return initializer.every((part) =>
    part.kind === 'numbers'
      ? Array.from(part.values).every((value) => value === 0)
      : part.value.kind === 'constant' && part.value.value === 0,
  );
}

/** Not a typedef's dimension, and not one that a macro writes. */
function isOwnDimension(sources: Sources, length: Span, name: Span, declaration: Span): boolean {
  if (length.file !== name.file || length.start < name.end || length.end > declaration.end)
    return false;
  const before = textOf(sources, { ...length, start: name.end, end: length.start });
  const after = textOf(sources, { ...length, start: length.end, end: declaration.end });
  return /\[\s*$/.test(before) && /^\s*\]/.test(after);
}

function needsParentheses(written: string): boolean {
  return /[<>&|^?=]/.test(written);
}

/** Assembly and code that did not parse may use the array in any way. */
export function isNamedInUnreadText(
  { project, sources, link }: Analysis,
  object: CObject,
): boolean {
  const unread: Span[] = link.program.units.flatMap((unit) => [
    ...unit.problems.map(({ span }) => span),
    ...unit.functions.flatMap(({ body, declarationSpan }) => {
      if (!body) return textOf(sources, declarationSpan).includes('{') ? [declarationSpan] : [];
      return statementsOf(body).flatMap(({ kind, span }) => (kind === 'opaque' ? [span] : []));
    }),
  ]);
  const assembly = object.static ? [] : project.assemblyFiles;
  const wholeFiles = assembly.map((file) => ({ file, start: 0, end: Infinity }));
  return [...unread, ...wholeFiles].some((span) =>
    textOf(sources, span)
      .split(/[^\w$]+/)
      .some((word) => word === object.name || word === `_${object.name}`),
  );
}

export function statementsOf(body: Statement | undefined): Statement[] {
  const statements: Statement[] = [];
  if (body) visitStatements(body, (statement) => statements.push(statement));
  return statements;
}
