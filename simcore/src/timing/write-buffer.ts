import type { Device } from '../devices/device';

const NO_WINDOW = -1;

/** The queue of L1D write misses on their way to L2, which takes them one at a time. */
export class WriteBuffer {
  /** When the newest entry will have left. */
  emptyAt = 0;
  /** A ring of the times at which the entries leave. */
  private readonly leaveTimes: Float64Array;
  private oldest = 0;
  private newestStart = 0;
  private newestWindow = NO_WINDOW;
  private newestBank = -1;

  private readonly entries: number;
  private readonly merges: boolean;
  private readonly windowShift: number;
  private readonly bankShift: number;
  private readonly bankMask: number;
  private readonly bankBusy: number;

  constructor(device: Device) {
    this.leaveTimes = new Float64Array(Math.max(device.writeBuffer.entries, 1));
    this.entries = device.writeBuffer.entries;
    this.merges = device.writeBuffer.mergeBytes !== null;
    this.windowShift = 31 - Math.clz32(device.writeBuffer.mergeBytes ?? 1);
    this.bankShift = 31 - Math.clz32(device.l2Banks.bytes);
    this.bankMask = device.l2Banks.count - 1;
    this.bankBusy = device.timing.l2BankBusy;
  }

  /** A write joins the one before it as long as that has not been handed to L2. */
  absorbs(address: number, now: number): boolean {
    return address >>> this.windowShift === this.newestWindow && this.newestStart >= now;
  }

  /** When L2 would take a write that enters now. */
  startOf(address: number, now: number): number {
    const start = this.emptyAt > now ? this.emptyAt : now;
    if (this.bankOf(address) !== this.newestBank) return start;
    const bankFreeAt = this.newestStart + this.bankBusy;
    return bankFreeAt > start ? bankFreeAt : start;
  }

  /** Returns when the core can go on: once there was room, or with no buffer once it has left. */
  push(address: number, mergeable: boolean, start: number, leavesAt: number): number {
    const roomAt = this.leaveTimes[this.oldest];
    this.newestWindow = mergeable && this.merges ? address >>> this.windowShift : NO_WINDOW;
    this.newestBank = this.bankOf(address);
    this.newestStart = start;
    this.emptyAt = leavesAt;
    this.leaveTimes[this.oldest] = leavesAt;
    this.oldest = this.oldest + 1 >= this.entries ? 0 : this.oldest + 1;
    return this.entries === 0 ? leavesAt : roomAt;
  }

  private bankOf(address: number): number {
    return (address >>> this.bankShift) & this.bankMask;
  }
}
