import type { Analysis } from '../../analysis/analysis';
import type { CType, Expression, Field, RecordType } from '../../c/model';
import { initializerValues, visitOperands } from '../../c/walk';
import type { TextEdit } from '../../project/source';
import type { Obstacle } from '../fix';
import { sameStart } from '../linking/script-edits';
import { witnessOfRecord } from '../safety/record-shape';
import { dimensionsOf } from '../safety/syntax';
import { inactiveMention, unreadMention } from '../safety/unread-text';
import { increased } from '../text/increased';
import { isOwnDimension, witnessOfUse } from './array-shape';

/** The edit that lengthens the rows of a matrix inside a structure. */
export function lengthenMemberRows(
  analysis: Analysis,
  record: RecordType,
  field: Field,
  elements: number,
): TextEdit | Obstacle {
  const length = dimensionsOf(field.type).at(-1)?.lengthSpan;
  if (!length || !isOwnDimension(analysis.sources, length, field.span))
    return { obstacle: `The length of the rows of ${field.name} cannot be edited.` };
  const hasTheseRows = (type: CType): boolean =>
    dimensionsOf(type).some(({ lengthSpan }) => lengthSpan && sameStart(lengthSpan, length));
  const isMeasured = analysis.link.program.units
    .flatMap((unit) => unit.sizeofUses)
    .some(({ type }) => hasTheseRows(type));
  const witness = isMeasured
    ? 'sizeof measures it'
    : (witnessOfRecord(analysis, record) ?? witnessOfMember(analysis, field));
  if (witness !== undefined) return { obstacle: `${field.name} must keep its shape: ${witness}.` };
  return increased(analysis, length, elements);
}

function witnessOfMember(analysis: Analysis, field: Field): string | undefined {
  const { objects, functions } = analysis.link.program;
  const isNamedBy = (each: Expression): boolean =>
    each.kind === 'member' && sameStart(each.field.span, field.span);
  const holder = [...objects.values()].find(({ initializer }) => {
    const parts: Expression[] = [];
    for (const value of initializerValues(initializer))
      visitOperands(value, (each) => parts.push(each));
    return parts.some(isNamedBy);
  });
  if (holder) return `${holder.name} holds its address`;
  const named = { name: field.name, file: field.span.file, static: false };
  const lengths = dimensionsOf(field.type).map(({ length }) => length);
  const subject = { lengths, isNamedBy, handovers: new Set<Expression>() };
  return (
    unreadMention(analysis, named) ??
    inactiveMention(analysis, named) ??
    witnessOfUse(analysis.sources, [...functions.values()], subject)
  );
}
