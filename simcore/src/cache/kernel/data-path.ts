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

/** So far. It may wrap. */
export let unusualAccesses = 0;

/** @inline */
export function access(row: i32, address: i32, shape: i32, gap: i32): void {
  count(row, Counter.l1dReads + (shape & 1));
  accessUncounted(row, address, shape, gap);
}

/** @inline */
export function accessUncounted(row: i32, address: i32, shape: i32, gap: i32): void {
  clock.now += gap;
  const line = address >>> l1d.lineShift;
  const lastLine = (address + sizeOf(shape) - 1) >>> l1d.lineShift;
  const frame = l1d.likelyOfTwoWays(line);
  if (((frame.line ^ line) | (lastLine ^ line)) === 0) {
    l1d.hitOfTwoWays(frame, line, address, isWriting(shape));
    issue(row, address, shape, gap);
  } else {
    accessUnusually(row, address, shape, gap);
  }
}

export function idle(cycles: f64): void {
  clock.now += cycles;
  endPacket();
}

/** Anything but a hit within one line of a two-way cache. */
function accessUnusually(row: i32, address: i32, shape: i32, gap: i32): void {
  unusualAccesses++;
  const size = sizeOf(shape);
  const behind = memoryAt(address);
  if (i32(l1d.ways !== 2) | i32((address & l1d.offsetMask) + size > l1d.lineBytes)) {
    if (reachByLines(row, address, size, isWriting(shape))) return issue(row, address, shape, gap);
  } else if (behind === Memory.l1d) {
    return issue(row, address, shape, gap);
  } else if (isWriting(shape)) {
    missStore(row, address, size, behind);
  } else {
    missLoad(row, address, size, behind, 2);
  }
  endPacket();
}

/** Returns whether L1D served all of the access. */
function reachByLines(row: i32, address: i32, size: i32, isWrite: bool): bool {
  let isServed = true;
  for (let done = 0; done < size;) {
    const piece = address + done;
    const bytes = min(size - done, l1d.lineBytes - (piece & l1d.offsetMask));
    const behind = memoryAt(piece);
    done += bytes;
    if (l1d.access(piece, isWrite) !== null || behind === Memory.l1d) continue;
    isServed = false;
    if (isWrite) missStore(row, piece, bytes, behind);
    else missLoad(row, piece, bytes, behind, l1d.ways);
  }
  return isServed;
}
