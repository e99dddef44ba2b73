// Stores that L1D has missed.
import { Counter } from '../codes/counter';
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { isCacheable } from './address-map';
import { l1d } from './caches/cache';
import { l2Caches, writeL2 } from './level-two';
import { writeOutside } from './outside';
import { isSet, setting } from './settings';
import { add, count } from './tally';
import { chargeBlame, forgive } from './timing/blame';
import { clock } from './timing/clock';
import { absorbs, emptyAt, pushWrite, startOfWrite } from './timing/write-buffer';

export function missStore(row: i32, address: i32, size: i32, behind: Memory): void {
  if (clock.isOff) return storeUntimed(row, address, size, behind, 1);
  l1d.passWrite(address);
  countStores(row, address, behind, 1);
  bufferStore(row, address, size, behind);
}

/** For some stores to one line. */
export function storeUntimed(row: i32, address: i32, size: i32, behind: Memory, times: f64): void {
  l1d.passWrite(address);
  countStores(row, address, behind, times);
  if (l2Caches(address, behind)) writeL2(row, address, size, 0);
}

export function countStores(row: i32, address: i32, behind: Memory, times: f64): void {
  if (isCacheable(address, behind)) add(row, Counter.l1dWriteMisses, times);
  else if (behind === Memory.peripheral) add(row, Counter.peripheralAccesses, times);
  else add(row, Counter.uncachedWrites, times);
}

export function bufferStore(row: i32, address: i32, size: i32, behind: Memory): void {
  if (absorbs(address)) return;
  const now = clock.now;
  if (behind > Memory.l2 && emptyAt <= now) forgive();
  const start = startOfWrite(address);
  const leavesAt = deliver(row, address, size, behind, start);
  const mergeable =
    behind === Memory.l2 || (isSet(Setting.mergesOutsideL2Sram) && isCacheable(address, behind));
  const stall = pushWrite(address, mergeable, start, leavesAt) - now;
  if (stall <= 0) return;
  clock.now += stall;
  add(row, Counter.writeBufferStalls, stall);
  if (behind > Memory.msmc && !isCacheable(address, behind))
    add(row, Counter.uncachedStalls, stall);
  chargeBlame(row, stall);
}

/** Returns when a write buffer entry that starts at `start` has left. */
function deliver(row: i32, address: i32, size: i32, behind: Memory, start: f64): f64 {
  if (behind === Memory.peripheral) return start + setting(Setting.peripheralAccess);
  if (behind <= Memory.l2) {
    count(row, Counter.l2Writes);
    return start + setting(Setting.drainToSram);
  }
  if (l2Caches(address, behind)) {
    return writeL2(row, address, size, start) + setting(Setting.drainToCache);
  }
  const cost = isCacheable(address, behind) ? Setting.drainToCache : Setting.uncachedStore;
  return writeOutside(row, address, size, start) + setting(cost);
}
