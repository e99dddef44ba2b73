import type { Device } from '#simcore/devices/device';
import type { Analysis } from '../../analysis/analysis';
import { byteSize, listed } from '../../analysis/wording';
import type { CObject } from '../../c/model';
import type { Finding } from '../../rules/finding';
import type { Fixer, Proposal } from '../fix';
import { dimensionsOf, lengthen } from './array-shape';
import { collidingObjects, offsetsFor } from './colliding';
import { inOneSection } from './one-section';
import { relaxAlignment } from './relax-alignment';

/** Moves arrays against each other, so that elements used together fall in different sets or banks. */
export const separateArrays: Fixer = {
  rules: ['l1d-thrashing', 'l1d-conflict', 'l2-conflict', 'l1d-bank-conflict'],
  *propose(finding, analysis) {
    const device = analysis.target?.device;
    const arrays = collidingObjects(finding, analysis).filter(({ type }) => type.size > 0);
    if (!device || arrays.length < 2) return;
    const offsets = offsetsFor(finding, device);
    const inSourceOrder = arrays.toSorted((a, b) => a.span.start - b.span.start);
    if (inOneSection(analysis, inSourceOrder, new Map())) {
      yield* byPadding(finding, analysis, device, inSourceOrder);
    }
    for (const bytes of offsets) yield* byLengthening(analysis, arrays, bytes);
  },
};

function* byPadding(
  finding: Finding,
  analysis: Analysis,
  device: Device,
  arrays: CObject[],
): Iterable<Proposal> {
  const names = listed(arrays.map(({ name }) => name));
  const together = inOneSection(analysis, arrays, new Map());
  if (together?.length && !isContiguous(analysis, arrays)) {
    yield { title: `Place ${names} next to each other`, edits: together };
  }
  const [offset, ...others] = offsetsFor(finding, device);
  const trials: [CObject[], number][] = [
    ...(arrays.length > 2 ? [[arrays.slice(-1), offset] satisfies [CObject[], number]] : []),
    ...[offset, ...others].map((bytes): [CObject[], number] => [arrays.slice(1), bytes]),
  ];
  for (const [moved, wanted] of trials) {
    const relaxed = relaxAlignment(analysis, moved, device.l2.lineBytes);
    const alignment = relaxed
      ? device.l2.lineBytes
      : Math.max(...moved.map(({ align }) => align?.bytes ?? 1));
    const bytes = Math.ceil(wanted / alignment) * alignment;
    const edits = inOneSection(analysis, arrays, new Map(moved.map((array) => [array, bytes])));
    const amount = bytes === device.l1d.lineBytes ? 'one cache line' : byteSize(bytes);
    const action = moved.length === 1 ? `Move ${moved[0].name}` : `Space ${names}`;
    const title = `${action} by ${amount}${relaxed ? `, aligned to ${byteSize(alignment)}` : ''}`;
    if (edits) yield { title, edits: [...edits, ...(relaxed ?? [])] };
  }
}

/**
 * For arrays in several files. Spare elements at the end push whatever follows, and all get them,
 * as the linker sorts by size and any may come first.
 */
function byLengthening(analysis: Analysis, arrays: CObject[], bytes: number): Proposal[] {
  const lengthened = arrays.flatMap((array) => {
    const element = dimensionsOf(array.type).at(0)?.element;
    if (!element || element.size > bytes) return [];
    const edits = lengthen(analysis, array, 0, Math.ceil(bytes / element.size));
    return edits ? [{ name: array.name, edits }] : [];
  });
  if (lengthened.length === 0) return [];
  const title = `Lengthen ${listed(lengthened.map(({ name }) => name))} by ${byteSize(bytes)}`;
  return [{ title, edits: lengthened.flatMap(({ edits }) => edits) }];
}

function isContiguous({ layout }: Analysis, arrays: CObject[]): boolean {
  const placed = arrays.flatMap(({ id }) => layout.symbols.get(id) ?? []);
  const start = Math.min(...placed.map(({ address }) => address));
  const end = Math.max(...placed.map(({ address, size }) => address + size));
  return end - start === placed.reduce((sum, { size }) => sum + size, 0);
}
