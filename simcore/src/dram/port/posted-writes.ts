import { PortArray } from '../../cache/codes/dram-contract';
import { ORDERING_BLOCK_BYTES } from '../device/boards';
import type { PortArrays } from './arrays';

/** Writes that the controller has accepted and not yet started, oldest first. */
export class PostedWrites {
  count = 0;
  readonly addresses: Float64Array;
  readonly readyTimes: Float64Array;
  readonly bursts: Int32Array;
  readonly tags: Int32Array;
  oldest = 0;
  readonly mask: number;

  constructor(depth: number, arrays: PortArrays) {
    const length = 2 ** Math.ceil(Math.log2(depth));
    this.mask = length - 1;
    this.addresses = arrays.doubles(PortArray.writeAddresses, length);
    this.readyTimes = arrays.doubles(PortArray.writeReadyTimes, length);
    this.bursts = arrays.integers(PortArray.writeBursts, length);
    this.tags = arrays.integers(PortArray.writeTags, length);
  }

  /** Where the write at `position` in the queue is kept. */
  slot(position: number): number {
    return (this.oldest + position) & this.mask;
  }

  push(tag: number, address: number, bursts: number, ready: number): void {
    const slot = this.slot(this.count++);
    this.tags[slot] = tag;
    this.addresses[slot] = address;
    this.bursts[slot] = bursts;
    this.readyTimes[slot] = ready;
  }

  /** Removes the oldest write and returns its slot, which stays valid until the next push. */
  shift(): number {
    const slot = this.oldest;
    this.oldest = (slot + 1) & this.mask;
    this.count--;
    return slot;
  }

  /** How many writes must go before a read of `address`. */
  blocking(address: number): number {
    const start = Math.floor(address / ORDERING_BLOCK_BYTES) * ORDERING_BLOCK_BYTES;
    for (let position = this.count - 1; position >= 0; position--) {
      const other = this.addresses[this.slot(position)];
      if (other >= start && other < start + ORDERING_BLOCK_BYTES) return position + 1;
    }
    return 0;
  }
}
