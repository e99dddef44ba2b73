import type { Analysis } from '../../analysis/analysis';
import { sharedLinesOf, type CoreAccess } from '../../analysis/c7x-sharing';
import { listed } from '../../analysis/wording';
import type { CObject, RecordType } from '../../c/model';
import { elementOf } from '../../c/types/types';
import type { TextEdit } from '../../project/source';
import { isObstacle, type Fixer, type Obstacle } from '../fix';
import { aligned, alignedMember } from '../layout/alignment';
import { lengthen } from '../layout/array-shape';
import { elementsAsRows, usesOf } from '../layout/element-rows';
import { textAt } from '../linking/script-edits';
import { witnessOfRecord } from '../safety/record-shape';
import { isZeroed } from '../safety/syntax';

/** Gives the data of each core a line of its own: variables, members of a structure, or elements. */
export const padPerCore: Fixer = {
  rules: ['false-sharing'],
  *propose(_, analysis) {
    const lineBytes = analysis.target?.device.l1d.lineBytes;
    // All are mended at once, as padding one line would pair its neighbours up anew.
    const accesses = sharedLinesOf(analysis).flatMap((shared) =>
      shared.sharesBytes ? [] : shared.accesses,
    );
    const symbols = new Set(accesses.flatMap(({ subject }) => subject.symbol ?? []));
    const objects = [...symbols].flatMap((id) => analysis.link.program.objects.get(id) ?? []);
    if (!lineBytes || objects.length === 0) return;

    const edits = aligned(analysis, objects, lineBytes);
    for (const object of objects) {
      const own = accesses.filter(({ subject }) => subject.symbol === object.id);
      if (own.every(({ core }) => core === own[0].core)) continue;
      const padding = paddedParts(analysis, object, own, lineBytes);
      if (isObstacle(padding)) return yield padding;
      edits.push(...padding);
    }
    const names = listed(objects.map(({ name }) => name));
    yield { title: `Give each core's part of ${names} ${lineBytes} bytes of its own`, edits };
  },
};

function paddedParts(
  analysis: Analysis,
  object: CObject,
  accesses: CoreAccess[],
  lineBytes: number,
): TextEdit[] | Obstacle {
  const element = elementOf(object.type);
  if (element.kind === 'record') {
    const offsets = accesses.map(
      ({ address, subject }) => (address - subject.address) % element.size,
    );
    return alignedMembers(analysis, object, element, offsets, lineBytes);
  }
  const isFlat = object.type.kind === 'array' && object.type.element === element;
  const isOneEach = accesses.every(({ stride }) => stride === 0);
  if (isFlat && isOneEach) return widenedElements(analysis, object, lineBytes / element.size);
  return {
    obstacle: `The cores divide ${object.name} in a way that only a change to the code can move to line boundaries.`,
  };
}

function alignedMembers(
  analysis: Analysis,
  { name }: CObject,
  record: RecordType,
  offsets: number[],
  lineBytes: number,
): TextEdit[] | Obstacle {
  const witness = witnessOfRecord(analysis, record);
  if (witness !== undefined)
    return { obstacle: `The type of ${name} must keep its shape: ${witness}.` };
  const used = record.fields.filter(({ offset, type }) =>
    offsets.some((at) => at >= offset && at < offset + type.size),
  );
  return used
    .filter(({ span, name: member }) => textAt(analysis.sources, span) === member)
    .flatMap((field) => alignedMember(analysis, field, lineBytes) ?? []);
}

function widenedElements(
  analysis: Analysis,
  array: CObject,
  perLine: number,
): TextEdit[] | Obstacle {
  const lengths = lengthen(analysis, array, 0, 0);
  if (isObstacle(lengths)) return lengths;
  const uses = usesOf(analysis, array);
  const isWalked = uses.elements.length < uses.names.length || uses.addresses.length > 0;
  const isHeld = [...analysis.link.program.objects.values()].some(({ references }) =>
    references.includes(array.id),
  );
  const edits = elementsAsRows(analysis, array, uses, perLine);
  if (edits && !isWalked && !isHeld && isZeroed(array.initializer)) return edits;
  return {
    obstacle: `${array.name} must keep its shape: it is initialised, or used other than by its elements.`,
  };
}
