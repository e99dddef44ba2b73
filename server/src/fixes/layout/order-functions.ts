import { isObstacle, type Fixer } from '../fix';
import { collisionOf } from '../scene';
import { memberFor } from './arrange/member';
import { proposalsFor } from './arrange/proposals';
import { symbolOfRow } from './arrange/screen';
import { searchPlans } from './arrange/search';
import { movableAmong, packedPlans } from './arrange/seeds';

/** Plans scored for one finding. Where all the code of the loop fits, the first cures it. */
const EFFORT = 8;

/** Puts the functions of a loop next to each other, so that they take different lines of L1P. */
export const orderFunctions: Fixer = {
  rules: ['l1p-conflict'],
  *propose(finding, analysis) {
    const scene = collisionOf(finding, analysis);
    if (!scene) return;
    const { device, shares } = scene;
    const isCode = (id: string): boolean => analysis.link.program.functions.has(id);
    const inLoop = shares.flatMap(({ run, rows }) =>
      rows.flatMap((row) => symbolOfRow(run, row) ?? []),
    );
    // Those at fault alone might land on the other functions of the loop.
    const members = movableAmong(analysis, [...finding.symbols, ...inLoop].filter(isCode));
    yield* finding.symbols.map((id) => memberFor(analysis, id)).filter(isObstacle);
    if (members.length < 2) return;
    const culprits = members.filter(({ placed }) => finding.symbols.includes(placed.id));
    const seeds = [culprits, members].flatMap((chosen) => packedPlans(chosen, device));
    const plans = searchPlans(analysis, device, {
      seeds,
      gaps: [],
      destinationsOf: () => [],
      effort: EFFORT,
    });
    if (plans.length === 0) yield { obstacle: 'No order of these functions removes the stalls.' };
    for (const { plan } of plans) yield* proposalsFor(analysis, device, plan);
  },
};
