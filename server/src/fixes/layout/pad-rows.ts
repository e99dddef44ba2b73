import type { Analysis } from '../../analysis/analysis';
import { counted, listed } from '../../analysis/wording';
import type { CObject } from '../../c/model';
import type { Fixer, Proposal } from '../fix';
import { dimensionsOf, isOnlySubscripted, lengthen } from './array-shape';
import { collidingObjects, DOUBLEWORD, offsetsFor } from './colliding';

/** Lengthens the rows of matrices, so that the elements of a column fall in different sets. */
export const padRows: Fixer = {
  rules: ['l1d-thrashing', 'l1d-conflict', 'l2-conflict', 'l1d-bank-conflict'],
  *propose(finding, analysis) {
    const device = analysis.target?.device;
    const matrices = collidingObjects(finding, analysis).filter(
      (object) => dimensionsOf(object.type).length > 1 && isOnlySubscripted(analysis, object),
    );
    if (!device || matrices.length === 0) return;
    const choices =
      matrices.length === 1 ? [matrices] : [...matrices.map((one) => [one]), matrices];
    for (const bytes of new Set([...offsetsFor(finding, device), DOUBLEWORD])) {
      for (const chosen of choices) yield* padded(analysis, chosen, bytes);
    }
  },
};

function padded(analysis: Analysis, matrices: CObject[], bytes: number): Proposal[] {
  const edits = [];
  const additions = new Set<number>();
  for (const matrix of matrices) {
    const dimensions = dimensionsOf(matrix.type);
    const elements = Math.ceil(bytes / dimensions[dimensions.length - 1].element.size);
    const lengthened = lengthen(analysis, matrix, dimensions.length - 1, elements);
    if (!lengthened) return [];
    edits.push(...lengthened);
    additions.add(elements);
  }
  const amount =
    additions.size === 1 ? counted([...additions][0], 'element') : counted(bytes, 'byte');
  return [
    { title: `Pad the rows of ${listed(matrices.map(({ name }) => name))} by ${amount}`, edits },
  ];
}
