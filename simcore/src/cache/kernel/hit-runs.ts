// Most accesses of an irregular loop hit. A run of those is taken here, in a loop that makes no call
// and so keeps its state in registers.
import { Counter } from '../codes/counter';
import { Queue } from '../codes/kernel-contract';
import { l1d } from './caches/cache';
import { lineIn, SLOT_BYTES } from './caches/shadow';
import { AccessEvent } from './event';
import { count } from './tally';
import { isWriting, mayCollide, remember, sizeOf } from './timing/banks';
import { clock } from './timing/clock';

/**
 * Takes the queued hits of a two-way L1D that need nothing but counting. Returns the first other
 * event.
 * @inline
 */
export function runHits(from: usize, queueEnd: usize): usize {
  const shadow = l1d.shadow;
  const end = min(queueEnd, from + (shadow.usesLeft - 1) * Queue.slotBytes);
  let head = shadow.head;
  let cycles = 0;
  let at = from;
  for (; at < end; at += Queue.slotBytes) {
    const event = changetype<AccessEvent>(at);
    const address = event.address;
    const line = address >>> l1d.lineShift;
    const frame = l1d.likelyOfTwoWays(line);
    const lastLine = (address + sizeOf(event.shape) - 1) >>> l1d.lineShift;
    if (((frame.line ^ line) | (lastLine ^ line) | (event.row >> 31)) !== 0) break;
    const slot = frame.slot;
    if (lineIn(slot) !== line) break;
    if (event.gap === 0) {
      const before = changetype<AccessEvent>(at - Queue.slotBytes);
      if (at === from || mayCollide(before.address, before.shape, address, event.shape)) break;
    }
    cycles += event.gap;
    count(event.row, Counter.l1dReads + (event.shape & 1));
    l1d.orderTwoWays(frame, line);
    l1d.useAgain(frame, address, isWriting(event.shape));
    store<i32>(slot, 0);
    store<i32>(head, ~line);
    frame.slot = head;
    head += SLOT_BYTES;
  }
  if (at === from) return at;
  const last = changetype<AccessEvent>(at - Queue.slotBytes);
  remember(last.row, last.address, last.shape);
  shadow.head = head;
  clock.now += cycles;
  return at;
}
