import { isPrefetchable } from '../address-map';
import { allocateZeroed, create } from '../heap';
import { readOutside } from '../outside';
import { visitAddress, visitTiming } from '../warp/visitor';
import { clock, later } from './clock';

export const NOT_PREFETCHED: f64 = -1;
const SMALLEST_LINE = 16;

/** A stream or a candidate for one. */
@unmanaged
class Walk {
  /** The line that it expects next. */
  next: i32;
  /** Bytes from line to line, with the direction as its sign; 0 while unused. */
  step: i32;
}

/** The XMC's prefetch buffer, as in the reference's `Prefetcher`. */
@unmanaged
export class Prefetcher {
  private streams: usize;
  private streamCount: i32;
  private oldestStream: i32;
  /** For each stream, when its next line and those after it arrive. */
  private arrivals: usize;
  private candidates: usize;
  private candidateCount: i32;
  private oldestCandidate: i32;
  private slotBytes: i32;

  static create(streams: i32, candidates: i32, slotBytes: i32): Prefetcher {
    const prefetcher = create<Prefetcher>();
    prefetcher.streamCount = streams;
    prefetcher.candidateCount = candidates;
    prefetcher.slotBytes = slotBytes;
    prefetcher.streams = allocateZeroed(streams * offsetof<Walk>());
    prefetcher.candidates = allocateZeroed(candidates * offsetof<Walk>());
    prefetcher.arrivals = allocateZeroed(streams * prefetcher.depth(SMALLEST_LINE) * 8);
    return prefetcher;
  }

  get exists(): bool {
    return this.streamCount > 0;
  }

  take(row: i32, line: i32, bytes: i32, now: f64): f64 {
    const slot = expecting(this.streams, this.streamCount, this.oldestStream, line, bytes);
    if (slot < 0) return NOT_PREFETCHED;
    const stream = walkAt(this.streams, slot);
    const depth = this.depth(bytes);
    const first = this.arrivalsOf(slot);
    const last = first + (depth - 1) * 8;
    const arrival = load<f64>(first);
    for (let at = first; at < last; at += 8) store<f64>(at, load<f64>(at, 8));
    stream.next = line + stream.step;
    store<f64>(last, prefetch(row, line + stream.step * depth, bytes, now));
    return arrival;
  }

  train(row: i32, line: i32, bytes: i32, now: f64): void {
    if (this.candidateCount === 0) return this.open(row, line, bytes, now);
    const index = expecting(
      this.candidates,
      this.candidateCount,
      this.oldestCandidate,
      line,
      bytes,
    );
    if (index >= 0) {
      const confirmed = walkAt(this.candidates, index);
      this.open(row, line, confirmed.step, now);
      confirmed.step = 0;
      return;
    }
    const candidate = walkAt(this.candidates, this.oldestCandidate);
    candidate.step = 2 * (line & bytes) - bytes;
    candidate.next = line + candidate.step;
    if (++this.oldestCandidate === this.candidateCount) this.oldestCandidate = 0;
  }

  visit(): void {
    for (let age = 0; age < this.streamCount; age++) {
      const slot = (this.oldestStream + age) % this.streamCount;
      const stream = walkAt(this.streams, slot);
      visitWalk(stream);
      for (let index = 0; stream.step !== 0 && index < this.depth(abs(stream.step)); index++) {
        const arrival = load<f64>(this.arrivalsOf(slot) + index * 8);
        visitTiming(arrival === NOT_PREFETCHED ? arrival : later(arrival - clock.now, 0));
      }
    }
    for (let age = 0; age < this.candidateCount; age++) {
      visitWalk(walkAt(this.candidates, (this.oldestCandidate + age) % this.candidateCount));
    }
  }

  private depth(bytes: i32): i32 {
    return (this.slotBytes + bytes - 1) >> ctz(bytes);
  }

  private arrivalsOf(slot: i32): usize {
    return this.arrivals + slot * this.depth(SMALLEST_LINE) * 8;
  }

  private open(row: i32, line: i32, step: i32, now: f64): void {
    const slot = this.oldestStream;
    const stream = walkAt(this.streams, slot);
    this.oldestStream = (slot + 1) % this.streamCount;
    stream.next = line + step;
    stream.step = step;
    for (let index = 0; index < this.depth(abs(step)); index++) {
      const arrival = prefetch(row, stream.next + step * index, abs(step), now);
      store<f64>(this.arrivalsOf(slot) + index * 8, arrival);
    }
  }
}

function prefetch(row: i32, line: i32, bytes: i32, now: f64): f64 {
  return isPrefetchable(line) ? readOutside(row, line, bytes, now) : NOT_PREFETCHED;
}

/** The oldest of the walks that expect the line, or -1. A warp compares them by age, not by place. */
function expecting(walks: usize, count: i32, oldest: i32, line: i32, bytes: i32): i32 {
  let found = -1;
  for (let index = 0; index < count; index++) {
    const walk = walkAt(walks, index);
    if (walk.next !== line || abs(walk.step) !== bytes) continue;
    if (index >= oldest) return index;
    if (found < 0) found = index;
  }
  return found;
}

function walkAt(walks: usize, index: i32): Walk {
  return changetype<Walk>(walks + index * offsetof<Walk>());
}

function visitWalk(walk: Walk): void {
  visitTiming(walk.step);
  if (walk.step !== 0) walk.next = visitAddress(walk.next);
}
