import type { AddressRange } from '../../devices/device';
import type { CacheChange, CacheOperation } from '../../program/machine';
import type { Wait } from '../tracker/waits';
import type { Region } from './region';

export interface Maintenance extends CacheOperation {
  waits: boolean;
  /** The length that was asked for, where the word counter could not hold it. */
  askedBytes?: number;
}

export interface Transfer {
  /** Names the transfer to `complete`. A new one on a channel follows the one before it. */
  channel: string;
  source?: Region;
  destination?: Region;
  /** Whether the engine sees only global addresses. */
  needsGlobal: boolean;
  /**
   * `now`: it starts at once. `later`: further triggers move it, so there is still time to write
   * the source back. `repeatedly`: a linked ring that events keep going; `joins` adds to one.
   */
  runs: 'now' | 'later' | 'repeatedly' | 'joins';
}

export type HandOver = 'to be filled' | 'filled' | 'to be shown';

/** A second address for memory that is also seen at `twin`. */
export interface Alias extends AddressRange {
  twin: number;
}

/** What software does to the memory system besides reading and writing. `row` names the place. */
export interface Bus {
  /** Address and length may be NaN. */
  maintain(row: number, operation: Maintenance): void;
  /** Code that was not analysed may have written back or invalidated anything. */
  maintainUnknown(row: number): void;
  configure(row: number, change: CacheChange): void;
  setAliases(aliases: Alias[]): void;
  awaitCache(): void;
  dropPrefetched(): void;
  begin(row: number, transfer: Transfer): void;
  /** `named` says that the program waited for this very transfer. */
  complete(channel: string, named: boolean): void;
  /** A buffer goes to a driver or comes from it. It ends with its object, if that is sooner. */
  handOver(row: number, buffer: AddressRange, how: HandOver): void;
  /** Room for a buffer that a driver makes, or NaN where that is not followed. */
  lend(row: number): number;
  halt(channel: string): void;
  /** The core waits for something outside it: an interrupt, a peripheral or another core. */
  synchronise(place: string, kind: Wait['kind']): void;
  setLocked(row: number, locked: boolean): void;
  /** An access by a library function, which the estimates leave out. */
  access(row: number, address: number, bytes: number, isWrite: boolean): void;
  /** The core itself copies some overlay into place. */
  overlay(): void;
}
