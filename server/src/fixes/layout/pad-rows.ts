import type { Analysis } from '../../analysis/analysis';
import { counted, listed } from '../../analysis/wording';
import { elementOf } from '../../c/types/types';
import type { TextEdit } from '../../project/source';
import { isObstacle, type Fixer, type Obstacle, type Proposal } from '../fix';
import { dimensionsOf } from '../safety/syntax';
import { collisionOf, type Scene } from '../scene';
import { lengthenRows, type ArrayVariable } from './array-shape';
import { collidingArrays, COLLISIONS, offsetsFor } from './colliding';
import { lengthenMemberRows } from './member-rows';
import { recordsInUse } from './pad-members';

/** Lengthens the rows of matrices, so that the elements of a column fall in different sets. */
export const padRows: Fixer = {
  rules: COLLISIONS,
  *propose(finding, analysis) {
    const scene = collisionOf(finding, analysis);
    if (!scene) return;
    const matrices: ArrayVariable[] = [];
    for (const matrix of collidingArrays(scene).filter(
      ({ type }) => dimensionsOf(type).length > 1,
    )) {
      const proposal = padded(analysis, [matrix], 1);
      if (isObstacle(proposal)) yield proposal;
      else matrices.push(matrix);
    }
    if (matrices.length > 0) {
      for (const bytes of offsetsFor(scene)) yield padded(analysis, matrices, bytes);
    }
    yield* paddedMembers(scene);
  },
};

function* paddedMembers(scene: Scene): Iterable<Proposal | Obstacle> {
  const members = recordsInUse(scene).flatMap(({ record, fields }) =>
    fields.filter(({ type }) => dimensionsOf(type).length > 1).map((field) => ({ record, field })),
  );
  for (const bytes of offsetsFor(scene)) {
    const names: string[] = [];
    const edits: TextEdit[] = [];
    for (const { record, field } of members) {
      const elements = Math.ceil(bytes / elementOf(field.type).size);
      const edit = lengthenMemberRows(scene.analysis, record, field, elements);
      if (isObstacle(edit)) {
        yield edit;
        continue;
      }
      names.push(field.name);
      edits.push(edit);
    }
    if (edits.length === 0) return;
    yield { title: `Pad the rows of ${listed(names)} by ${counted(bytes, 'byte')}`, edits };
  }
}

function padded(analysis: Analysis, matrices: ArrayVariable[], bytes: number): Proposal | Obstacle {
  // Matrices that go to one function bring the same edits.
  const edits = new Map<string, TextEdit>();
  const additions = new Set<number>();
  for (const matrix of matrices) {
    const elements = Math.ceil(bytes / elementOf(matrix.type).size);
    const lengthened = lengthenRows(analysis, matrix, elements);
    if (isObstacle(lengthened)) return lengthened;
    for (const edit of lengthened) edits.set(`${edit.span.file}:${edit.span.start}`, edit);
    additions.add(elements);
  }
  const amount =
    additions.size === 1 ? counted([...additions][0], 'element') : counted(bytes, 'byte');
  return {
    title: `Pad the rows of ${listed(matrices.map(({ name }) => name))} by ${amount}`,
    edits: [...edits.values()],
  };
}
