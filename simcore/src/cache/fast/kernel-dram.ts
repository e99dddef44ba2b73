import type { PortArrays } from '../../dram/port/arrays';
import type { DramPort } from '../../dram/port/port';
import type { DramSystem } from '../../dram/system';
import { PortCell, PortSetting } from '../codes/dram-contract';
import { DramLink, type DramRequest } from '../dram-link';
import type { Tally } from '../tally';
import type { Kernel } from './kernel';
import { tableOf } from './settings';

/**
 * A DRAM port that lends its state to the kernel, which then serves requests by itself. The host
 * takes it back to look at it, and keeps it while a DMA transfer runs or someone listens.
 */
export class KernelDram {
  private readonly link: DramLink;
  private readonly cells: Float64Array;
  private readonly mayLend: boolean;
  private isLent = false;

  constructor(
    private readonly kernel: Kernel,
    system: DramSystem,
    tally: Tally,
    onRequest: ((request: DramRequest) => void) | undefined,
  ) {
    const { exports } = kernel;
    const arrays: PortArrays = {
      doubles: (name, length) =>
        kernel.doubles(exports.allocatePortArray(name, 8 * length), length),
      integers: (name, length) =>
        kernel.integers(exports.allocatePortArray(name, 4 * length), length),
    };
    this.link = new DramLink(system, tally, { addDram: exports.blameDram }, onRequest, arrays);
    this.cells = kernel.doubles(exports.PORT_CELLS.value, PortCell.count);
    const settings = this.link.port.settings();
    const table = tableOf(PortSetting, settings);
    kernel.doubles(exports.PORT_SETTINGS.value, table.length).set(table);
    exports.startPort();
    const sizes = [settings.pageBytes, settings.burstBytes];
    this.mayLend = !onRequest && sizes.every((bytes) => Number.isInteger(Math.log2(bytes)));
  }

  /** Valid until the kernel next runs. */
  get port(): DramPort {
    if (this.isLent) {
      this.isLent = false;
      this.kernel.exports.returnPort();
      this.link.port.loadFrom(this.cells);
    }
    return this.link.port;
  }

  read(row: number, address: number, bytes: number, now: number): number {
    const arrival = this.link.read(row, address, bytes, now);
    this.lend();
    return arrival;
  }

  write(row: number, address: number, bytes: number, now: number): number {
    const acceptedAt = this.link.write(row, address, bytes, now);
    this.lend();
    return acceptedAt;
  }

  private lend(): void {
    const { port } = this.link;
    if (!this.mayLend || port.dma.transfers.length > 0) return;
    this.isLent = true;
    port.saveTo(this.cells);
    this.kernel.exports.borrowPort();
  }
}
