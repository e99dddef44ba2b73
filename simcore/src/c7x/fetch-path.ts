import { MissClass, NO_LINE } from '../cache/cache';
import { PairKind } from '../cache/pair-table';
import { Counter } from '../cache/tally';
import { cacheShape } from '../devices/cache-setup';
import { lineOf, MissHistory } from './miss-history';
import type { Parts } from './parts';
import { NO_SLOT, TagStore } from './tag-store';

/** Instruction fetch through a FIFO L1P, which asks for the next line along with one that it misses. */
export class FetchPath {
  private readonly tags: TagStore;
  private readonly history: MissHistory;
  private readonly lineBytes: number;
  private prefetched = NO_LINE;

  constructor(private readonly parts: Parts) {
    const shape = cacheShape(parts.device, 'l1p', parts.device.l1p.resetBytes);
    this.lineBytes = shape.lineBytes;
    this.tags = new TagStore(shape, 'fifo');
    this.history = new MissHistory(this.tags.capacity);
  }

  fetch(row: number, address: number, bytes: number): void {
    const { lineBytes } = this;
    for (let at = address - (address % lineBytes); at < address + bytes; at += lineBytes) {
      const line = lineOf(at, lineBytes);
      this.parts.tally.add(row, Counter.l1pReads, 1);
      if (this.tags.slotOf(line) === NO_SLOT) this.miss(row, at, line);
      this.history.use(line, true);
    }
  }

  /** L1P can be invalidated only as a whole (SPRUIQ3 2.8). */
  invalidate(): void {
    this.prefetched = NO_LINE;
    for (const line of this.tags.held()) {
      this.tags.remove(this.tags.slotOf(line));
      this.history.forget(line);
    }
  }

  private miss(row: number, address: number, line: number): void {
    const { tally } = this.parts;
    const { tags, history } = this;
    const { missClass, culprit } = history.classify(line, 0);
    const stall = this.waitForLine(row, address, line === this.prefetched);
    this.prefetched = line + 1;
    tags.insert(line);
    if (tags.evicted !== NO_LINE) history.evicted(tags.evicted, row);

    tally.add(row, Counter.l1pStalls, stall);
    tally.add(row, Counter.l1pReadMisses, 1);
    tally.add(row, Counter.l1pCompulsory + missClass, 1);
    if (missClass === MissClass.compulsory) return;
    const isConflict = missClass === MissClass.conflict;
    tally.add(row, isConflict ? Counter.l1pConflictStalls : Counter.l1pCapacityStalls, stall);
    tally.addPair(row, culprit, isConflict ? PairKind.l1pConflict : PairKind.l1pCapacity, 1);
  }

  /** With two lines always on their way, one that was asked for early costs half a latency. */
  private waitForLine(row: number, address: number, wasPrefetched: boolean): number {
    const { device, clock, blame, pages, outer } = this.parts;
    const { timing } = device;
    const frame = pages.frameAt(address);
    const asData = outer.read(row, frame, address + frame.offset, this.lineBytes, clock.now);
    const forCode = outer.caches(frame)
      ? timing.l1pCacheSingle - timing.l2CacheSingle
      : timing.l1pSramSingle - timing.l2SramSingle;
    const stall = (asData + forCode - clock.now) / (wasPrefetched ? 2 : 1);
    clock.now += stall;
    blame.charge(row, stall);
    blame.forgive();
    return stall;
  }
}
