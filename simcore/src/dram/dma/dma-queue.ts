/** EDMA3 breaks a transfer into commands of its default burst size, at most this. */
export const DMA_COMMAND_BYTES = 128;
/** EDMA3 has four queues of 16 events. A program that waits in a way we cannot see adds no more. */
const MAX_WAITING = 64;

/** One side of a transfer that lies in DRAM. */
export interface DmaSide {
  address: number;
  /** From the first byte to the last, gaps included. */
  span: number;
  isWrite: boolean;
}

export interface DmaTransfer {
  tag: number;
  channel: string;
  /** Of each side. */
  commands: number;
  sides: DmaSide[];
}

/**
 * Transfers that run beside the core, one after another, as fast as the data bus allows. Only how
 * far they have come is kept, so that a transfer costs nothing while the core stays on chip.
 */
export class DmaQueue {
  readonly transfers: DmaTransfer[] = [];
  /** The commands of the first transfer that were done at `seenAt`. */
  done = 0;
  seenAt = 0;

  constructor(private readonly cyclesPerCommand: number) {}

  start(transfer: DmaTransfer, now: number): void {
    this.runningAt(now);
    if (this.transfers.length < MAX_WAITING) this.transfers.push(transfer);
  }

  /** The core has waited for the channel, and so for all that was queued before it. */
  finish(channel: string): void {
    const last = this.transfers.findLastIndex((transfer) => transfer.channel === channel);
    if (last < 0) return;
    this.transfers.splice(0, last + 1);
    this.done = 0;
  }

  runningAt(now: number): DmaTransfer | undefined {
    let elapsed = Math.max(now - this.seenAt, 0);
    this.seenAt += elapsed;
    while (this.transfers.length > 0) {
      const [transfer] = this.transfers;
      const pace = this.cyclesPerCommand * transfer.sides.length;
      const left = (transfer.commands - this.done) * pace;
      if (elapsed < left) {
        this.done += elapsed / pace;
        return transfer;
      }
      elapsed -= left;
      this.transfers.shift();
      this.done = 0;
    }
    return undefined;
  }

  /** Where one side of the running transfer is now. */
  addressOf({ address, span }: DmaSide): number {
    return address + Math.floor((span * this.done) / this.transfers[0].commands);
  }
}
