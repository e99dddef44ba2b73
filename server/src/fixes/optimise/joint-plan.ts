import type { Device } from '#simcore/devices/device';
import { wholeRun } from '../../analysis/estimates';
import type { Proposal } from '../fix';
import { atHome, inSourceOrder, type Plan } from '../layout/arrange/plan';
import { proposalsFor } from '../layout/arrange/proposals';
import { searchPlans } from '../layout/arrange/search';
import {
  destinationFinder,
  movableAmong,
  packedPlans,
  promotedPlans,
  stallsBySymbol,
} from '../layout/arrange/seeds';
import { COLLISIONS, DOUBLEWORD } from '../layout/colliding';
import { isReal, type Checked } from '../trial';

/** Plans scored in one search: a few seconds on a project of usual size. */
const EFFORT = 96;
/** The best plans, of those that the screen ranks, that are written out and proven. */
const FINALISTS = 2;

/**
 * Searches order, offsets, banks and memories together, for all that collides in any entry and all
 * that stalls in a slower memory than it need.
 */
export function jointProposals(
  { analysis, findings }: Checked,
  onStep: (done: number, total: number) => void,
): Proposal[] {
  const device = analysis.target?.device;
  if (!device) return [];
  const stalls = stallsBySymbol(analysis.runs.filter(isReal).map(wholeRun));
  const destinationsOf = destinationFinder(analysis);
  const culprits = findings
    .filter(
      ({ rule, symbols }) =>
        (COLLISIONS.includes(rule) || rule === 'l1p-conflict') && symbols.length > 1,
    )
    .sort((a, b) => (b.stalls?.avoidable ?? 0) - (a.stalls?.avoidable ?? 0))
    .flatMap(({ symbols }) => symbols);
  const colliding = movableAmong(analysis, culprits);
  const slow = movableAmong(analysis, stalls.keys()).map(
    (member) => colliding.find(({ symbol }) => symbol === member.symbol) ?? member,
  );
  const withColliding = (plan: Plan): Plan =>
    [
      ...plan,
      ...colliding.filter((member) => !plan.some((slot) => slot.member === member)).map(atHome),
    ].sort((a, b) => inSourceOrder(a.member, b.member));
  const seeds = [
    ...(colliding.length > 1 ? packedPlans(colliding, device) : []),
    ...promotedPlans(slow, stalls, destinationsOf).map(withColliding),
  ];
  if (seeds.length === 0) return [];
  const plans = searchPlans(analysis, device, {
    seeds,
    gaps: gapsFor(device),
    destinationsOf,
    effort: EFFORT,
    onStep: (done) => onStep(done, EFFORT),
  });
  return plans.slice(0, FINALISTS).flatMap(({ plan }) => proposalsFor(analysis, device, plan));
}

/** Another set, another bank, or both. */
function gapsFor({ l1d, l2 }: Device): number[] {
  const banks = [0, 1, 2, 3].map((doublewords) => doublewords * DOUBLEWORD);
  return [
    ...new Set([
      ...banks.map((bytes) => l1d.lineBytes + bytes),
      l2.lineBytes,
      l2.lineBytes + DOUBLEWORD,
      DOUBLEWORD,
    ]),
  ];
}
