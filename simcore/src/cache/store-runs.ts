import { Memory } from './address-map';
import type { DataPath } from './data-path';
import type { Hierarchy } from './hierarchy';
import { Counter } from './tally';

/** Times evenly spaced stores to one line that L1D does not hold. */
export class StoreRuns {
  /** Stores further apart than this, to a line that L2 has, each find the write buffer idle. */
  private readonly idleAfter: number;

  constructor(
    private readonly parts: Hierarchy,
    private readonly data: DataPath,
  ) {
    const { timing, writeBuffer } = parts.device;
    const busy = Math.max(timing.drainToSram, timing.drainToCache, timing.l2BankBusy);
    this.idleAfter = writeBuffer.entries > 0 ? busy : Infinity;
  }

  /** The first store is made now, and the others `cycles` after the one before. */
  run(
    row: number,
    first: number,
    size: number,
    stride: number,
    times: number,
    cycles: number,
  ): void {
    const { data } = this;
    const { clock, tally, map, writeBuffer, banks, l2, levelTwo } = this.parts;
    const { timing } = this.parts.device;
    const memory = map.memoryAt(first);
    const endsInL2 = memory === Memory.l2 || (levelTwo.caches(first, memory) && !l2.frozen);
    const canSkip = endsInL2 && cycles > this.idleAfter;
    tally.add(row, Counter.l1dWrites, times);
    banks.endPacket();
    if (!data.isTimed) {
      clock.now += (times - 1) * cycles;
      return data.countWrites(row, first, size, memory, times);
    }
    data.countWriteMisses(row, first, memory, times);
    for (let done = 0; done < times; done++) {
      if (done > 0) clock.now += cycles;
      if (canSkip && done > 0 && writeBuffer.emptyAt + timing.l2BankBusy < clock.now) {
        const skipped = times - 1 - done;
        tally.add(row, Counter.l2Writes, skipped);
        clock.now += skipped * cycles;
        done += skipped;
      }
      const address = (first + done * stride) | 0;
      if (!writeBuffer.absorbs(address, clock.now)) data.enqueue(row, address, size, memory);
    }
  }
}
