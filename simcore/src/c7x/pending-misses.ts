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
    return this.misses.some((miss) => miss.set === set && miss.cycle === this.cycle);
  }

  /** How long before now a new miss to the set can have left. In a later cycle it waits its turn. */
  headStart(set: number): number {
    const { misses, cycle } = this;
    const isOver = (miss: PendingMiss): boolean =>
      cycle - miss.cycle >= this.loadCycles || (miss.set === set && miss.cycle < cycle);
    misses.splice(0, Math.max(misses.findLastIndex(isOver) + 1, misses.length + 1 - this.most));
    return misses.reduce((sum, { stall }) => sum + stall, 0);
  }

  add(line: number, set: number, stall: number): void {
    this.misses.push({ cycle: this.cycle, line, set, stall });
  }

  /** An access to a line that is still on its way waits for it. */
  waitFor(line: number): void {
    const { misses } = this;
    for (let index = misses.length - 1; index >= 0; index--) {
      if (misses[index].line === line) return void misses.splice(0, index + 1);
    }
  }

  clear(): void {
    this.misses.length = 0;
  }
}
