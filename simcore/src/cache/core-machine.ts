import type { CacheChange, CacheOperation, Machine, StreamLoop } from '../program/machine';
import type { Cache } from './cache';
import { Controller } from './controller';
import { DataPath } from './data-path';
import { FetchPath } from './fetch-path';
import type { Hierarchy } from './hierarchy';

/** One core's memory system, taking every event the long way. Addresses may be of either sign. */
export class CoreMachine<C extends Cache = Cache> implements Machine {
  protected readonly data: DataPath;
  protected readonly code: FetchPath;
  protected readonly controller: Controller;

  constructor(readonly parts: Hierarchy<C>) {
    this.data = new DataPath(parts);
    this.code = new FetchPath(parts);
    this.controller = new Controller(parts);
  }

  read(row: number, address: number, size: number, gap: number): void {
    this.data.access(row, address | 0, size, gap, false);
  }

  write(row: number, address: number, size: number, gap: number): void {
    this.data.access(row, address | 0, size, gap, true);
  }

  stream({ iterations, count, rows, addresses, strides, sizes, writes, gaps }: StreamLoop): void {
    for (let iteration = 0; iteration < iterations; iteration++) {
      for (let k = 0; k < count; k++) {
        const address = addresses[k] + iteration * strides[k];
        if (writes[k] === 1) this.write(rows[k], address, sizes[k], gaps[k]);
        else this.read(rows[k], address, sizes[k], gaps[k]);
      }
    }
  }

  idle(cycles: number): void {
    if (cycles <= 0) return;
    this.parts.clock.now += cycles;
    this.parts.banks.endPacket();
  }

  fetch(row: number, address: number, bytes: number, density: number): void {
    this.code.fetch(row, address | 0, bytes, density);
  }

  maintain(row: number, operation: CacheOperation): void {
    this.controller.maintain(row, operation);
    this.parts.banks.endPacket();
  }

  configure(change: CacheChange): void {
    this.controller.configure(change);
  }

  /** Ends a run: counts the writes that are still queued in the DRAM controller. */
  finish(): void {
    this.parts.backing.port.drain(this.parts.clock.now);
  }
}
