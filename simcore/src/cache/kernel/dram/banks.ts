// Places a request's commands as the host's `InOrderBanks` does, and counts how it fared.
import { Counter } from '../../codes/counter';
import { Limit, PortArray, PortSetting, RecordLength, Seen } from '../../codes/dram-contract';
import { PairKind } from '../../codes/pair-kind';
import { addPair } from '../pairs';
import { add, count } from '../tally';
import { blameDram } from '../timing/blame';
import { gap, get, port, set, whole } from './state';

const CLOSED: f64 = -1;

/** The latest bound found so far for the command being placed, and the rule behind it. */
let bound: f64 = 0;
let limit = Limit.CL;

/** @inline */
export function lastColumn(age: i32): f64 {
  return get<f64>(PortArray.lastColumns, ringSlot(age));
}

export function serveInBank(row: i32, isWrite: bool, page: i32, bursts: i32): void {
  const bank = bankOf(page);
  const openPage = get<f64>(PortArray.pages, bank);
  let column = port.freeAt;
  let decisive = Limit.CL;
  if (column < lastColumn(0) + gap(PortSetting.longestColumnGap)) {
    awaitDataBus(row, isWrite, bank);
    column = bound;
    decisive = limit;
  }
  if (openPage === page) {
    count(row, Counter.dramRowHits);
  } else {
    const opened = openRow(bank, page, openPage !== CLOSED);
    const delay = opened > column ? opened - column : 0;
    if (openPage !== CLOSED) countConflict(row, get<i32>(PortArray.holders, bank), delay);
    if (delay > 0) decisive = limit;
    column += delay;
  }
  const last = column + (bursts - 1) * gap(PortSetting.columnInGroup);
  if (openPage === page) port.freeAt = last + gap(PortSetting.columnCommand);
  noteCommand(bank, isWrite ? Seen.write : Seen.read, last);
  set<i32>(PortArray.holders, bank, row);
  port.newest = ringSlot(-1);
  set<f64>(PortArray.firstColumns, port.newest, column);
  set<f64>(PortArray.lastColumns, port.newest, last);
  port.lastRank = bank >> whole(PortSetting.bankBits);
  port.lastWasWrite = isWrite;
  port.doneAt = last + gap(isWrite ? PortSetting.writeData : PortSetting.readData);
  count(row, Counter.dramRequests);
  count(row, Counter.dramLimits + decisive);
  if (isWrite) count(row, Counter.dramWrites);
}

/** @inline */
function bankOf(page: i32): i32 {
  const lowBits = whole(PortSetting.lowBankBits);
  const high = (page >>> whole(PortSetting.highBankShift)) & whole(PortSetting.highBankMask);
  const rank = (page >>> whole(PortSetting.rankShift)) & whole(PortSetting.rankMask);
  return (page & ((1 << lowBits) - 1)) | (high << lowBits) | (rank << whole(PortSetting.bankBits));
}

function countConflict(row: i32, holder: i32, delay: f64): void {
  count(row, Counter.dramRowConflicts);
  add(row, Counter.dramConflictCycles, delay);
  addPair(row, holder, PairKind.dramRow, 1);
  blameDram(delay, 0);
}

/** Sets the bound of the first column command as if the row were open. */
function awaitDataBus(row: i32, isWrite: bool, bank: i32): void {
  const group = get<i32>(PortArray.groupRecords, bank);
  const rank = get<i32>(PortArray.rankRecords, bank);
  bound = port.freeAt;
  limit = Limit.CL;
  waitFor(seen(group + (isWrite ? Seen.write : Seen.read)), PortSetting.columnInGroup, Limit.tCCD);
  if (bank >> whole(PortSetting.bankBits) === port.lastRank) {
    waitFor(lastColumn(0), PortSetting.columnInRank, Limit.tCCD);
  } else {
    waitFor(lastColumn(0), rankSwitch(isWrite), Limit.tRTRS);
  }
  const unturned = bound;
  if (isWrite) {
    waitFor(seen(rank + Seen.read), PortSetting.readToWrite, Limit.tRTW);
  } else {
    waitFor(seen(rank + Seen.write), PortSetting.writeToReadInRank, Limit.tWTR);
    waitFor(seen(group + Seen.write), PortSetting.writeToReadInGroup, Limit.tWTR);
  }
  if (bound === unturned) return;
  add(row, Counter.dramTurnaroundCycles, bound - unturned);
  blameDram(0, bound - unturned);
}

function rankSwitch(isWrite: bool): PortSetting {
  if (isWrite === port.lastWasWrite) return PortSetting.rankSwitch;
  return isWrite ? PortSetting.rankSwitchToWrite : PortSetting.rankSwitchToRead;
}

/** Returns when the row can take a column command. */
function openRow(bank: i32, page: i32, isConflict: bool): f64 {
  set<f64>(PortArray.pages, bank, page);
  bound = port.freeAt;
  limit = Limit.tRCD;
  if (isConflict) precharge(bank * RecordLength.bank);
  activate(bank);
  port.freeAt = bound + gap(PortSetting.activateCommand);
  return bound + gap(PortSetting.activateToColumn);
}

/** @inline */
function precharge(record: i32): void {
  limit = Limit.tRP;
  waitFor(seen(record + Seen.activate), PortSetting.activateToPrecharge, Limit.tRAS);
  waitFor(seen(record + Seen.read), PortSetting.readToPrecharge, Limit.tRTP);
  waitFor(seen(record + Seen.write), PortSetting.writeToPrecharge, Limit.tWR);
  awaitCommandBus(gap(PortSetting.prechargeCommand));
  bound += gap(PortSetting.prechargeToActivate);
  const rowCycle = seen(record + Seen.activate) + gap(PortSetting.activateInBank);
  if (rowCycle < bound) return;
  bound = rowCycle;
  limit = Limit.tRC;
}

/** @inline */
function activate(bank: i32): void {
  const group = get<i32>(PortArray.groupRecords, bank);
  const rank = get<i32>(PortArray.rankRecords, bank);
  waitFor(seen(group + Seen.activate), PortSetting.activateInGroup, Limit.tRRD);
  waitFor(seen(rank + Seen.activate), PortSetting.activateInRank, Limit.tRRD);
  waitFor(seen(rank + Seen.window), PortSetting.activateWindow, Limit.tFAW);
  awaitCommandBus(gap(PortSetting.activateCommand));
  noteCommand(bank, Seen.activate, bound);
  const newest = rank + RecordLength.rank - 1;
  for (let at = rank + Seen.window; at < newest; at++) set<f64>(PortArray.times, at, seen(at + 1));
  set<f64>(PortArray.times, newest, bound);
}

function awaitCommandBus(length: f64): void {
  const columnCommand = gap(PortSetting.columnCommand);
  let pending = 0;
  while (pending < whole(PortSetting.ringMask) && lastColumn(pending) + columnCommand > bound) {
    pending++;
  }
  for (let age = pending - 1; age >= 0; age--) {
    const last = lastColumn(age);
    let column = get<f64>(PortArray.firstColumns, ringSlot(age));
    for (; column <= last; column += gap(PortSetting.columnInGroup)) {
      if (bound + length <= column) return;
      if (bound < column + columnCommand) bound = column + columnCommand;
    }
  }
}

/** @inline */
function waitFor(since: f64, rule: PortSetting, name: Limit): void {
  const time = since + gap(rule);
  if (time <= bound) return;
  bound = time;
  limit = name;
}

/** @inline */
function noteCommand(bank: i32, command: Seen, time: f64): void {
  set<f64>(PortArray.times, bank * RecordLength.bank + command, time);
  set<f64>(PortArray.times, get<i32>(PortArray.groupRecords, bank) + command, time);
  set<f64>(PortArray.times, get<i32>(PortArray.rankRecords, bank) + command, time);
}

function seen(index: i32): f64 {
  return get<f64>(PortArray.times, index);
}

function ringSlot(age: i32): i32 {
  return (port.newest - age) & whole(PortSetting.ringMask);
}
