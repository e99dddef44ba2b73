import type { Extent } from '../../program/run';
import type { Entry } from './journal';
import type { State } from './state';

/** What the cache operations of a loop may have covered in the iterations that were left out. */
export interface Reach {
  objects: { entry: Entry; object: Extent }[];
  /** False if an operation is global or goes from object to object, and so may have met any line. */
  isBounded: boolean;
}

/** An operation that has kept to one object since the loop began is taken to stay within it. */
export function reachOfOperations({ journal, objectAt }: State, since: number): Reach {
  const reach: Reach = { objects: [], isBounded: true };
  const starts = new Map<number, Set<number>>();
  for (const entry of journal.entries) {
    if (entry.time <= since) continue;
    if (!entry.range) {
      reach.isBounded = false;
      continue;
    }
    const object = objectAt(entry.range.address);
    const seen = starts.get(entry.row) ?? new Set();
    if (!seen.has(object.address)) reach.objects.push({ entry, object });
    starts.set(entry.row, seen.add(object.address));
    const overruns = entry.range.address + entry.range.bytes > object.address + object.size;
    if (seen.size > 1 || overruns) reach.isBounded = false;
  }
  return reach;
}
