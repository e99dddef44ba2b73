import { PairKind } from '../cache/pair-table';
import { Counter, type Tally } from '../cache/tally';
import type { Device } from '../devices/device';
import type { Clock } from './clock';

/** An access's shape is twice its size, plus one for a write. */
export enum Shape {
  /** An access that L1D did not serve uses none of its banks. */
  none = 0,
}

export function shapeOf(size: number, isWrite: boolean): number {
  return size * 2 + (isWrite ? 1 : 0);
}

/** Issues accesses in time, and stalls two of one cycle that need the same L1D bank. */
export class BankArbiter {
  private lastRow = 0;
  lastAddress = 0;
  lastShape: number = Shape.none;

  private readonly bankBytes: number;
  /** Addresses this far apart are in the same bank. */
  private readonly roundBytes: number;
  private readonly blockMask: number;
  private readonly sameWordOnly: boolean;
  private readonly always: boolean;
  private readonly penalty: number;

  constructor(
    device: Device,
    private readonly clock: Clock,
    private readonly tally: Tally,
  ) {
    const { bytes, count, blockBytes = 0, conflicts } = device.banks;
    this.bankBytes = bytes;
    this.roundBytes = bytes * count;
    this.blockMask = -blockBytes | 0;
    this.sameWordOnly = conflicts === 'same-word-write';
    this.always = conflicts === 'always';
    this.penalty = device.timing.bankConflict;
  }

  /** Notes an access that the clock has reached. */
  issue(row: number, address: number, shape: number, gap: number): void {
    if (gap === 0 && this.collide(this.lastAddress, this.lastShape, address, shape)) {
      this.stall(row);
    }
    this.remember(row, address, shape);
  }

  remember(row: number, address: number, shape: number): void {
    this.lastRow = row;
    this.lastAddress = address;
    this.lastShape = shape;
  }

  endPacket(): void {
    this.lastShape = Shape.none;
  }

  private stall(row: number): void {
    this.clock.now += this.penalty;
    this.tally.add(row, Counter.bankStalls, this.penalty);
    this.tally.addPair(row, this.lastRow, PairKind.bank, 1);
  }

  /** The iterations after which two accesses that both move by `stride` collide as before. */
  periodOf(stride: number): number {
    let period = 1;
    while (((period * stride) & (this.bankBytes - 1)) !== 0) period *= 2;
    return period;
  }

  collide(first: number, firstShape: number, second: number, secondShape: number): boolean {
    if (firstShape === Shape.none || secondShape === Shape.none) return false;
    // Going once round the banks from the first's, the second begins and ends clear of it.
    const start = first & -this.bankBytes;
    const firstEnd = (first - start + (firstShape >> 1)) | 0;
    const secondAt = (second - start) & (this.roundBytes - 1);
    const isClear =
      (secondAt & -this.bankBytes) >= firstEnd && secondAt + (secondShape >> 1) <= this.roundBytes;
    return !isClear && this.sharedBankStalls(first, firstShape, second, secondShape);
  }

  /** SPRU610 3.2.1, SPRU656A 3.1.1 and SPRU190D 2.4, for the three kinds of bank. */
  private sharedBankStalls(
    first: number,
    firstShape: number,
    second: number,
    secondShape: number,
  ): boolean {
    const { bankBytes } = this;
    const bytesApart = (second - first) | 0;
    const overlap = bytesApart < firstShape >> 1 && -bytesApart < secondShape >> 1;
    const wordsOverlap =
      (((second & -bankBytes) - first) | 0) < firstShape >> 1 &&
      (((first & -bankBytes) - second) | 0) < secondShape >> 1;
    const writes = (firstShape & 1) + (secondShape & 1);
    if (this.sameWordOnly) return wordsOverlap && writes > 0;
    if (this.always) return ((first ^ second) & this.blockMask) === 0;
    return !wordsOverlap || writes === 1 || (writes === 2 && overlap);
  }
}
