import { byteSize, listed } from '../../analysis/wording';
import type { Expression } from '../../c/model';
import type { TextEdit } from '../../project/source';
import { isObstacle, type Obstacle, type Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { numberOf } from '../safety/counted-loop';
import { allExpressionsOf, bodiesOf, dimensionsOf } from '../safety/syntax';
import type { Scene } from '../scene';
import { increased } from '../text/increased';
import { encloses } from '../text/lines';
import { lengthen } from './array-shape';
import { collidingArrays } from './colliding';

/** Which argument gives the size. That of `calloc` counts elements. */
export const SIZE_ARGUMENTS = new Map([
  ['malloc', 0],
  ['calloc', 0],
  ['memalign', 1],
  ['MEM_alloc', 1],
  ['MEM_calloc', 1],
  ['Memory_alloc', 1],
  ['Memory_calloc', 1],
]);

interface Growth {
  name: string;
  edits: TextEdit[];
}

/**
 * For what no pragma can place: heap blocks, automatic arrays and static locals. Spare elements at
 * the end push whatever follows, and all get them, as any may come first.
 */
export function* lengthenBuffers(scene: Scene, bytes: number): Iterable<Proposal | Obstacle> {
  const results = [...longerArrays(scene, bytes), ...longerBlocks(scene, bytes)];
  const grown = results.filter((each): each is Growth => !isObstacle(each));
  yield* results.filter(isObstacle).slice(0, 1);
  if (grown.length === 0) return;
  const title = `Lengthen ${listed([...new Set(grown.map(({ name }) => name))])} by ${byteSize(bytes)}`;
  yield { title, edits: grown.flatMap(({ edits }) => edits) };
}

function longerArrays(scene: Scene, bytes: number): (Growth | Obstacle)[] {
  const arrays = collidingArrays(scene);
  if (arrays.length < 2) return [];
  return arrays.flatMap((array) => {
    const [{ element }] = dimensionsOf(array.type);
    if (element.size > bytes) return [];
    const edits = lengthen(scene.analysis, array, 0, Math.ceil(bytes / element.size));
    return isObstacle(edits) ? edits : { name: array.name, edits };
  });
}

function longerBlocks({ analysis, touched }: Scene, bytes: number): Growth[] {
  const blocks = touched
    .map(({ subject }) => subject)
    .filter(({ name }) => name.endsWith('(heap)'));
  if (new Set(blocks.map(({ key }) => key)).size < 2) return [];
  const expressions = bodiesOf(analysis.link.program).flatMap(allExpressionsOf);
  return expressions.flatMap((call) => {
    if (call.kind !== 'call' || call.callee.kind !== 'function') return [];
    const block = blocks.find(({ span }) => span && encloses(call.span, span));
    const size: Expression | undefined = call.arguments[SIZE_ARGUMENTS.get(call.callee.id) ?? -1];
    if (!block || !size || !textAt(analysis.sources, call.span).startsWith(call.callee.id))
      return [];
    const unit = call.callee.id === 'calloc' ? numberOf(call.arguments[1]) : 1;
    if (!unit || unit > bytes) return [];
    const edit = increased(analysis, size.span, Math.ceil(bytes / unit));
    return { name: block.name.replace(' (heap)', ''), edits: [edit] };
  });
}
