import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { CoreMachine } from './core-machine';
import { DataPath } from './data-path';
import { FetchPath } from './fetch-path';
import { buildHierarchy, type MachineOptions } from './hierarchy';
import type { Tally } from './tally';

/** Plain caches and no shortcut: what the fast machine must agree with. */
export class ReferenceMachine extends CoreMachine {
  private readonly data: DataPath;
  private readonly code: FetchPath;

  constructor(device: Device, setup: CacheSetup, tally: Tally, options: MachineOptions = {}) {
    const parts = buildHierarchy(device, setup, tally, options);
    super(parts);
    this.data = new DataPath(parts);
    this.code = new FetchPath(parts);
  }

  read(row: number, address: number, size: number, gap: number): void {
    this.data.access(row, address | 0, size, gap, false);
  }

  write(row: number, address: number, size: number, gap: number): void {
    this.data.access(row, address | 0, size, gap, true);
  }

  idle(cycles: number): void {
    if (cycles <= 0) return;
    this.parts.clock.now += cycles;
    this.parts.banks.endPacket();
  }

  fetch(row: number, address: number, bytes: number, density: number): void {
    this.code.fetch(row, address | 0, bytes, density);
  }
}
