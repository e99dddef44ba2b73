// The queue of L1D write misses, as in the reference's `WriteBuffer`.
import { Setting } from '../../codes/kernel-contract';
import { allocateZeroed } from '../heap';
import { log2, setting, wholeSetting } from '../settings';
import { visitAddress, visitTiming } from '../warp/visitor';
import { clock, later } from './clock';

const NO_WINDOW = -1;

export let emptyAt: f64 = 0;
let leaveTimes: usize = 0;
let oldest = 0;
let newestStart: f64 = 0;
let newestWindow = NO_WINDOW;
let newestBank = -1;

let entries = 0;
let merges = false;
let windowShift = 0;
let bankShift = 0;
let bankMask = 0;

export function startWriteBuffer(): void {
  entries = wholeSetting(Setting.writeBufferEntries);
  leaveTimes = allocateZeroed(max(entries, 1) * 8);
  merges = wholeSetting(Setting.mergeBytes) > 0;
  windowShift = log2(max(wholeSetting(Setting.mergeBytes), 1));
  bankShift = log2(wholeSetting(Setting.l2BankBytes));
  bankMask = wholeSetting(Setting.l2BankCount) - 1;
}

/** @inline */
export function absorbs(address: i32): bool {
  return (
    newestWindow !== NO_WINDOW &&
    address >>> windowShift === newestWindow &&
    newestStart >= clock.now
  );
}

/**
 * When L2 would take a write that enters now.
 * @inline
 */
export function startOfWrite(address: i32): f64 {
  const start = later(emptyAt, clock.now);
  if (bankOf(address) !== newestBank) return start;
  return later(newestStart + setting(Setting.l2BankBusy), start);
}

/**
 * Returns when the core can go on.
 * @inline
 */
export function pushWrite(address: i32, mergeable: bool, start: f64, leavesAt: f64): f64 {
  const entry = leaveTimes + oldest * 8;
  const roomAt = load<f64>(entry);
  store<f64>(entry, leavesAt);
  oldest = oldest + 1 >= entries ? 0 : oldest + 1;
  newestWindow = mergeable && merges ? address >>> windowShift : NO_WINDOW;
  newestBank = bankOf(address);
  newestStart = start;
  emptyAt = leavesAt;
  return entries === 0 ? leavesAt : roomAt;
}

export function visitWriteBuffer(): void {
  const length = max(entries, 1);
  for (let age = 0; age < length; age++) {
    visitTiming(later(load<f64>(leaveTimes + ((oldest + age) % length) * 8) - clock.now, 0));
  }
  if (newestStart + setting(Setting.l2BankBusy) < clock.now) return;
  visitTiming(newestStart - clock.now);
  visitTiming(newestBank);
  if (newestWindow === NO_WINDOW) return;
  newestWindow = visitAddress(newestWindow << windowShift) >>> windowShift;
}

function bankOf(address: i32): i32 {
  return (address >>> bankShift) & bankMask;
}
