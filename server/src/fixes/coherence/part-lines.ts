import { listed } from '../../analysis/wording';
import type { CObject, CType, Expression, RecordType } from '../../c/model';
import { elementOf } from '../../c/types/types';
import { sceneOf } from '../../rules/coherence';
import type { Scene } from '../../rules/coherence/scene';
import { isObstacle, type Fixer, type Obstacle, type Proposal } from '../fix';
import { aligned, alignedMember } from '../layout/alignment';
import { lengthenRows } from '../layout/array-shape';
import { elementsAsRows, usesOf } from '../layout/element-rows';
import { sameStart, textAt } from '../linking/script-edits';
import { allExpressionsOf, bodiesOf, dimensionsOf, isZeroed } from '../safety/syntax';
import { inactiveMention, unreadMention } from '../safety/unread-text';
import { withinCacheCalls } from './cache-calls';

/** Each further one that is aligned costs a line, and a proof. */
const MAX_MEMBERS = 3;

/** Gives the members, rows or elements of one object lines of their own. That changes its type. */
export const partLines: Fixer = {
  rules: ['shared-cache-line', 'false-sharing'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const object = analysis.link.program.objects.get(finding.symbols[0]);
    if (!scene || !object?.defined || scene.hazard.kind === 'alias') return;
    const { subject, buffer, level } = scene.hazard;
    const lineBytes = analysis.target?.device[level].lineBytes;
    if (!lineBytes || subject.address !== buffer.address) return;
    const witness = analysis.project.cores
      ? 'the projects of other cores rely on it'
      : (unreadMention(analysis, object) ?? inactiveMention(analysis, object));
    const element = elementOf(object.type);
    if (witness !== undefined) yield keeps(object, witness);
    else if (element.kind === 'record') yield* alignedMembers(scene, object, element, lineBytes);
    else if (dimensionsOf(object.type).length > 1) yield paddedRows(scene, object, lineBytes);
    else yield spreadElements(scene, object, lineBytes);
  },
};

function keeps({ name }: CObject, witness: string): Obstacle {
  return { obstacle: `The parts of ${name} share lines, but it must keep its shape: ${witness}.` };
}

function* alignedMembers(
  scene: Scene,
  object: CObject,
  record: RecordType,
  lineBytes: number,
): Generator<Proposal | Obstacle> {
  const { analysis, hazard } = scene;
  if (record.union || isUsedAsBytes(scene, record))
    return yield keeps(object, 'it is used as a whole');
  for (const indexes of membersToAlign(hazard, record)) {
    const fields = indexes.flatMap((index) => record.fields.at(index) ?? []);
    const edits = fields
      .filter(({ span, name }) => textAt(analysis.sources, span).includes(name))
      .flatMap((field) => alignedMember(analysis, field, lineBytes) ?? []);
    if (edits.length < fields.length) return yield keeps(object, 'a member cannot be edited');
    const names = listed(fields.map(({ name }) => name));
    yield { title: `Align ${names} to ${lineBytes} bytes within ${object.name}`, edits };
  }
}

/** Alternatives, as indexes of fields. */
function membersToAlign(hazard: Scene['hazard'], { fields, size }: RecordType): number[][] {
  const [own, other] = [hazard.address, hazard.range?.address ?? hazard.address].map(
    (address) => address - hazard.subject.address,
  );
  const indexAt = (offset: number): number =>
    fields.findLastIndex((field) => field.offset <= offset % size);
  if (Math.floor(own / size) !== Math.floor(other / size)) return [[0]];
  // A buffer needs a line at each of its ends.
  if (hazard.kind !== 'false-sharing') return [[indexAt(other), indexAt(other) + 1]];
  // Two cores' members need one between them, and what follows may be the first core's again.
  const later = Math.max(indexAt(own), indexAt(other));
  const rest = fields.map((_, index) => index).slice(later);
  return rest.slice(0, MAX_MEMBERS).map((_, count) => rest.slice(0, count + 1));
}

/** Whether a pointer to it becomes one of another type, or goes to unseen code such as a transfer. */
function isUsedAsBytes(scene: Scene, { fields }: RecordType): boolean {
  const { program } = scene.analysis.link;
  const holds = (type: CType): boolean => {
    const element = elementOf(type);
    if (element.kind !== 'record' || element.fields.length === 0) return false;
    return (
      sameStart(element.fields[0].span, fields[0].span) ||
      element.fields.some((field) => holds(field.type))
    );
  };
  const pointsToIt = ({ type }: Expression): boolean =>
    type.kind === 'pointer' && holds(type.target);
  const harmless = withinCacheCalls(scene);
  return bodiesOf(program)
    .flatMap(allExpressionsOf)
    .some((each) => {
      if (harmless.has(each)) return false;
      if (each.kind === 'convert') return pointsToIt(each) !== pointsToIt(each.operand);
      if (each.kind === 'constant') return pointsToIt(each) && each.value !== 0;
      if (each.kind !== 'call' || each.callee.kind !== 'function') return false;
      return !program.functions.get(each.callee.id)?.body && each.arguments.some(pointsToIt);
    });
}

function paddedRows(scene: Scene, object: CObject, lineBytes: number): Proposal | Obstacle {
  const { analysis } = scene;
  const row = dimensionsOf(object.type)[dimensionsOf(object.type).length - 1];
  const lacking = (lineBytes - (row.size % lineBytes)) % lineBytes;
  const elements = lacking / row.element.size;
  const edits =
    lacking === 0 ? [] : lengthenRows(analysis, object, elements, withinCacheCalls(scene));
  if (isObstacle(edits)) return edits;
  return {
    title: `Give each row of ${object.name} whole lines of ${lineBytes} bytes`,
    edits: [...aligned(analysis, [object], lineBytes), ...edits],
  };
}

function spreadElements(scene: Scene, object: CObject, lineBytes: number): Proposal | Obstacle {
  const { analysis } = scene;
  const { units, objects } = analysis.link.program;
  const uses = usesOf(analysis, object);
  const harmless = withinCacheCalls(scene);
  const elsewhere = (list: Expression[]): number =>
    list.filter((each) => !harmless.has(each)).length;
  const isWalked =
    elsewhere(uses.elements) < elsewhere(uses.names) ||
    elsewhere(uses.addresses) > 0 ||
    [...objects.values()].some(({ references }) => references.includes(object.id));
  if (isWalked) return keeps(object, 'it is used through a pointer');
  const isMeasured = units.some(({ sizeofUses }) =>
    sizeofUses.some((use) => use.object === object.id && use.type.kind === 'array'),
  );
  if (isMeasured) return keeps(object, 'sizeof measures it');
  if (!isZeroed(object.initializer)) return keeps(object, 'it has an initialiser');
  const edits = elementsAsRows(analysis, object, uses, lineBytes / elementOf(object.type).size);
  if (!edits) return keeps(object, 'a declaration cannot be edited');
  return {
    title: `Give each element of ${object.name} a line of ${lineBytes} bytes`,
    edits: [...aligned(analysis, [object], lineBytes), ...edits],
  };
}
