// Runs affine loops by cache line. After one iteration has been simulated, those that follow it
// within the same lines use them in the same order. If L1D holds what they read, they change no
// LRU order, and only their counts, bank conflicts and write misses are left to work out.
import { Counter } from '../codes/counter';
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { memoryAt } from './address-map';
import { Frame, l1d, l2 } from './caches/cache';
import { accessUncounted } from './data-path';
import { Collides, STREAM_ACCESS_BYTES, StreamAccess, StreamEvent } from './event';
import { l2Caches } from './level-two';
import { isSet, setting } from './settings';
import { bufferStore, countStores } from './stores';
import { add } from './tally';
import {
  bankPeriodOf,
  collide,
  countCollisions,
  issue,
  isWriting,
  NO_SHAPE,
  remember,
  sizeOf,
} from './timing/banks';
import { clock } from './timing/clock';

/** So few iterations are quicker to run than to set up for stepping. */
const SHORT_STREAM = 4;

/** Stands for a line that L1D does not hold, and matches none. */
const NO_FRAME = changetype<Frame>(memory.data<i32>([-1, 0, 0, 0]));

/** Of the iteration that `areSettled` last looked at. */
let hasWriteMisses = false;

/** While it runs, each access's address is that of the iteration last run. */
export function runStream(stream: StreamEvent): void {
  const first = stream.first;
  const end = stream.end;
  for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    each.address -= each.stride;
    add(each.row, Counter.l1dReads + (each.shape & 1), stream.iterations);
  }
  if (stream.iterations > SHORT_STREAM && canStep(stream)) step(first, end, stream.iterations);
  else simulate(first, end, stream.iterations);
}

function accessAt(at: usize): StreamAccess {
  return changetype<StreamAccess>(at);
}

/** The lines of one iteration must fit the shadows, or it would push its own lines out. */
function canStep(stream: StreamEvent): bool {
  if (l1d.ways > 0 && 2 * stream.count > l1d.sets * l1d.ways) return false;
  if (l2.ways > 0 && stream.count > l2.sets) return false;
  for (let at = stream.first; at < stream.end; at += STREAM_ACCESS_BYTES) {
    if (u32(abs(accessAt(at).stride)) >= u32(l1d.lineBytes >> 1)) return false;
  }
  return true;
}

function simulate(first: usize, end: usize, iterations: i32): void {
  for (let left = iterations; left > 0; left--) {
    for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
      const each = accessAt(at);
      accessUncounted(each.row, (each.address += each.stride), each.shape, each.gap);
    }
  }
}

function step(first: usize, end: usize, iterations: i32): void {
  const cycles = prepare(first, end);
  const startsPacket = accessAt(first).gap !== 0;
  for (let left = iterations; left > 0;) {
    const run = simulateOne(first, end, --left);
    if (run === 0 || !areSettled(first, end)) continue;
    if (!startsPacket || (hasWriteMisses && !clock.isOff)) timeEach(first, end, run);
    else clock.now += cycles * run + bankStalls(first, end, run);
    move(first, end, run);
    left -= run;
  }
  for (let at = first + STREAM_ACCESS_BYTES; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    if (each.collisions === 0) continue;
    countCollisions(each.row, accessAt(at - STREAM_ACCESS_BYTES).row, each.collisions);
  }
}

/** Returns the cycles of one iteration, without stalls. */
function prepare(first: usize, end: usize): f64 {
  let cycles: f64 = 0;
  for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    const mayCollide = at > first && each.gap === 0;
    each.stays = each.collisions = 0;
    each.frame = NO_FRAME;
    each.collides = mayCollide
      ? collides(accessAt(at - STREAM_ACCESS_BYTES), each)
      : Collides.never;
    cycles += each.gap;
  }
  return cycles;
}

function collides(earlier: StreamAccess, later: StreamAccess): Collides {
  const keepStep = earlier.stride === later.stride && bankPeriodOf(later.stride) === 1;
  if (!keepStep || isSet(Setting.bankBlockBytes)) return Collides.sometimes;
  const always = collide(earlier.address, earlier.shape, later.address, later.shape);
  return always ? Collides.always : Collides.never;
}

/**
 * Returns how many more iterations, up to `most`, use the same lines.
 * @inline
 */
function simulateOne(first: usize, end: usize, most: i32): i32 {
  let run = most;
  for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    const address = (each.address += each.stride);
    if (--each.stays < 0) each.stays = staysOf(each);
    run = select(each.stays, run, each.stays < run);
    accessUncounted(each.row, address, each.shape, each.gap);
  }
  return run;
}

/** @inline */
function staysOf(each: StreamAccess): i32 {
  const below = each.address & l1d.offsetMask;
  const above = l1d.lineBytes - below - sizeOf(each.shape);
  if (above < 0) return 0;
  if (each.stride === 0) return i32.MAX_VALUE;
  return each.stride > 0 ? u32(above) / each.stride : u32(below) / -each.stride;
}

/**
 * Whether the next iterations find every line where they need it. Notes where each is.
 * @inline
 */
function areSettled(first: usize, end: usize): bool {
  hasWriteMisses = false;
  for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    const line = each.address >>> l1d.lineShift;
    if (each.frame.line === line) continue;
    const frame = l1d.ways === 2 ? l1d.likelyOfTwoWays(line) : l1d.frameOf(line);
    const isHeld = frame !== null && frame.line === line;
    each.frame = isHeld ? changetype<Frame>(frame) : NO_FRAME;
    each.servedShape = each.shape;
    if (!isHeld && !isSettledOutside(each)) return false;
  }
  return true;
}

/** For an access that the L1D cache does not hold. */
function isSettledOutside(each: StreamAccess): bool {
  const behind = memoryAt(each.address);
  if (behind === Memory.l1d) return true;
  each.servedShape = NO_SHAPE;
  hasWriteMisses = true;
  // A write that allocates in L2 could take a line away from L1D.
  const allocates = l2Caches(each.address, behind) && !l2.holds(each.address >>> l2.lineShift);
  return isWriting(each.shape) && !allocates;
}

/**
 * With nothing for the write buffer, the order of the stalls does not matter.
 * @inline
 */
function bankStalls(first: usize, end: usize, run: i32): f64 {
  let total: f64 = 0;
  for (let at = first + STREAM_ACCESS_BYTES; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    if (each.collides === Collides.never) continue;
    const isSure = each.collides === Collides.always && !hasWriteMisses;
    const collisions = isSure ? run : collisionsOf(accessAt(at - STREAM_ACCESS_BYTES), each, run);
    each.collisions += collisions;
    total += collisions;
  }
  return total * setting(Setting.bankConflict);
}

function collisionsOf(earlier: StreamAccess, later: StreamAccess, run: i32): i32 {
  const period = earlier.stride === later.stride ? bankPeriodOf(later.stride) : run;
  let collisions = 0;
  for (let step = 1; step <= period && step <= run; step++) {
    const earlierAt = earlier.address + step * earlier.stride;
    const laterAt = later.address + step * later.stride;
    if (!collide(earlierAt, earlier.servedShape, laterAt, later.servedShape)) continue;
    collisions += period === 1 ? run : 1 + (run - step) / period;
  }
  return collisions;
}

function timeEach(first: usize, end: usize, run: i32): void {
  for (let step = 1; step <= run; step++) {
    for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
      const each = accessAt(at);
      const address = each.address + step * each.stride;
      clock.now += each.gap;
      issue(each.row, address, each.servedShape, each.gap);
      if (each.servedShape !== NO_SHAPE || clock.isOff) continue;
      bufferStore(each.row, address, sizeOf(each.shape), memoryAt(address));
    }
  }
}

/** @inline */
function move(first: usize, end: usize, run: i32): void {
  for (let at = first; at < end; at += STREAM_ACCESS_BYTES) {
    const each = accessAt(at);
    const address = each.address + run * each.stride;
    each.address = address;
    each.stays -= run;
    if (each.frame !== NO_FRAME) l1d.useAgain(each.frame, address, isWriting(each.shape));
    else if (each.servedShape === NO_SHAPE) countStores(each.row, address, memoryAt(address), run);
  }
  const last = accessAt(end - STREAM_ACCESS_BYTES);
  remember(last.row, last.address, last.servedShape);
}
