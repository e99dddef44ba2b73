// The fast machine's kernel, in AssemblyScript: all that the host may call. One instance is one
// core's caches and their timing. ../fast/exports.ts has the same list for TypeScript.
import { Level } from '../codes/kernel-contract';
import { PairKind } from '../codes/pair-kind';
import { startPrefetchers } from './backing';
import { cacheAt } from './caches/cache';
import { NO_LINE } from './caches/shadow';
import { List } from './list';
import { transfers } from './outside';
import { addPair, startPairs } from './pairs';
import { startBanks } from './timing/banks';
import { clock } from './timing/clock';
import { emptyAt, startWriteBuffer } from './timing/write-buffer';

export { ATTRIBUTES, MEMORIES } from './address-map';
export { costOfDigest, releaseDigest } from './digest/digest';
export { clearRecording, digestRecording, recordQueue } from './digest/digester';
export { reserveBases, reserveGroups } from './digest/groups';
export { replayDigest } from './digest/replayer';
export {
  allocatePortArray,
  borrowPort,
  PORT_CELLS,
  PORT_SETTINGS,
  returnPort,
  startPort,
} from './dram/state';
export { heapEnd, startHeap } from './heap';
export { takeVictim, writeBackL2 } from './level-two';
export { postMisses } from './miss-ledger';
export { pairCounts, pairKeys } from './pairs';
export { QUEUE, runQueue } from './queue';
export { SETTINGS } from './settings';
export { resizeCounts, setWeight } from './tally';
export { endPacket } from './timing/banks';
export { blameDram, forgive } from './timing/blame';
export { clearHistories, gatherHistories, replayHistories } from './warp/history-replay';
export { addMovingRange, clearMovement } from './warp/movement';
export { movePart, recordPart } from './warp/parts';
export { contents, recordedLinesAllMove, timings } from './warp/visitor';

export const STATIC_BYTES = __heap_base;

/** The heap must have been started, and the settings written. */
export function start(): void {
  startPairs();
  startBanks();
  startWriteBuffer();
  startPrefetchers();
}

export function startCache(level: Level, lineShift: i32): void {
  cacheAt(level).start(lineShift, level === Level.l2);
}

export function resetCache(level: Level, sets: i32, ways: i32): void {
  cacheAt(level).reset(sets, ways);
}

export function setFrozen(level: Level, frozen: bool): void {
  cacheAt(level).frozen = frozen;
}

export function holds(level: Level, line: i32): bool {
  return cacheAt(level).holds(line);
}

export function setDirty(level: Level, line: i32, dirty: bool): bool {
  return cacheAt(level).setDirty(line, dirty);
}

export function invalidate(level: Level, first: i32, end: i32): void {
  cacheAt(level).invalidate(first, end);
}

export function nextDirty(level: Level, first: i32, end: i32): i32 {
  return cacheAt(level).nextDirty(first, end);
}

/** The line in a frame if it is dirty, and otherwise -1. */
export function dirtyLineAt(level: Level, set: i32, way: i32): i32 {
  const frame = cacheAt(level).frameAt(set, way);
  return frame.dirty ? frame.line : NO_LINE;
}

export function countPair(victim: i32, culprit: i32, kind: PairKind, amount: f64): void {
  addPair(victim, culprit, kind, amount);
}

export function watchHistories(level: Level): usize {
  return cacheAt(level).table.watch();
}

export function unwatchHistories(level: Level, generation: i32): void {
  cacheAt(level).table.unwatch(generation);
}

export function logGeneration(level: Level): i32 {
  return cacheAt(level).table.generation;
}

export function now(): f64 {
  return clock.now;
}

export function setNow(cycle: f64): void {
  clock.now = cycle;
}

export function setTimed(isTimed: bool): void {
  clock.isOff = !isTimed;
}

export function writesLeaveAt(): f64 {
  return emptyAt;
}

export function transferCount(): f64 {
  return transfers;
}

export function startOfList(list: List): usize {
  return list.start;
}

export function bytesOfList(list: List): usize {
  return list.bytes;
}
