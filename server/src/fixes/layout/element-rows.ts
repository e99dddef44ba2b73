import { withoutConversions } from '../../access/lower/types';
import type { Analysis } from '../../analysis/analysis';
import type { CObject, Expression } from '../../c/model';
import type { TextEdit } from '../../project/source';
import { textAt } from '../linking/script-edits';
import { allExpressionsOf, bodiesOf, dimensionsOf } from '../safety/syntax';
import { fileText, insertion } from '../text/lines';
import { isOwnDimension } from './array-shape';

export interface ArrayUses {
  /** Every mention of the array in a function. */
  names: Expression[];
  /** Those that are written out as `name[…]`, with their subscripts. */
  elements: Expression[];
  /** The addresses of those elements. */
  addresses: Expression[];
}

export function usesOf({ link, sources }: Analysis, { id, name }: CObject): ArrayUses {
  const all = bodiesOf(link.program).flatMap(allExpressionsOf);
  const isArray = (each: Expression): boolean => each.kind === 'object' && each.id === id;
  const subscripted = new RegExp(`^${name}\\s*\\[[^]*\\]$`);
  const elements = all.filter((each) => {
    if (each.kind !== 'deref' || each.pointer.kind !== 'offset') return false;
    const base = withoutConversions(each.pointer.pointer);
    return (
      base.kind === 'address' &&
      isArray(base.operand) &&
      subscripted.test(textAt(sources, each.span))
    );
  });
  const addresses = all.filter(
    (each) => each.kind === 'address' && elements.includes(each.operand),
  );
  return { names: all.filter(isArray), elements, addresses };
}

/**
 * `counts[n]` becomes `counts[n][length]`, and each element `counts[i][0]`. Whether that is safe is
 * for the caller to say. Undefined where a declaration cannot be edited.
 */
export function elementsAsRows(
  { link, sources }: Analysis,
  array: CObject,
  { elements }: ArrayUses,
  length: number,
): TextEdit[] | undefined {
  const edits = elements.map(({ span }) => insertion(span.file, span.end, '[0]'));
  for (const { id, type, span } of link.program.units.flatMap((unit) => unit.objectDeclarations)) {
    if (id !== array.id) continue;
    const written = dimensionsOf(type).at(0)?.lengthSpan;
    if (!written || !isOwnDimension(sources, written, span)) return undefined;
    const end = fileText(sources, span.file).indexOf(']', written.end) + 1;
    edits.push(insertion(span.file, end, `[${length}]`));
  }
  return [...new Map(edits.map((edit) => [`${edit.span.file} ${edit.span.start}`, edit])).values()];
}
