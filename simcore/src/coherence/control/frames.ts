import type { Bus } from './bus';
import type { Operands } from './steps';

const [INPUT, OUTPUT] = [1, 2];
/** Handles of video channels are odd for capture, and lie above those of DMA channels. */
const FIRST_HANDLE = 0x10000;

/**
 * Video drivers, which fill and show the buffers that they hold. A buffer comes back at the first
 * chance: the order of the driver's queue changes when a fault shows, but not whether it does.
 */
export class Frames {
  private readonly held = new Map<number, { id: number; address: number }[]>();
  private readonly starts = new Set<number>();

  constructor(private readonly bus: Bus) {}

  open({ mode, enabled = 0 }: Operands): number {
    const captures = mode === INPUT || (mode !== OUTPUT && enabled !== 0);
    const handle = FIRST_HANDLE + 2 * this.held.size + Number(captures);
    this.held.set(handle, []);
    return handle;
  }

  give(row: number, { channel = NaN, id = NaN, address = NaN }: Operands): void {
    const held = this.held.get(channel);
    if (!held || Number.isNaN(id + address)) return;
    held.push({ id, address });
    this.starts.add(address);
    this.bus.handOver(
      row,
      this.rangeOf(address),
      channel % 2 === 1 ? 'to be filled' : 'to be shown',
    );
  }

  take(row: number, { channel = NaN }: Operands): number {
    const frame = this.held.get(channel)?.pop();
    if (!frame) return this.make(row, { channel });
    if (channel % 2 === 1) this.bus.handOver(row, this.rangeOf(frame.address), 'filled');
    return frame.id;
  }

  make(row: number, { channel = NaN }: Operands): number {
    return this.held.has(channel) ? this.bus.lend(row) : NaN;
  }

  /** Frames may be parts of one array, and then each ends where the next begins. */
  private rangeOf(origin: number): { origin: number; length: number } {
    const later = [...this.starts].filter((start) => start > origin);
    return { origin, length: Math.min(...later) - origin };
  }
}
