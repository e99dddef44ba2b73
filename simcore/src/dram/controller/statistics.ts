import { CLOSED } from '../device/protocol';

export interface RowCounts {
  rowHits: number;
  rowEmpty: number;
  rowConflicts: number;
}

/** Running totals of a controller. Times are DRAM clocks. */
export class Statistics implements RowCounts {
  reads = 0;
  writes = 0;
  bursts = 0;
  /** The end of the last data burst. */
  completionCycle = 0;
  /** From entering the queue to the end of the data. */
  totalReadLatency = 0;
  maxReadLatency = 0;
  rowHits = 0;
  rowEmpty = 0;
  rowConflicts = 0;
  activates = 0;
  refreshes = 0;
  turnarounds = 0;
  rankSwitches = 0;

  countRead(latency: number): void {
    this.reads++;
    this.totalReadLatency += latency;
    if (latency > this.maxReadLatency) this.maxReadLatency = latency;
  }
}

/** What the addresses alone give: rows kept open, requests in their order, and no refresh. */
export class InOrderRows implements RowCounts {
  rowHits = 0;
  rowEmpty = 0;
  rowConflicts = 0;
  private readonly pages: Float64Array;

  constructor(bankCount: number) {
    this.pages = new Float64Array(bankCount).fill(CLOSED);
  }

  access(bank: number, page: number): void {
    const open = this.pages[bank];
    if (open === page) this.rowHits++;
    else if (open === CLOSED) this.rowEmpty++;
    else this.rowConflicts++;
    this.pages[bank] = page;
  }
}
