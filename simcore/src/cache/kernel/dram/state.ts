// The state and constants of the host's `DramPort`, which documents them.
import { PortArray, PortCell, PortSetting } from '../../codes/dram-contract';
import { allocate } from '../heap';
import { log2 } from '../settings';

/** Room for more than there are, since the sizes must be literals. */
export const PORT_SETTINGS = memory.data(64 * 8, 8);
export const PORT_CELLS = memory.data(16 * 8, 8);
const WHOLE_SETTINGS = memory.data(64 * 4, 4);
const ARRAYS = memory.data(16 * 4, 4);

@unmanaged
class Port {
  /** While false, requests go to the host. */
  isLent: bool;
  pageShift: i32;
  burstShift: i32;
  batch: i32;
  passes: i32;
  newest: i32;
  lastRank: i32;
  lastWasWrite: bool;
  writeCount: i32;
  oldestWrite: i32;
  acceptedAt: f64;
  nextEntry: f64;
  writesDoneAt: f64;
  freeAt: f64;
  doneAt: f64;
}

export const port = changetype<Port>(memory.data(offsetof<Port>(), 8));

export function allocatePortArray(array: PortArray, bytes: usize): usize {
  const start = allocate(bytes);
  store<usize>(ARRAYS + array * 4, start);
  return start;
}

/** The settings must be written. An infinite one becomes the largest integer. */
export function startPort(): void {
  for (let name = 0; name < PortSetting.count; name++) {
    store<i32>(WHOLE_SETTINGS + name * 4, i32(gap(name)));
  }
  port.pageShift = log2(whole(PortSetting.pageBytes));
  port.burstShift = log2(whole(PortSetting.burstBytes));
}

export function borrowPort(): void {
  port.isLent = true;
  port.acceptedAt = cell(PortCell.acceptedAt);
  port.nextEntry = cell(PortCell.nextEntry);
  port.writesDoneAt = cell(PortCell.writesDoneAt);
  port.batch = i32(cell(PortCell.batch));
  port.passes = i32(cell(PortCell.passes));
  port.newest = i32(cell(PortCell.newest));
  port.freeAt = cell(PortCell.freeAt);
  port.doneAt = cell(PortCell.doneAt);
  port.lastRank = i32(cell(PortCell.lastRank));
  port.lastWasWrite = cell(PortCell.lastWasWrite) !== 0;
  port.writeCount = i32(cell(PortCell.writeCount));
  port.oldestWrite = i32(cell(PortCell.oldestWrite));
}

export function returnPort(): void {
  port.isLent = false;
  setCell(PortCell.acceptedAt, port.acceptedAt);
  setCell(PortCell.nextEntry, port.nextEntry);
  setCell(PortCell.writesDoneAt, port.writesDoneAt);
  setCell(PortCell.batch, port.batch);
  setCell(PortCell.passes, port.passes);
  setCell(PortCell.newest, port.newest);
  setCell(PortCell.freeAt, port.freeAt);
  setCell(PortCell.doneAt, port.doneAt);
  setCell(PortCell.lastRank, port.lastRank);
  setCell(PortCell.lastWasWrite, i32(port.lastWasWrite));
  setCell(PortCell.writeCount, port.writeCount);
  setCell(PortCell.oldestWrite, port.oldestWrite);
}

export function gap(name: PortSetting): f64 {
  return load<f64>(PORT_SETTINGS + name * 8);
}

export function whole(name: PortSetting): i32 {
  return load<i32>(WHOLE_SETTINGS + name * 4);
}

/** @inline */
export function get<T>(array: PortArray, index: i32): T {
  return load<T>(load<usize>(ARRAYS + array * 4) + index * sizeof<T>());
}

/** @inline */
export function set<T>(array: PortArray, index: i32, value: T): void {
  store<T>(load<usize>(ARRAYS + array * 4) + index * sizeof<T>(), value);
}

function cell(name: PortCell): f64 {
  return load<f64>(PORT_CELLS + name * 8);
}

function setCell(name: PortCell, value: f64): void {
  store<f64>(PORT_CELLS + name * 8, value);
}
