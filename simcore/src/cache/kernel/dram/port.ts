// Reads and writes as in the host's `DramPort`, while no DMA transfer runs beside them.
import { PortArray, PortSetting } from '../../codes/dram-contract';
import { Setting } from '../../codes/kernel-contract';
import { setting } from '../settings';
import { later } from '../timing/clock';
import { lastColumn, serveInBank } from './banks';
import { gap, get, port, set, whole } from './state';

/** Returns when the data arrives. */
export function readPort(row: i32, address: i32, bytes: i32, now: f64): f64 {
  for (let done = 0; done < bytes;) {
    const start = address + done;
    const piece = withinPage(start, bytes - done);
    enter(now);
    if (port.writeCount > 0) serveWritesAhead(start);
    port.freeAt = later(port.freeAt, port.nextEntry);
    serve(row, false, start, burstsOf(start, piece));
    done += piece;
  }
  return now + ceil(port.doneAt - now) + setting(Setting.interconnect);
}

/** Returns when the write is accepted. */
export function writePort(row: i32, address: i32, bytes: i32, now: f64): f64 {
  for (let done = 0; done < bytes;) {
    const start = address + done;
    const piece = withinPage(start, bytes - done);
    enter(now);
    const slot = writeSlot(port.writeCount++);
    set<i32>(PortArray.writeTags, slot, row);
    set<f64>(PortArray.writeAddresses, slot, u32(start));
    set<i32>(PortArray.writeBursts, slot, burstsOf(start, piece));
    set<f64>(PortArray.writeReadyTimes, slot, port.nextEntry);
    done += piece;
  }
  return now + ceil(port.acceptedAt - now);
}

function withinPage(start: i32, bytes: i32): i32 {
  const pageBytes = whole(PortSetting.pageBytes);
  return min(bytes, pageBytes - (start & (pageBytes - 1)));
}

/** @inline */
function burstsOf(start: i32, bytes: i32): i32 {
  const mask = whole(PortSetting.burstBytes) - 1;
  return ((start & mask) + bytes + mask) >> port.burstShift;
}

function writeSlot(position: i32): i32 {
  return (port.oldestWrite + position) & whole(PortSetting.writeMask);
}

/** @inline */
function enter(now: f64): void {
  const depth = whole(PortSetting.queueDepth);
  const asked = later(now, port.nextEntry);
  if (port.writeCount === depth) serveWrite();
  port.acceptedAt = later(asked, lastColumn(depth - 1 - port.writeCount));
  const entry = (port.nextEntry = port.acceptedAt + gap(PortSetting.clock));
  while (port.writeCount > 0) {
    if (port.freeAt >= entry || get<f64>(PortArray.writeReadyTimes, writeSlot(0)) >= entry) break;
    serveWrite();
  }
}

function serveWritesAhead(address: i32): void {
  const promoteAfter = whole(PortSetting.promoteAfter);
  for (let left = writesBlocking(address); left > 0; left--) serveWrite();
  while (port.writeCount > 0) {
    const writesTurn = port.lastWasWrite
      ? port.batch < whole(PortSetting.writeBatch)
      : port.batch >= whole(PortSetting.readBatch);
    if (!writesTurn && port.passes < promoteAfter) break;
    serveWrite();
  }
  if (port.writeCount > 0 && promoteAfter !== i32.MAX_VALUE) port.passes++;
}

function writesBlocking(address: i32): i32 {
  const blockBytes = whole(PortSetting.orderingBlockBytes);
  const start = f64(u32(address & -blockBytes));
  for (let position = port.writeCount - 1; position >= 0; position--) {
    const other = get<f64>(PortArray.writeAddresses, writeSlot(position));
    if (other >= start && other < start + blockBytes) return position + 1;
  }
  return 0;
}

function serveWrite(): void {
  const slot = port.oldestWrite;
  port.oldestWrite = writeSlot(1);
  port.writeCount--;
  port.freeAt = later(port.freeAt, get<f64>(PortArray.writeReadyTimes, slot));
  const address = u32(get<f64>(PortArray.writeAddresses, slot));
  serve(get<i32>(PortArray.writeTags, slot), true, address, get<i32>(PortArray.writeBursts, slot));
  port.writesDoneAt = port.doneAt;
  port.passes = 0;
}

/** @inline */
function serve(row: i32, isWrite: bool, address: i32, bursts: i32): void {
  const batchSize = whole(isWrite ? PortSetting.writeBatch : PortSetting.readBatch);
  if (isWrite !== port.lastWasWrite) port.batch = 1;
  else if (port.batch < batchSize && batchSize !== i32.MAX_VALUE) port.batch++;
  serveInBank(row, isWrite, address >>> port.pageShift, bursts);
}
