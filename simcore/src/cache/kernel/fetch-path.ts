// Instruction fetch, as in the reference's `FetchPath`.
import { Counter } from '../codes/counter';
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { MissClass } from '../codes/miss-class';
import { PairKind } from '../codes/pair-kind';
import { isCacheable, memoryAt } from './address-map';
import { readLine } from './backing';
import { l1p } from './caches/cache';
import { classOf, culpritOf } from './caches/history';
import { NO_LINE } from './caches/shadow';
import { fetchStall } from './host';
import { l2Caches, missL2, readHitsL2 } from './level-two';
import { addPair } from './pairs';
import { isSet } from './settings';
import { add, count } from './tally';
import { chargeBlame, forgive } from './timing/blame';
import { clock } from './timing/clock';
import { visitValue } from './warp/visitor';

let missedLine = NO_LINE;

export function fetch(row: i32, address: i32, bytes: i32, density: f64): void {
  const last = (address + bytes - 1) >>> l1p.lineShift;
  for (let line = address >>> l1p.lineShift; line <= last; line++) {
    count(row, Counter.l1pReads);
    if (l1p.access(line << l1p.lineShift, false) === null) miss(row, line, density);
    else if (line !== missedLine) missedLine = NO_LINE;
  }
}

export function visitFetchPath(): void {
  visitValue(missedLine);
}

function miss(row: i32, line: i32, density: f64): void {
  const address = line << l1p.lineShift;
  const behind = memoryAt(address);
  if (behind === Memory.l1p) return;
  const missedAt = clock.now;
  const follows = missedLine !== NO_LINE && line === missedLine + 1;
  const viaL2Cache = l2Caches(address, behind);
  missedLine = line;
  const arrival = arrivalOf(row, address, behind, viaL2Cache);
  if (arrival > missedAt) {
    chargeBlame(row, arrival - missedAt);
    forgive();
  }
  clock.now = arrival + fetchStall(viaL2Cache, follows ? density : 0);
  const stall = clock.now - missedAt;
  add(row, Counter.l1pStalls, stall);
  if (behind > Memory.msmc && isSet(Setting.marGatesL1p) && !isCacheable(address, behind)) {
    count(row, Counter.uncachedFetches);
    add(row, Counter.uncachedStalls, stall);
  } else {
    fill(row, address, stall);
  }
}

function arrivalOf(row: i32, address: i32, behind: Memory, viaL2Cache: bool): f64 {
  const now = clock.now;
  if (viaL2Cache && !readHitsL2(address)) return missL2(row, address, now, true);
  if (!viaL2Cache && behind >= Memory.msmc) return readLine(row, address, l1p.lineBytes, now, true);
  count(row, Counter.l2Reads);
  return now;
}

function fill(row: i32, address: i32, stall: f64): void {
  const cause = l1p.fill(row, address, false, l1p.ways);
  const missClass = classOf(cause);
  count(row, Counter.l1pReadMisses);
  count(row, Counter.l1pCompulsory + missClass);
  if (missClass === MissClass.compulsory) return;
  const isConflict = i32(missClass === MissClass.conflict);
  add(row, Counter.l1pCapacityStalls + isConflict, stall);
  addPair(row, culpritOf(cause), PairKind.l1pCapacity - isConflict, 1);
}
