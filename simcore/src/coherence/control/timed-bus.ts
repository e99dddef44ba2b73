import { C7xMachine } from '../../c7x/machine';
import { beginTransfer, endTransfer } from '../../dram/dma/transfers';
import type { CacheChange, Machine } from '../../program/machine';
import type { Bus, Maintenance, Transfer } from './bus';
import { blocksOf } from './region';

/** Passes on to a machine what costs it cycles or changes its caches, and nothing else. */
export class TimedBus implements Bus {
  readonly changes: CacheChange[] = [];
  /** Whether an operation or a transfer may have taken lines from the caches. */
  hasInvalidated = false;

  constructor(
    private readonly machine: Machine,
    /** False while the program runs for its values alone. */
    private readonly isLive: () => boolean,
    private readonly ignores?: (change: CacheChange) => boolean,
    private readonly onChange?: (change: CacheChange) => void,
  ) {}

  maintain(row: number, { level, action, range }: Maintenance): void {
    if (!this.isLive() || (range && Number.isNaN(range.address + range.bytes))) return;
    this.hasInvalidated = true;
    this.machine.maintain(row, { level, action, range });
  }

  configure(row: number, change: CacheChange): void {
    if (this.ignores?.(change)) return;
    const key = subjectOf(change);
    const earlier = this.changes.findIndex((other) => subjectOf(other) === key);
    if (earlier >= 0) this.changes.splice(earlier, 1);
    this.changes.push(change);
    if (this.isLive()) this.machine.flushBefore?.(row, change);
    this.machine.configure(change);
    this.onChange?.(change);
  }

  begin(row: number, transfer: Transfer): void {
    const { machine } = this;
    const { source, destination } = transfer;
    if (!this.isLive()) return;
    beginTransfer(machine, row, transfer);
    if (!(machine instanceof C7xMachine)) return;
    this.hasInvalidated = true;
    for (const block of source ? blocksOf(source) : []) machine.transfer(row, block, 'read');
    for (const block of destination ? blocksOf(destination) : [])
      machine.transfer(row, block, 'invalidate');
  }

  complete(channel: string): void {
    endTransfer(this.machine, channel);
  }

  halt(channel: string): void {
    endTransfer(this.machine, channel);
  }

  lend(): number {
    return NaN;
  }

  handOver(): void {}
  maintainUnknown(): void {}
  setAliases(): void {}
  awaitCache(): void {}
  dropPrefetched(): void {}
  synchronise(): void {}
  setLocked(): void {}
  access(): void {}
  overlay(): void {}
}

/** Equal for changes of which the later undoes the earlier. */
function subjectOf(change: CacheChange): string {
  return change.kind === 'region'
    ? `${change.address} ${change.bytes}`
    : change.kind + change.level;
}
