import type { Granule } from './granules';
import type { Lapse } from './history';

/** What a core did to a granule while it held a lock. */
export interface Guarded {
  read: number;
  /** The first read of a copy from before the lock was taken. */
  oldCopy?: Lapse;
  /** The first write that was still in the cache when the lock was released. */
  heldWrite?: Lapse;
}

/** Whenever a lock is free, another core may take it: taking and releasing it are hand-overs. */
export class Locks {
  private takenAt: number | undefined;
  private readonly written = new Set<Granule>();

  get isHeld(): boolean {
    return this.takenAt !== undefined;
  }

  take(time: number): void {
    this.takenAt = time;
  }

  release(time: number): void {
    for (const granule of this.written) {
      const { writtenAt: from, writer: row, loader, dirty: mask } = granule;
      const lapse = { from, to: time, row, loader, mask, isSteady: true };
      if (mask !== 0) guardedOf(granule).heldWrite ??= lapse;
    }
    this.written.clear();
    this.takenAt = undefined;
  }

  read(row: number, granule: Granule, mask: number, time: number): void {
    if (this.takenAt === undefined) return;
    const { cached, loadedAt: from, loader } = granule;
    const guarded = guardedOf(granule);
    guarded.read |= mask;
    if (cached && from < this.takenAt)
      guarded.oldCopy ??= { from, to: time, row, loader, mask, isSteady: true };
  }

  write(granule: Granule): void {
    if (this.isHeld) this.written.add(granule);
    else granule.writtenUnlocked = true;
  }
}

function guardedOf(granule: Granule): Guarded {
  return (granule.guarded ??= { read: 0 });
}
