import type { Extent } from '../../program/run';
import type { Entry } from './journal';
import type { State } from './state';

/** What the cache operations of a loop may have covered in the iterations that were left out. */
export interface Reach {
  /** `isPresumed` where the operation was seen to cover only a part of the extent. */
  extents: { entry: Entry; extent: Extent; isPresumed: boolean }[];
  /** False if an operation is global or goes from object to object, and so may have met any line. */
  isBounded: boolean;
}

/** Fewer could be the start of a walk that takes two steps at each place. */
const FEWEST_REPEATS = 3;

/** An operation that has kept to one range or one object since the loop began is taken to stay there. */
export function reachOfOperations({ journal, objectAt }: State, since: number): Reach {
  const reach: Reach = { extents: [], isBounded: true };
  const recent = journal.entries.filter(({ time }) => time > since);
  for (const row of new Set(recent.map((entry) => entry.row))) {
    const entries = recent.filter((entry) => entry.row === row);
    const starts = new Set<number>();
    const isFixed =
      entries.length >= FEWEST_REPEATS && entries.every((each) => isAlike(each, entries[0]));
    for (const entry of entries) {
      if (!entry.range) {
        reach.isBounded = false;
        continue;
      }
      const { address, bytes } = entry.range;
      const object = objectAt(address);
      const extent = isFixed ? { address, size: bytes } : object;
      if (!starts.has(object.address))
        reach.extents.push({ entry, extent, isPresumed: bytes < extent.size });
      starts.add(object.address);
      const overruns = address + bytes > object.address + object.size;
      if (starts.size > 1 || overruns) reach.isBounded = false;
    }
  }
  return reach;
}

function isAlike({ range: left }: Entry, { range: right }: Entry): boolean {
  return left?.address === right?.address && left?.bytes === right?.bytes;
}
