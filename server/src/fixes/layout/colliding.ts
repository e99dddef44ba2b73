import type { CObject } from '../../c/model';
import type { RuleId } from '../../rules/finding';
import { dimensionsOf } from '../safety/syntax';
import type { Scene } from '../scene';
import type { ArrayVariable } from './array-shape';

/** Arrays start on a doubleword, so this is the least by which one can move. */
export const DOUBLEWORD = 8;

/** The findings that come from where data lies within its memory. */
export const COLLISIONS: readonly RuleId[] = [
  'l1d-thrashing',
  'l1d-conflict',
  'l2-conflict',
  'l1d-bank-conflict',
];

/** The objects at fault that the project defines, in address order. */
export function collidingObjects({ finding, analysis: { link, layout } }: Scene): CObject[] {
  const addressOf = ({ id }: CObject): number => layout.symbols.get(id)?.address ?? 0;
  return finding.symbols
    .flatMap((id) => link.program.objects.get(id) ?? [])
    .filter(({ defined, literal }) => defined && !literal)
    .sort((a, b) => addressOf(a) - addressOf(b));
}

/** The static arrays at fault, and the automatic ones of the calls that lead to the loop. */
export function collidingArrays(scene: Scene): ArrayVariable[] {
  const { analysis, device, shares, touched } = scene;
  const usesStack = touched.some(({ subject }) => subject.name.endsWith('(stack)'));
  const scopes = shares.flatMap(({ run, rows }) => rows.flatMap((row) => run.rows[row].scopes));
  const owners = [...new Set(scopes.map((scope) => scope.function))].flatMap(
    (id) => analysis.link.program.functions.get(id) ?? [],
  );
  const automatic = owners.flatMap((owner) =>
    owner.locals.map((local) => ({ ...local, local, owner })),
  );
  return [...collidingObjects(scene), ...(usesStack ? automatic : [])].filter(
    ({ type }) => dimensionsOf(type).length > 0 && type.size > device.l1d.lineBytes,
  );
}

/**
 * Offsets worth trying, in bytes, the plainest first. A whole line changes the set but keeps the
 * bank, so it also comes with doublewords added.
 */
export function offsetsFor({ finding: { rule, stalls }, device }: Scene): number[] {
  const widest = Math.max(DOUBLEWORD, device.issue.widestLoad);
  if (rule === 'l1d-bank-conflict')
    return [...new Set([DOUBLEWORD, 2 * DOUBLEWORD, widest, 3 * DOUBLEWORD])];
  const inL2 = rule === 'l2-conflict' || stalls?.covers.includes('l2-conflict');
  const line = inL2 ? device.l2.lineBytes : device.l1d.lineBytes;
  return [0, 1, 2, 3].map((doublewords) => line + doublewords * DOUBLEWORD);
}
