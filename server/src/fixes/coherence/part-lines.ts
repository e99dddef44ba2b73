import { withoutConversions } from '../../access/lower/types';
import type { Analysis } from '../../analysis/analysis';
import { listed } from '../../analysis/wording';
import type { CObject, CType, Expression, RecordType } from '../../c/model';
import { elementOf } from '../../c/types/types';
import { sceneOf } from '../../rules/coherence';
import type { Scene } from '../../rules/coherence/scene';
import { isObstacle, type Fixer, type Obstacle, type Proposal } from '../fix';
import { aligned, alignedMember } from '../layout/alignment';
import { isOwnDimension, lengthenRows } from '../layout/array-shape';
import { sameStart, textAt } from '../linking/script-edits';
import { allExpressionsOf, bodiesOf, dimensionsOf, isZeroed } from '../safety/syntax';
import { inactiveMention, unreadMention } from '../safety/unread-text';
import { fileText, insertion } from '../text/lines';
import { stepsOf } from './ranges';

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
    else if (element.kind === 'record') yield alignedMembers(scene, object, element, lineBytes);
    else if (dimensionsOf(object.type).length > 1) yield paddedRows(analysis, object, lineBytes);
    else yield spreadElements(scene, object, lineBytes);
  },
};

function keeps({ name }: CObject, witness: string): Obstacle {
  return { obstacle: `The parts of ${name} share lines, but it must keep its shape: ${witness}.` };
}

function alignedMembers(
  scene: Scene,
  object: CObject,
  record: RecordType,
  lineBytes: number,
): Proposal | Obstacle {
  const { analysis, hazard } = scene;
  if (record.union || isUsedAsBytes(scene, record)) return keeps(object, 'it is used as a whole');
  const [own, other] = [hazard.address, hazard.range?.address ?? hazard.address].map(
    (address) => address - hazard.subject.address,
  );
  const indexAt = (offset: number): number =>
    record.fields.findLastIndex((field) => field.offset <= offset % record.size);
  const isAcrossElements = Math.floor(own / record.size) !== Math.floor(other / record.size);
  // A buffer needs a line at each of its ends, and two cores' members need one between them.
  const within =
    hazard.kind === 'false-sharing'
      ? [Math.max(indexAt(own), indexAt(other))]
      : [indexAt(other), indexAt(other) + 1];
  const fields = (isAcrossElements ? [0] : within).flatMap(
    (index) => record.fields.at(index) ?? [],
  );
  const edits = fields
    .filter(({ span, name }) => textAt(analysis.sources, span).includes(name))
    .flatMap((field) => alignedMember(analysis, field, lineBytes) ?? []);
  if (edits.length < fields.length) return keeps(object, 'a member cannot be edited');
  const names = listed(fields.map(({ name }) => name));
  return { title: `Align ${names} to ${lineBytes} bytes within ${object.name}`, edits };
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

/** The cache calls and all that is in their arguments. The proof shows if one has become too short. */
function withinCacheCalls(scene: Scene): Set<Expression> {
  const calls = bodiesOf(scene.analysis.link.program)
    .flatMap(allExpressionsOf)
    .filter(
      (each) =>
        each.kind === 'call' && /writeback|invalidate/.test(stepsOf(scene, each).at(0)?.does ?? ''),
    );
  return new Set(
    calls.flatMap((expression) =>
      allExpressionsOf({ kind: 'expression', expression, span: expression.span }),
    ),
  );
}

function paddedRows(analysis: Analysis, object: CObject, lineBytes: number): Proposal | Obstacle {
  const row = dimensionsOf(object.type)[dimensionsOf(object.type).length - 1];
  const lacking = (lineBytes - (row.size % lineBytes)) % lineBytes;
  const edits = lacking === 0 ? [] : lengthenRows(analysis, object, lacking / row.element.size);
  if (isObstacle(edits)) return edits;
  return {
    title: `Give each row of ${object.name} whole lines of ${lineBytes} bytes`,
    edits: [...aligned(analysis, [object], lineBytes), ...edits],
  };
}

/** `counts[core]` becomes `counts[core][0]`, in rows of one line. */
function spreadElements(scene: Scene, object: CObject, lineBytes: number): Proposal | Obstacle {
  const { analysis } = scene;
  const { sources, link } = analysis;
  const { units, objects } = link.program;
  const names = (each: Expression): boolean => each.kind === 'object' && each.id === object.id;
  const all = bodiesOf(link.program).flatMap(allExpressionsOf);
  const elements = all.filter((each) => {
    if (each.kind !== 'deref' || each.pointer.kind !== 'offset') return false;
    const base = withoutConversions(each.pointer.pointer);
    const isWritten = new RegExp(`^${object.name}\\s*\\[[^]*\\]$`).test(textAt(sources, each.span));
    return base.kind === 'address' && names(base.operand) && isWritten;
  });
  const harmless = withinCacheCalls(scene);
  const isElsewhere = (each: Expression): boolean => !harmless.has(each);
  const isWalked =
    elements.filter(isElsewhere).length < all.filter(names).filter(isElsewhere).length ||
    all.some(
      (each) => each.kind === 'address' && elements.includes(each.operand) && isElsewhere(each),
    ) ||
    [...objects.values()].some(({ references }) => references.includes(object.id));
  if (isWalked) return keeps(object, 'it is used through a pointer');
  if (
    units.some(({ sizeofUses }) =>
      sizeofUses.some((use) => use.object === object.id && use.type.kind === 'array'),
    )
  )
    return keeps(object, 'sizeof measures it');
  if (!isZeroed(object.initializer)) return keeps(object, 'it has an initialiser');
  const declared = units
    .flatMap((unit) => unit.objectDeclarations)
    .filter(({ id }) => id === object.id);
  const ends = declared.flatMap(({ type, span }) => {
    const length = dimensionsOf(type).at(0)?.lengthSpan;
    if (!length || !isOwnDimension(sources, length, span)) return [];
    return { file: span.file, at: fileText(sources, span.file).indexOf(']', length.end) + 1 };
  });
  if (ends.length < declared.length) return keeps(object, 'a declaration cannot be edited');
  const edits = [
    ...ends.map(({ file, at }) =>
      insertion(file, at, `[${lineBytes / elementOf(object.type).size}]`),
    ),
    ...elements.map(({ span }) => insertion(span.file, span.end, '[0]')),
  ];
  const distinct = new Map(edits.map((edit) => [`${edit.span.file} ${edit.span.start}`, edit]));
  return {
    title: `Give each element of ${object.name} a line of ${lineBytes} bytes`,
    edits: [...aligned(analysis, [object], lineBytes), ...distinct.values()],
  };
}
