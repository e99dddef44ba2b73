import type { Analysis } from '../../analysis/analysis';
import type { CObject, CProgram, Expression } from '../../c/model';
import { expressionsOf, operandsOf } from '../../c/walk';
import type { TextEdit } from '../../project/source';
import { isNamedInUnreadText, isOnlySubscripted, statementsOf, textOf } from './array-shape';

/**
 * Edits that lower alignments above `bytes`, which would pull a moved array back into its sets.
 * Absent where there is none, or where something may rely on one, as circular addressing does.
 */
export function relaxAlignment(
  analysis: Analysis,
  objects: readonly CObject[],
  bytes: number,
): TextEdit[] | undefined {
  const edits: TextEdit[] = [];
  for (const object of objects) {
    if (!object.align || object.align.bytes <= bytes) continue;
    const { span } = object.align;
    // An alignment that comes from a typedef has the span of the object's name.
    const isWrittenHere = span.file === object.file && span.start !== object.span.start;
    const isOwnNumber = isWrittenHere && /^[\w\s*<]+$/.test(textOf(analysis.sources, span));
    if (!isOwnNumber || mayRelyOnAlignment(analysis, object)) return undefined;
    edits.push({ span, text: String(bytes) });
  }
  return edits.length > 0 ? edits : undefined;
}

function mayRelyOnAlignment(analysis: Analysis, object: CObject): boolean {
  if (isNamedInUnreadText(analysis, object)) return true;
  if (isOnlySubscripted(analysis, object)) return false;
  const { program } = analysis.link;
  return [...program.functions.values()]
    .flatMap(({ body }) => statementsOf(body))
    .flatMap(expressionsOf)
    .some((expression) => exposesAddress(program, expression));
}

/** Whether any pointer becomes a number, or goes where we cannot follow it. */
function exposesAddress(program: CProgram, expression: Expression): boolean {
  const isPointer = ({ type }: Expression): boolean => type.kind === 'pointer';
  if (
    expression.kind === 'convert' &&
    expression.type.kind === 'integer' &&
    isPointer(expression.operand)
  ) {
    return true;
  }
  if (expression.kind === 'call') {
    const { callee } = expression;
    const hasSource =
      callee.kind === 'function' && program.functions.get(callee.id)?.body !== undefined;
    if (!hasSource && expression.arguments.some(isPointer)) return true;
  }
  return operandsOf(expression).some((operand) => exposesAddress(program, operand));
}
