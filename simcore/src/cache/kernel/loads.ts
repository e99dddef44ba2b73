// Loads that L1D has missed.
import { Counter } from '../codes/counter';
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { isCacheable } from './address-map';
import { readLine } from './backing';
import { l1d } from './caches/cache';
import { l2Caches, missL2, readHitsL2, takeVictim } from './level-two';
import { noteMiss, Server } from './miss-ledger';
import { readOutside } from './outside';
import { isSet, setting } from './settings';
import { add, count } from './tally';
import { chargeBlame, forgive } from './timing/blame';
import { clock } from './timing/clock';
import {
  beginMiss,
  endMiss,
  isAlone,
  issuedAt,
  missAlone,
  singleStall,
  stallOnHit,
  victimWait,
} from './timing/miss-pipeline';
import { emptyAt } from './timing/write-buffer';

/** @inline */
export function missLoad(row: i32, address: i32, size: i32, behind: Memory, ways: i32): void {
  if (!isCacheable(address, behind)) return loadUncached(row, address, size, behind);
  const cause = l1d.fill(row, address, false, ways);
  const server = serverOf(address, behind);
  let stall: f64 = 0;
  if (clock.isOff) {
    if (server > Server.l2Cache && l2Caches(address, behind)) missL2(row, address, 0, false);
    if (l1d.victimDirty) takeVictim(row, l1d.victimLine, 0);
  } else if (i32(server <= Server.l2Cache) & i32(!l1d.victimDirty) & i32(isAlone(emptyAt))) {
    stall = missAlone(address, server === Server.l2Cache);
  } else {
    stall = fillTimed(row, address, behind, server);
  }
  noteMiss(row, cause, server, stall);
}

/**
 * Uses the line in L2 if it is there.
 * @inline
 */
function serverOf(address: i32, behind: Memory): Server {
  if (behind <= Memory.l2) return Server.l2Sram;
  if (behind > Memory.msmc && readHitsL2(address)) return Server.l2Cache;
  if (behind === Memory.external) return Server.external;
  return behind === Memory.shared ? Server.sharedRam : Server.msmc;
}

/** Returns the stall, without any wait for the write buffer. */
function fillTimed(row: i32, address: i32, behind: Memory, server: Server): f64 {
  const drains = emptyAt > clock.now;
  if (drains) waitForWrites(row);
  const missedAt = clock.now;
  const forVictim = victimWait(address, l1d.victimDirty);
  if (forVictim > 0) {
    clock.now += forVictim;
    add(row, Counter.victimStalls, forVictim);
  }
  beginMiss(address, drains || forVictim > 0);
  if (server <= Server.l2Cache) clock.now += stallOnHit(server === Server.l2Cache);
  else fillFromOutside(row, address, behind);
  if (l1d.victimDirty) clock.now = takeVictim(row, l1d.victimLine, clock.now);
  endMiss(l1d.victimDirty);
  return clock.now - missedAt;
}

function fillFromOutside(row: i32, address: i32, behind: Memory): void {
  const askedAt = isSet(Setting.overlapsBeyondL2) ? issuedAt : clock.now;
  const viaL2Cache = l2Caches(address, behind);
  clock.now += stallOnHit(viaL2Cache);
  const arrival = viaL2Cache
    ? missL2(row, address, askedAt, false)
    : readLine(row, address, l1d.lineBytes, askedAt, false);
  const wait = arrival + singleStall(viaL2Cache) - clock.now;
  if (wait > 0) {
    clock.now += wait;
    chargeBlame(row, wait);
  }
  forgive();
}

function loadUncached(row: i32, address: i32, size: i32, behind: Memory): void {
  const isPeripheral = behind === Memory.peripheral;
  count(row, isPeripheral ? Counter.peripheralAccesses : Counter.uncachedReads);
  if (clock.isOff) return;
  const enteredAt = clock.now;
  if (emptyAt > enteredAt) waitForWrites(row);
  const askedAt = clock.now;
  if (isPeripheral) {
    clock.now += setting(Setting.peripheralAccess);
  } else {
    const arrival = readOutside(row, address, size, askedAt);
    clock.now = arrival + setting(Setting.uncachedLoad);
    add(row, Counter.uncachedStalls, clock.now - enteredAt);
    chargeBlame(row, arrival - askedAt);
    forgive();
  }
  add(row, Counter.l1dReadStalls, clock.now - askedAt);
}

function waitForWrites(row: i32): void {
  const wait = emptyAt - clock.now;
  clock.now = emptyAt;
  add(row, Counter.writeBufferStalls, wait);
  add(row, Counter.drainStalls, wait);
  chargeBlame(row, wait);
}
