// Transfers to and from the memories outside the core. Each function returns when its own ends.
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { memoryAt } from './address-map';
import { readPort, writePort } from './dram/port';
import { port } from './dram/state';
import { readDram, writeDram } from './host';
import { setting } from './settings';
import { clock } from './timing/clock';

/** So far, which tells a warp whether the outside took part. */
export let transfers: f64 = 0;

export function readOutside(row: i32, address: i32, bytes: i32, now: f64): f64 {
  transfers++;
  const behind = memoryAt(address);
  if (behind === Memory.external) {
    return port.isLent ? readPort(row, address, bytes, now) : readDram(row, address, bytes, now);
  }
  if (behind === Memory.msmc) return now + setting(Setting.msmcLatency);
  if (behind !== Memory.msmcAlias) return now + setting(Setting.sharedRamLatency);
  return now + setting(Setting.msmcLatency) + setting(Setting.msmcAliasLatency);
}

/** A write is posted, so it ends when it is accepted. */
export function writeOutside(row: i32, address: i32, bytes: i32, now: f64): f64 {
  if (!takesTime(address)) return now;
  transfers++;
  return port.isLent ? writePort(row, address, bytes, now) : writeDram(row, address, bytes, now);
}

export function acknowledge(address: i32, now: f64): f64 {
  return takesTime(address) ? now + setting(Setting.interconnect) : now;
}

function takesTime(address: i32): bool {
  return !clock.isOff && memoryAt(address) === Memory.external;
}
