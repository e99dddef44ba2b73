// Loads and stores as far as L1D. With loads.ts and stores.ts, this is the reference's `DataPath`.
import { Counter } from '../codes/counter';
import { Memory } from '../codes/memory';
import { memoryAt } from './address-map';
import { l1d } from './caches/cache';
import { missLoad } from './loads';
import { missStore } from './stores';
import { count } from './tally';
import { endPacket, issue, isWriting, sizeOf } from './timing/banks';
import { clock } from './timing/clock';

/** @inline */
export function access(row: i32, address: i32, shape: i32, gap: i32): void {
  count(row, Counter.l1dReads + (shape & 1));
  clock.now += gap;
  if (reach(row, address, shape)) issue(row, address, shape, gap);
  else endPacket();
}

/**
 * Takes an access through the caches. Returns whether L1D served all of it.
 * @inline
 */
export function reach(row: i32, address: i32, shape: i32): bool {
  if (l1d.ways !== 2 || (address & l1d.offsetMask) + sizeOf(shape) > l1d.lineBytes) {
    return reachByLines(row, address, sizeOf(shape), isWriting(shape));
  }
  const line = address >>> l1d.lineShift;
  const frame = l1d.likelyOfTwoWays(line);
  if (frame.line !== line) return miss(row, address, sizeOf(shape), isWriting(shape));
  l1d.hitOfTwoWays(frame, line, address, isWriting(shape));
  return true;
}

export function idle(cycles: f64): void {
  clock.now += cycles;
  endPacket();
}

function reachByLines(row: i32, address: i32, size: i32, isWrite: bool): bool {
  let isServed = true;
  for (let done = 0; done < size;) {
    const piece = address + done;
    const bytes = min(size - done, l1d.lineBytes - (piece & l1d.offsetMask));
    if (l1d.access(piece, isWrite) === null && !miss(row, piece, bytes, isWrite)) isServed = false;
    done += bytes;
  }
  return isServed;
}

/**
 * An access within one line that the L1D cache has missed. Returns whether L1D SRAM has it.
 * @inline
 */
function miss(row: i32, address: i32, size: i32, isWrite: bool): bool {
  const behind = memoryAt(address);
  if (behind === Memory.l1d) return true;
  if (isWrite) missStore(row, address, size, behind);
  else missLoad(row, address, size, behind);
  return false;
}
