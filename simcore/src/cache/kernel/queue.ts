import { EventKind, Queue } from '../codes/kernel-contract';
import { access, idle } from './data-path';
import { AccessEvent, eventAfter, FetchEvent, IdleEvent, kindAt, StreamEvent } from './event';
import { fetch } from './fetch-path';
import { runStream } from './line-stepper';

export const QUEUE = memory.data(Queue.slots * Queue.slotBytes, Queue.slotBytes);

export function runQueue(bytes: usize): void {
  for (let at = QUEUE, end = QUEUE + bytes; at < end;) {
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
