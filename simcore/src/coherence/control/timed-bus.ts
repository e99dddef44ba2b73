import type { CacheChange, Machine } from '../../program/machine';
import type { Bus, Maintenance } from './bus';

/** Passes on to a machine what costs it cycles or changes its caches, and nothing else. */
export class TimedBus implements Bus {
  readonly changes: CacheChange[] = [];

  constructor(
    private readonly machine: Machine,
    /** False while the program runs for its values alone. */
    private readonly isLive: () => boolean,
    private readonly ignores?: (change: CacheChange) => boolean,
  ) {}

  maintain(row: number, { level, action, range }: Maintenance): void {
    if (!this.isLive() || (range && Number.isNaN(range.address + range.bytes))) return;
    this.machine.maintain(row, { level, action, range });
  }

  configure(_row: number, change: CacheChange): void {
    if (this.ignores?.(change)) return;
    const key = subjectOf(change);
    const earlier = this.changes.findIndex((other) => subjectOf(other) === key);
    if (earlier >= 0) this.changes.splice(earlier, 1);
    this.changes.push(change);
    this.machine.configure(change);
  }

  maintainUnknown(): void {}
  setAliases(): void {}
  awaitCache(): void {}
  dropPrefetched(): void {}
  begin(): void {}
  complete(): void {}
  halt(): void {}
  synchronise(): void {}
  setLocked(): void {}
}

/** Equal for changes of which the later undoes the earlier. */
function subjectOf(change: CacheChange): string {
  return change.kind === 'region'
    ? `${change.address} ${change.bytes}`
    : change.kind + change.level;
}
