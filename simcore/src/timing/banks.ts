import { PairKind } from '../cache/pair-table';
import { Counter, type Tally } from '../cache/tally';
import type { Device } from '../devices/device';
import type { Clock } from './clock';
import type { StateVisitor } from './state';

/** An access's shape is twice its size, plus one for a write; or this, if it uses no L1D bank. */
export const NO_BANK = 0;

export function shapeOf(size: number, isWrite: boolean): number {
  return size * 2 + (isWrite ? 1 : 0);
}

/** Issues accesses in time, and stalls two of one cycle that need the same L1D bank. */
export class BankArbiter {
  private lastRow = 0;
  private lastAddress = 0;
  private lastShape = NO_BANK;

  private readonly bankShift: number;
  private readonly bankCount: number;
  private readonly blockMask: number;
  private readonly conflicts: Device['banks']['conflicts'];
  private readonly penalty: number;

  constructor(
    device: Device,
    private readonly clock: Clock,
    private readonly tally: Tally,
  ) {
    this.bankShift = 31 - Math.clz32(device.banks.bytes);
    this.bankCount = device.banks.count;
    this.blockMask = -(device.banks.blockBytes ?? 0) | 0;
    this.conflicts = device.banks.conflicts;
    this.penalty = device.timing.bankConflict;
  }

  /** Notes an access that the clock has reached. */
  issue(row: number, address: number, shape: number, gap: number): void {
    if (gap === 0 && this.collide(this.lastAddress, this.lastShape, address, shape)) {
      this.stall(row, this.lastRow, 1);
    }
    this.remember(row, address, shape);
  }

  remember(row: number, address: number, shape: number): void {
    this.lastRow = row;
    this.lastAddress = address;
    this.lastShape = shape;
  }

  endPacket(): void {
    this.lastShape = NO_BANK;
  }

  stall(row: number, otherRow: number, times: number): void {
    this.clock.now += this.penalty * times;
    this.tally.add(row, Counter.bankStalls, this.penalty * times);
    this.tally.addPair(row, otherRow, PairKind.bank, times);
  }

  /** SPRU610 3.2.1, SPRU656A 3.1.1 and SPRU190D 2.4, for the three kinds of bank. */
  collide(first: number, firstShape: number, second: number, secondShape: number): boolean {
    if (firstShape === NO_BANK || secondShape === NO_BANK) return false;
    const firstSize = firstShape >> 1;
    const secondSize = secondShape >> 1;
    const firstWord = first >>> this.bankShift;
    const secondWord = second >>> this.bankShift;
    const firstWords = ((first + firstSize - 1) >>> this.bankShift) - firstWord + 1;
    const secondWords = ((second + secondSize - 1) >>> this.bankShift) - secondWord + 1;
    const wordsApart = secondWord - firstWord;
    const banksApart = wordsApart & (this.bankCount - 1);
    if (banksApart >= firstWords && banksApart + secondWords <= this.bankCount) return false;

    const writes = (firstShape & 1) + (secondShape & 1);
    const sharesWord = wordsApart < firstWords && -wordsApart < secondWords;
    if (this.conflicts === 'same-word-write') return sharesWord && writes > 0;
    if (this.conflicts === 'always') return ((first ^ second) & this.blockMask) === 0;
    if (!sharesWord || writes === 1) return true;
    const bytesApart = (second - first) | 0;
    return writes === 2 && bytesApart < firstSize && -bytesApart < secondSize;
  }

  visit(visitor: StateVisitor): void {
    visitor.value(this.lastShape);
    if (this.lastShape === NO_BANK) return;
    visitor.value(this.lastRow);
    this.lastAddress = visitor.line(this.lastAddress >>> 0, 0) | 0;
  }
}
