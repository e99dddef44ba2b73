import type { AddressMap } from '#simcore/dram/device/address-map';
import { addressMapOf } from '#simcore/dram/system';
import { alignUp } from '#simcore/program/arithmetic';
import { byteSize, listed } from '../../analysis/wording';
import { elementOf } from '../../c/types/types';
import type { Finding, RuleId } from '../../rules/finding';
import { isObstacle, type Fixer, type Obstacle, type Proposal } from '../fix';
import { memberFor, type Member } from '../layout/arrange/member';
import { atHome, blocksOf, inSourceOrder, withGap, type Slot } from '../layout/arrange/plan';
import { proposalsFor } from '../layout/arrange/proposals';
import { lengthen } from '../layout/array-shape';
import { collidingArrays, collidingObjects, COLLISIONS, DOUBLEWORD } from '../layout/colliding';
import { lengthenBuffers } from '../layout/lengthen-buffers';
import { spacedMembers } from '../layout/pad-members';
import { dimensionsOf } from '../safety/syntax';
import { sceneOf, type Scene } from '../scene';

const RULE = 'dram-bank-conflict';

/** Moves arrays, rows of a matrix or members of a structure by a DRAM page, so that each stream has a bank. */
export const separateBanks: Fixer = {
  // A finding about L1D banks stands only for row conflicts that are too few to matter.
  rules: [RULE, ...COLLISIONS.filter((rule) => rule !== 'l1d-bank-conflict')],
  *propose(finding, analysis) {
    const scene = standsFor(finding, RULE) ? sceneOf(finding, analysis) : undefined;
    if (!scene || !analysis.target) return;
    const map = addressMapOf(analysis.target.dram);
    const members = collidingObjects(scene).map(({ id }) => memberFor(analysis, id));
    const movable = members.filter((each): each is Member => !isObstacle(each));
    for (const step of stepsFor(scene, map)) {
      yield* paddedRows(scene, map, step);
      yield* spacedMembers(scene, [step]);
      const plan = staggered(scene, movable, map, step);
      if (movable.length > 1) yield* proposalsFor(analysis, scene.device, plan).slice(0, 1);
      if (movable.length < 2 || movable.length < members.length)
        yield* lengthenBuffers(scene, step);
    }
    if (members.length > 1) yield* members.filter(isObstacle);
  },
};

function standsFor({ rule, stalls }: Finding, other: RuleId): boolean {
  return rule === other || (stalls?.covers.includes(other) ?? false);
}

/** A page is whole cache ways or a large part of one, so the caches may need a line more. */
function stepsFor({ finding, device }: Scene, { pageBytes }: AddressMap): number[] {
  const line = device.l2.lineBytes;
  const steps = [pageBytes, pageBytes + line, pageBytes + line + DOUBLEWORD];
  if (standsFor(finding, 'l1d-bank-conflict')) return [steps[2], steps[1], pageBytes];
  return COLLISIONS.some((rule) => standsFor(finding, rule))
    ? [...steps.slice(1), pageBytes]
    : steps;
}

/** The members in a row, each with the least gap that puts it a step or more from the others' banks. */
function staggered(scene: Scene, members: Member[], map: AddressMap, step: number): Slot[] {
  const line = scene.device.l2.lineBytes;
  const gaps = Array.from({ length: map.bankStride / map.pageBytes }, (_, k) => k * step);
  const plan: Slot[] = [];
  for (const member of members.toSorted(inSourceOrder)) {
    const slots = gaps.map((gap) =>
      gap === 0 ? atHome(member) : withGap(atHome(member), gap, line),
    );
    plan.push(slots.find((slot) => isClear([...plan, slot], scene, map)) ?? slots[0]);
  }
  return plan;
}

/** Whether the loop meets the last member of a plan in another bank than each one before it. */
function isClear(plan: Slot[], { device, touched }: Scene, map: AddressMap): boolean {
  const starts = blocksOf(plan, device.l2.lineBytes).flatMap(({ slots, offsets }) =>
    slots.map(({ member: { placed } }, index) => {
      const walked = touched.find(({ subject }) => subject.symbol === placed.id);
      return offsets[index] + (walked ? walked.low - placed.address : 0);
    }),
  );
  const last = starts[starts.length - 1];
  return starts.slice(0, -1).every((start) => {
    const distance = Math.abs(last - start) % map.bankStride;
    return Math.min(distance, map.bankStride - distance) >= map.pageBytes;
  });
}

function* paddedRows(scene: Scene, map: AddressMap, step: number): Iterable<Proposal | Obstacle> {
  const matrices = collidingArrays(scene).filter(({ type }) => {
    const [outer, inner] = dimensionsOf(type);
    return inner !== undefined && outer.element.size > map.pageBytes;
  });
  const results = matrices.map((matrix) => {
    const { size } = elementOf(matrix.type);
    const dimensions = dimensionsOf(matrix.type);
    const padded = dimensions.findLastIndex(({ element }) => element.size > map.pageBytes) + 1;
    const unit = dimensions.at(padded)?.element.size ?? size;
    return lengthen(scene.analysis, matrix, padded, alignUp(step, unit) / unit);
  });
  yield* results.filter(isObstacle);
  const edits = results.flatMap((result) => (isObstacle(result) ? [] : result));
  const names = matrices.filter((_, k) => !isObstacle(results[k])).map(({ name }) => name);
  if (edits.length === 0) return;
  const amount = step === map.pageBytes ? `one DRAM page of ${byteSize(step)}` : byteSize(step);
  yield { title: `Pad the rows of ${listed(names)} by ${amount}`, edits };
}
