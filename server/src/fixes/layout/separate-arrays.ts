import { isObstacle, type Fixer, type Obstacle, type Proposal } from '../fix';
import { collisionOf, type Scene } from '../scene';
import { memberFor, type Member } from './arrange/member';
import { proposalsFor } from './arrange/proposals';
import { searchPlans, spaced } from './arrange/search';
import { MAX_MEMBERS, movableAmong, packedPlans } from './arrange/seeds';
import { collidingObjects, COLLISIONS, DOUBLEWORD, offsetsFor } from './colliding';
import { lengthenBuffers } from './lengthen-buffers';

/** Plans scored for one finding. Most searches end after three or four. */
const EFFORT = 40;
/** A plan that the screen finds to save less of the avoidable stalls would fail its proof. */
const MIN_SHARE_SAVED = 0.4;

/** Moves arrays against each other, so that elements used together fall in different sets or banks. */
export const separateArrays: Fixer = {
  rules: COLLISIONS,
  *propose(finding, analysis) {
    const scene = collisionOf(finding, analysis);
    if (!scene) return;
    const culprits = collidingObjects(scene).map(({ id }) => memberFor(analysis, id));
    const members = culprits.filter((each): each is Member => !isObstacle(each));
    if (collidesWithOthers(scene)) {
      yield* culprits.filter(isObstacle).slice(0, 1);
      yield* rearranged(scene, members.slice(0, MAX_MEMBERS));
    }
    if (
      members.length === culprits.length &&
      !usesDynamicMemory(scene) &&
      analysis.link.script.files.length > 0
    )
      return;
    for (const bytes of offsetsFor(scene)) yield* lengthenBuffers(scene, bytes);
  },
};

function* rearranged(scene: Scene, culprits: Member[]): Iterable<Proposal | Obstacle> {
  const { analysis, device, finding, touched } = scene;
  if (culprits.length === 0) return;
  const bystanders = touched
    .filter(({ low, end }) => end - low > device.l1d.lineBytes)
    .flatMap(({ subject }) => subject.symbol ?? [])
    .filter((id) => !finding.symbols.includes(id));
  const all = [...culprits, ...movableAmong(analysis, bystanders)].slice(0, MAX_MEMBERS);
  const seeds = [...packedPlans(culprits, device), ...packedPlans(all, device)];
  const bankOnly = finding.stalls?.covers.includes('l1d-bank-conflict') ? [DOUBLEWORD] : [];
  const plans = searchPlans(analysis, device, {
    seeds,
    gaps: [...bankOnly, ...offsetsFor(scene)],
    destinationsOf: () => [],
    effort: EFFORT,
  });
  const promising = plans.filter(
    ({ saved }) => saved >= MIN_SHARE_SAVED * (finding.stalls?.avoidable ?? 0),
  );
  if (promising.length === 0)
    yield { obstacle: 'No order or spacing of these arrays removes the stalls.' };
  const [best, ...others] = promising.map(({ plan }) => plan);
  if (!best) return;
  // The compiler pairs accesses by the alignments it sees, and the screen still saw the old ones.
  const [, staggered] = spaced(best, device.l1d.lineBytes + DOUBLEWORD, device);
  const changesPairs = best.some(({ member, alignment }) => alignment !== member.alignment);
  for (const plan of [best, ...(changesPairs ? [staggered] : []), ...others]) {
    yield* proposalsFor(analysis, device, plan);
  }
}

/** An array that only collides with itself gains nothing by moving. */
function collidesWithOthers(scene: Scene): boolean {
  return scene.finding.symbols.length > 1 || usesDynamicMemory(scene);
}

function usesDynamicMemory({ touched, device }: Scene): boolean {
  return touched.some(
    ({ subject, low, end }) => subject.symbol === undefined && end - low > device.l1d.lineBytes,
  );
}
