// The timing of L1D read misses and of the victim buffer, as in the reference's `MissPipeline`.
import { Setting } from '../../codes/kernel-contract';
import { l1d } from '../caches/cache';
import { isSet, setting } from '../settings';
import { visitAddress, visitTiming } from '../warp/visitor';
import { lastAddress, lastShape, NO_SHAPE } from './banks';
import { clock, later } from './clock';

const DENSE_STEP: u32 = 16;

const enum Overlap {
  single,
  parallel,
  consecutive,
  afterPair,
}

export let issuedAt: f64 = 0;
let overlap = Overlap.single;
let endedAt: f64 = -Infinity;
let previousEndedAt: f64 = -Infinity;
let lastMiss = 0;
let pairedMiss = 0;
let blocked = false;
/** Whether there was a hit just before the last miss, and where. */
let lastFollowedHit = false;
let hitBeforeLast = 0;
let victimLeavesAt: f64 = 0;
let victimMiss = 0;

/**
 * Whether a miss now would overlap no other and wait for no buffer.
 * @inline
 */
export function isAlone(writesLeaveAt: f64): bool {
  const now = clock.now;
  return (i32(now - endedAt > 1) & i32(victimLeavesAt <= now) & i32(writesLeaveAt <= now)) !== 0;
}

/**
 * All the steps of such a miss, if L2 has the line and the victim is clean. Returns the stall.
 * @inline
 */
export function missAlone(address: i32, viaL2Cache: bool): f64 {
  const stall = singleStall(viaL2Cache);
  blocked = false;
  overlap = Overlap.single;
  previousEndedAt = issuedAt = clock.now;
  endedAt = clock.now += stall;
  pairedMiss = lastMiss = address;
  lastFollowedHit = lastShape !== NO_SHAPE;
  hitBeforeLast = lastAddress;
  return stall;
}

/** @inline */
export function victimWait(address: i32, hasDirtyVictim: bool): f64 {
  if (victimLeavesAt <= clock.now) return 0;
  const passes =
    isSet(Setting.readsPassVictims) && !hasDirtyVictim && !shareSet(address, victimMiss);
  return passes ? 0 : victimLeavesAt - clock.now;
}

/**
 * `waited` says that the write or victim buffer held this miss up.
 * @inline
 */
export function beginMiss(address: i32, waited: bool): void {
  const distance = clock.now - endedAt;
  const followsHit = lastShape !== NO_SHAPE;
  if (distance > 1) {
    blocked = false;
    overlap = Overlap.single;
  } else {
    const isHeldUp = waited || blocked || (followsHit && shareSet(lastAddress, lastMiss));
    overlap = following(address, distance === 0, isHeldUp);
  }
  issuedAt = overlap === Overlap.single ? clock.now : later(issuedAt + distance, previousEndedAt);
  pairedMiss = select(lastMiss, address, overlap === Overlap.parallel);
  lastMiss = address;
  lastFollowedHit = followsHit;
  hitBeforeLast = lastAddress;
}

/** @inline */
export function stallOnHit(viaL2Cache: bool): f64 {
  return setting((viaL2Cache ? Setting.l2CacheSingle : Setting.l2SramSingle) + overlap);
}

export function singleStall(viaL2Cache: bool): f64 {
  return setting(viaL2Cache ? Setting.l2CacheSingle : Setting.l2SramSingle);
}

/** @inline */
export function endMiss(hasDirtyVictim: bool): void {
  previousEndedAt = overlap === Overlap.single ? issuedAt : endedAt;
  endedAt = clock.now;
  if (!hasDirtyVictim) return;
  victimLeavesAt = clock.now + setting(Setting.victimDrain);
  victimMiss = lastMiss;
}

export function visitPipeline(): void {
  const now = clock.now;
  visitTiming(later(victimLeavesAt - now, 0));
  if (victimLeavesAt > now) victimMiss = visitAddress(victimMiss);
  if (now - endedAt > 1) return;
  visitTiming(endedAt - now);
  visitTiming(previousEndedAt - now);
  visitTiming(issuedAt - now);
  visitTiming(overlap * 2 + i32(blocked));
  lastMiss = visitAddress(lastMiss);
  pairedMiss = visitAddress(pairedMiss);
  const hitMatters = now === endedAt && lastFollowedHit;
  visitTiming(i32(hitMatters));
  if (hitMatters) hitBeforeLast = visitAddress(hitBeforeLast);
}

function following(address: i32, isSameCycle: bool, isHeldUp: bool): Overlap {
  const sameSet = shareSet(address, lastMiss) || shareSet(address, pairedMiss);
  const waitsForFill = sameSet || (isSameCycle && walksOn(address));
  blocked = waitsForFill && !(isSameCycle && isSet(Setting.overlapsWithinSet));
  if (isHeldUp || blocked) return Overlap.single;
  if (isSameCycle) return Overlap.parallel;
  return overlap === Overlap.parallel ? Overlap.afterPair : Overlap.consecutive;
}

function walksOn(address: i32): bool {
  return lastFollowedHit && u32(address - hitBeforeLast) + DENSE_STEP <= 2 * DENSE_STEP;
}

function shareSet(first: i32, second: i32): bool {
  return (((first ^ second) >>> l1d.lineShift) & l1d.setMask) === 0;
}
