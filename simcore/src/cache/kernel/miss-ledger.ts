// An L1D read miss adds to eight counters and a pair. Misses that are alike are summed here first,
// and posted to the tally only when it is about to be read or its weight changes.
import { Counter } from '../codes/counter';
import { MissClass } from '../codes/miss-class';
import { PairKind } from '../codes/pair-kind';
import { classOf, culpritOf, isThrashing } from './caches/history';
import { List } from './list';
import { addPair } from './pairs';
import { add } from './tally';

/** Where a miss was served. In the order of the counters. */
export const enum Server {
  l2Sram,
  l2Cache,
  msmc,
  sharedRam,
  external,
}

@unmanaged
class Entry {
  row: i32;
  /** The miss's cause, above the server. */
  kind: i32;
  misses: f64;
  stall: f64;
  spare: f64;
}

const SERVER_BITS = 3;
const ENTRY_BITS = 9;
const ENTRY_BYTES = 32;

/** Direct-mapped: a miss of another kind posts the entry and takes it over. */
const entries = memory.data(ENTRY_BYTES << ENTRY_BITS, ENTRY_BYTES);
const inUse = changetype<List>(memory.data(offsetof<List>()));

/** @inline */
export function noteMiss(row: i32, cause: i32, server: Server, stall: f64): void {
  // The top bit keeps a kind from matching an empty entry.
  const kind = (cause << SERVER_BITS) | server | (1 << 31);
  const index = ((row * 0x2c1b3c6d + kind) * 0x61c88647) >>> (32 - ENTRY_BITS);
  const entry = changetype<Entry>(entries + index * ENTRY_BYTES);
  if (((entry.row ^ row) | (entry.kind ^ kind)) !== 0) takeOver(entry, row, kind);
  entry.misses += 1;
  entry.stall += stall;
}

export function postMisses(): void {
  for (let at = inUse.start; at < inUse.end; at += 4) post(load<Entry>(at));
  inUse.clear();
}

function takeOver(entry: Entry, row: i32, kind: i32): void {
  if (entry.kind === 0) inUse.push<Entry>(entry);
  else post(entry);
  entry.row = row;
  entry.kind = kind;
}

function post(entry: Entry): void {
  const row = entry.row;
  const misses = entry.misses;
  const server = entry.kind & ((1 << SERVER_BITS) - 1);
  const cause = (entry.kind & i32.MAX_VALUE) >> SERVER_BITS;
  const missClass = classOf(cause);
  add(row, Counter.l1dReadMisses, misses);
  add(row, Counter.l1dCompulsory + missClass, misses);
  add(row, Counter.servedByL2Sram + server, misses);
  if (server <= Server.l2Cache) add(row, Counter.l2Reads, misses);
  add(row, Counter.l1dReadStalls, entry.stall);
  add(row, Counter.compulsoryStalls + missClass, entry.stall);
  const isConflict = i32(missClass === MissClass.conflict);
  if (missClass !== MissClass.compulsory) {
    addPair(row, culpritOf(cause), PairKind.l1dCapacity - isConflict, misses);
  }
  if (missClass !== MissClass.compulsory && isThrashing(cause)) {
    add(row, Counter.l1dCapacityThrashing + isConflict, misses);
    add(row, Counter.thrashingStalls, entry.stall);
  }
  memory.fill(changetype<usize>(entry), 0, ENTRY_BYTES);
}
