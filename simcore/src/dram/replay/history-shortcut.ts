import type { Controller } from '../controller/controller';
import { type ControllerPolicy, policies } from '../controller/policies';
import { QUEUE_DEPTH } from '../controller/schedulers/first-ready';
import { burstBytes, burstClocks, pageBytes, refreshShare } from '../device/protocol';
import type { DramSystem } from '../system';
import {
  buildHistoryTable,
  extendHistory,
  HISTORY_LENGTH,
  MISS_BIT,
  SYMBOL_BITS,
  TABLE_ENTRIES,
  WRITE_BIT,
} from './history-table';
import type { RequestSink } from './request-thread';

/**
 * Stands in front of a controller, and answers from the history table during long runs of dense
 * requests to one bank. The controller sleeps through such a run with its queue full, and its
 * clock falls behind by `skippedClocks`.
 */
export class HistoryShortcut implements RequestSink {
  estimatedRequests = 0;
  skippedClocks = 0;

  private table: Uint32Array | undefined;
  /** Requests that the table could have answered, had it been built. */
  private missedChances = 0;
  private runLength = 0;
  private bank = 0;
  private page = 0;
  private history = 0;
  /** The gaps of the last queue-full of requests; their sum is how long one waits. */
  private readonly gaps: Float64Array;
  private gapPosition = 0;
  private wait = 0;
  private readonly ordersWrites: boolean;
  private readonly stretch: number;
  private readonly pagesPerByte: number;
  private readonly burstBytes: number;
  private readonly readClocks: number;

  /** The table describes open rows served in order. */
  static suits(policy: ControllerPolicy): boolean {
    const isInOrder = [policies.fcfs, policies.emif].some((p) => p.scheduler === policy.scheduler);
    return isInOrder && policy.page === 'open';
  }

  constructor(
    private readonly system: DramSystem,
    policy: ControllerPolicy,
    private readonly controller: Controller,
  ) {
    const { device } = system;
    // The EMIF lets reads pass writes, so only its runs of reads are in order.
    this.ordersWrites = policy.scheduler === policies.fcfs.scheduler;
    this.gaps = new Float64Array(this.ordersWrites ? QUEUE_DEPTH : system.emif.queueDepth);
    this.stretch = policy.refresh === 'off' ? 1 : 1 / (1 - refreshShare(device.timing));
    this.pagesPerByte = 1 / pageBytes(device);
    this.burstBytes = burstBytes(device);
    this.readClocks = device.timing.CL + burstClocks(device);
  }

  get skippedRefreshes(): number {
    const { ranks, timing } = this.system.device;
    return this.stretch === 1 ? 0 : ranks * Math.round(this.skippedClocks / timing.tREFI);
  }

  submit(address: number, bytes: number, isWrite: boolean, thread: number, time: number): number {
    const { controller } = this;
    const page = Math.floor(address * this.pagesPerByte);
    const bank = controller.mapping.bankOfPage(page);
    const isDense = time <= controller.lastEntry + this.skippedClocks + 1;
    const isOneBurst = bytes === 1 || (address % this.burstBytes) + bytes <= this.burstBytes;
    const continuesRun =
      isDense && isOneBurst && bank === this.bank && (this.ordersWrites || !isWrite);
    this.runLength = continuesRun ? this.runLength + 1 : 0;
    const symbol = (isWrite ? WRITE_BIT : 0) | (page === this.page ? 0 : MISS_BIT);
    this.bank = bank;
    this.page = page;
    this.history = extendHistory(this.history, symbol);
    const gap = this.lookUp();
    // By then the queue has filled, and holds nothing from before the run.
    const isSettled = this.runLength > 2 * this.gaps.length + HISTORY_LENGTH;
    if (isSettled && gap > 0) {
      this.estimate(symbol, gap);
    } else {
      if (isSettled) this.considerTable();
      controller.submit(address, bytes, isWrite, thread, Math.ceil(time - this.skippedClocks));
    }
    return controller.lastEntry + Math.floor(this.skippedClocks);
  }

  /** The table costs as much as simulating its own size, so it is built once that much is lost. */
  private considerTable(): void {
    if (++this.missedChances < TABLE_ENTRIES) return;
    this.table = buildHistoryTable(this.system);
    this.runLength = 0;
  }

  /** The clocks that the newest request adds, or 0 while there is no table. */
  private lookUp(): number {
    if (this.table === undefined) return 0;
    const gap = this.table[this.history];
    this.wait += gap - this.gaps[this.gapPosition];
    this.gaps[this.gapPosition] = gap;
    if (++this.gapPosition === this.gaps.length) this.gapPosition = 0;
    return gap;
  }

  private estimate(symbol: number, gap: number): void {
    const { statistics, inOrder } = this.controller;
    this.estimatedRequests++;
    this.skippedClocks += gap * this.stretch;
    statistics.bursts++;
    inOrder.access(this.bank, this.page);
    if (symbol & WRITE_BIT) statistics.writes++;
    else statistics.countRead(this.wait * this.stretch + this.readClocks);
    if ((symbol ^ (this.history >> SYMBOL_BITS)) & WRITE_BIT) statistics.turnarounds++;
    if (symbol & MISS_BIT) {
      statistics.rowConflicts++;
      statistics.activates++;
    } else {
      statistics.rowHits++;
    }
  }
}
