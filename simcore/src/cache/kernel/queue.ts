import { EventKind, Queue } from '../codes/kernel-contract';
import { access, idle, unusualAccesses } from './data-path';
import { AccessEvent, eventAfter, FetchEvent, IdleEvent, kindAt, StreamEvent } from './event';
import { fetch } from './fetch-path';
import { runHits } from './hit-runs';
import { runStream } from './line-stepper';

export const QUEUE = memory.data(Queue.slots * Queue.slotBytes, Queue.slotBytes);

/** Runs of hits pay only where they are about this long. */
const SHORTEST_RUN = 8;

/** Of the last batch. */
let mostlyHits = false;

export function runQueue(bytes: usize): void {
  const before = unusualAccesses;
  if (mostlyHits) runEvents(QUEUE + bytes, true);
  else runEvents(QUEUE + bytes, false);
  mostlyHits = usize(unusualAccesses - before) * SHORTEST_RUN * Queue.slotBytes < bytes;
}

/** @inline */
function runEvents(end: usize, inRuns: bool): void {
  for (let at = QUEUE; at < end;) {
    if (inRuns && (at = runHits(at, end)) === end) break;
    if (kindAt(at) >= 0) {
      const event = changetype<AccessEvent>(at);
      access(event.row, event.address, event.shape, event.gap);
      at += Queue.slotBytes;
    } else {
      runOther(at);
      at = eventAfter(at);
    }
  }
}

function runOther(at: usize): void {
  if (kindAt(at) === EventKind.idle) return idle(changetype<IdleEvent>(at).cycles);
  if (kindAt(at) === EventKind.stream) return runStream(changetype<StreamEvent>(at));
  const event = changetype<FetchEvent>(at);
  fetch(event.row, event.address, event.bytes, event.density);
}
