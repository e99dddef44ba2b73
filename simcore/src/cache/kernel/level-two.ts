// The L2 cache and the way past it, as in the reference's `LevelTwo`. Results are times.
import { Counter } from '../codes/counter';
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { MissClass } from '../codes/miss-class';
import { PairKind } from '../codes/pair-kind';
import { isCacheable, memoryAt } from './address-map';
import { readLine } from './backing';
import { l1d, l2 } from './caches/cache';
import { classOf, culpritOf } from './caches/history';
import { NO_LINE } from './caches/shadow';
import { acknowledge, writeOutside } from './outside';
import { addPair } from './pairs';
import { isSet } from './settings';
import { count } from './tally';
import { blameL2Conflict } from './timing/blame';
import { clock } from './timing/clock';

/** @inline */
export function l2Caches(address: i32, behind: Memory): bool {
  return behind > Memory.msmc && l2.ways > 0 && isCacheable(address, behind);
}

/**
 * If it misses, `missL2` must follow. A hit is for the caller to count.
 * @inline
 */
export function readHitsL2(address: i32): bool {
  return l2.access(address, false) !== null;
}

export function missL2(row: i32, address: i32, now: f64, isCode: bool): f64 {
  const cause = fillL2(row, address, false);
  count(row, Counter.l2Reads);
  count(row, Counter.l2ReadMisses);
  count(row, Counter.l2Compulsory + classOf(cause));
  return fetchLine(row, address, cause, now, isCode);
}

export function writeL2(row: i32, address: i32, size: i32, now: f64): f64 {
  count(row, Counter.l2Writes);
  return l2.access(address, true) !== null ? now : missWrite(row, address, size, now);
}

export function takeVictim(row: i32, l1dLine: i32, now: f64): f64 {
  const address = l1dLine << l1d.lineShift;
  const frame = l2.frameOf(address >>> l2.lineShift);
  count(row, Counter.l1dWritebacks);
  if (frame !== null) frame.dirty = true;
  else if (memoryAt(address) !== Memory.l2) return writeOutside(row, address, l1d.lineBytes, now);
  count(row, Counter.l2Writes);
  return now;
}

export function writeBackL2(row: i32, line: i32, now: f64): f64 {
  count(row, Counter.l2Writebacks);
  return writeOutside(row, line << l2.lineShift, l2.lineBytes, now);
}

/** @inline */
function fillL2(row: i32, address: i32, isWrite: bool): i32 {
  return l2.ways === 4 ? l2.fill(row, address, isWrite, 4) : fillOfAnyWays(row, address, isWrite);
}

function fillOfAnyWays(row: i32, address: i32, isWrite: bool): i32 {
  return l2.fill(row, address, isWrite, l2.ways);
}

function missWrite(row: i32, address: i32, size: i32, now: f64): f64 {
  count(row, Counter.l2WriteMisses);
  const cause = fillL2(row, address, true);
  if (l2.frozen) return writeOutside(row, address, size, now);
  if (classOf(cause) === MissClass.conflict) count(row, Counter.l2WriteConflict);
  return fetchLine(row, address, cause, now, false);
}

/** @inline */
function fetchLine(row: i32, address: i32, cause: i32, now: f64, isCode: bool): f64 {
  const isFree = clock.isOff && !isCode && !l2.victimDirty && !isSet(Setting.inclusive);
  const arrival = isFree ? now : replace(row, address, now, isCode);
  if (classOf(cause) === MissClass.compulsory) return arrival;
  const isConflict = classOf(cause) === MissClass.conflict;
  addPair(row, culpritOf(cause), PairKind.l2Capacity - i32(isConflict), 1);
  if (isConflict) blameL2Conflict(arrival - now);
  return arrival;
}

function replace(row: i32, address: i32, now: f64, isCode: bool): f64 {
  const victim = l2.victimLine;
  const dirtyAbove = isSet(Setting.inclusive) && victim !== NO_LINE && evictFromL1d(row, victim);
  const isDirty = l2.victimDirty || dirtyAbove;
  const waits = isDirty && isSet(Setting.l2WaitsForVictims);
  const start = waits ? acknowledge(victim << l2.lineShift, writeBackL2(row, victim, now)) : now;
  const arrival = readLine(row, address, l2.lineBytes, start, isCode);
  return isDirty && !waits ? writeBackL2(row, victim, arrival) : arrival;
}

/** Returns whether any of the L1D lines within an L2 line was dirty. */
function evictFromL1d(row: i32, l2Line: i32): bool {
  const partBits = l2.lineShift - l1d.lineShift;
  let dirty = false;
  for (let line = l2Line << partBits; line < (l2Line + 1) << partBits; line++) {
    if (l1d.setDirty(line, false)) dirty = true;
    l1d.evict(row, line);
  }
  return dirty;
}
