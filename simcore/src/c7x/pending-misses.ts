import { removeAt } from './lists';

interface PendingMiss {
  /** The execute cycle in which its load issued. */
  cycle: number;
  line: number;
  set: number;
  stall: number;
}

/**
 * L1D does not block: loads go on issuing until the first that missed is due to deliver.
 * Each miss stalls the clock at once, so a later one left that much earlier than the clock says.
 */
export class PendingMisses {
  /** Execute cycles so far, without stalls. */
  cycle = 0;
  private readonly misses: PendingMiss[] = [];

  constructor(
    private readonly loadCycles: number,
    private readonly most: number,
  ) {}

  /** The second miss of one cycle to a set is served, and not allocated (SPRUIQ3 table 38). */
  isSetBusy(set: number): boolean {
    for (const miss of this.misses) if (miss.set === set && miss.cycle === this.cycle) return true;
    return false;
  }

  /** How long before now a new miss to the set can have left. In a later cycle it waits its turn. */
  headStart(set: number): number {
    const { misses, cycle } = this;
    let over = misses.length;
    let stalls = 0;
    for (; over > 0 && misses.length - over < this.most - 1; over--) {
      const miss = misses[over - 1];
      if (cycle - miss.cycle >= this.loadCycles || (miss.set === set && miss.cycle < cycle)) break;
      stalls += miss.stall;
    }
    removeAt(misses, 0, over);
    return stalls;
  }

  add(line: number, set: number, stall: number): void {
    this.misses.push({ cycle: this.cycle, line, set, stall });
  }

  /** An access to a line that is still on its way waits for it. */
  waitFor(line: number): void {
    const { misses } = this;
    for (let index = misses.length - 1; index >= 0; index--) {
      if (misses[index].line === line) return removeAt(misses, 0, index + 1);
    }
  }

  clear(): void {
    this.misses.length = 0;
  }
}
