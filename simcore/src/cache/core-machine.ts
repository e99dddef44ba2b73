import type { CacheChange, CacheOperation, Machine, StreamLoop } from '../program/machine';
import { Controller } from './controller';
import type { CoreParts } from './core-parts';

/** One C6000 core's memory system. Addresses may be of either sign. */
export abstract class CoreMachine implements Machine {
  protected readonly controller: Controller;

  constructor(readonly parts: CoreParts) {
    this.controller = new Controller(parts);
  }

  abstract read(row: number, address: number, size: number, gap: number): void;
  abstract write(row: number, address: number, size: number, gap: number): void;
  abstract idle(cycles: number): void;
  abstract fetch(row: number, address: number, bytes: number, density: number): void;

  stream({ iterations, count, rows, addresses, strides, sizes, writes, gaps }: StreamLoop): void {
    for (let iteration = 0; iteration < iterations; iteration++) {
      for (let k = 0; k < count; k++) {
        const address = addresses[k] + iteration * strides[k];
        if (writes[k] === 1) this.write(rows[k], address, sizes[k], gaps[k]);
        else this.read(rows[k], address, sizes[k], gaps[k]);
      }
    }
  }

  maintain(row: number, operation: CacheOperation): void {
    this.controller.maintain(row, operation);
    this.parts.banks.endPacket();
  }

  flushBefore(row: number, change: CacheChange): void {
    this.controller.flushBefore(row, change);
  }

  configure(change: CacheChange): void {
    this.controller.configure(change);
  }

  /** Ends a run: counts the writes that are still queued in the DRAM controller. */
  finish(): void {
    this.parts.backing.port.drain(this.parts.clock.now);
  }
}
