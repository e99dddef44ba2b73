// The layouts that `EventKind` describes.
import { EventKind, Queue } from '../codes/kernel-contract';
import { Frame } from './caches/cache';

@unmanaged
export class AccessEvent {
  row: i32;
  address: i32;
  shape: i32;
  gap: i32;
}

@unmanaged
export class IdleEvent {
  kind: EventKind;
  cycles: f64;
}

@unmanaged
export class FetchEvent {
  kind: EventKind;
  row: i32;
  address: i32;
  bytes: i32;
  density: f64;
}

@unmanaged
export class CountEvent {
  kind: EventKind;
  row: i32;
  counter: i32;
  spare: i32;
  amount: f64;
}

/** All but its stride is the stepper's. */
@unmanaged
export class StreamAccess extends AccessEvent {
  stride: i32;
  /** How many more iterations stay within its line. */
  stays: i32;
  /** Where L1D holds that line; the empty frame if it does not. */
  frame: Frame;
  /** Whether it collides with the access before it, where both hit. */
  collides: Collides;
  /** The shape that the banks see. */
  servedShape: i32;
  /** In stepped iterations that are not yet in the tally. */
  collisions: i32;
}

export const enum Collides {
  never,
  always,
  sometimes,
}

export const STREAM_ACCESS_BYTES = Queue.slotsPerStreamAccess * Queue.slotBytes;

@unmanaged
export class StreamEvent {
  kind: EventKind;
  iterations: i32;
  count: i32;

  get first(): usize {
    return changetype<usize>(this) + Queue.slotBytes;
  }

  get end(): usize {
    return this.first + this.count * STREAM_ACCESS_BYTES;
  }
}

export function kindAt(event: usize): i32 {
  return load<i32>(event);
}

export function eventAfter(event: usize): usize {
  const kind = kindAt(event);
  if (kind === EventKind.stream) return changetype<StreamEvent>(event).end;
  const isLong = kind === EventKind.fetch || kind === EventKind.count;
  return event + (isLong ? 2 : 1) * Queue.slotBytes;
}
