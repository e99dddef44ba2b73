import { Memory } from './address-map';
import type { DataPath } from './data-path';
import { Step, type Digest } from './digest/digest';
import type { Hierarchy } from './hierarchy';
import { Counter } from './tally';

/** Times a digest's runs of stores to one line that L1D does not hold. */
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

  /** The first store is made now. The run's cells start at `at`, and `first` is its address. */
  run({ steps, storeTimes }: Digest, at: number, first: number, leastGap: number): void {
    const { data } = this;
    const { device, clock, tally, map, writeBuffer, banks, l2, levelTwo } = this.parts;
    const row = steps[at + Step.row];
    const size = steps[at + Step.size];
    const times = steps[at + Step.times];
    const start = steps[at + Step.firstTime];
    const last = start + times - 1;
    const memory = map.memoryAt(first);
    tally.add(row, Counter.l1dWrites, times);
    banks.endPacket();
    if (!data.isTimed) {
      clock.now += storeTimes[last];
      return data.countWrites(row, first, size, memory, times);
    }
    data.countWriteMisses(row, first, memory, times);
    const endsInL2 = memory === Memory.l2 || (levelTwo.caches(first, memory) && !l2.frozen);
    const canSkip = endsInL2 && leastGap > this.idleAfter;
    for (let store = start; store <= last; store++) {
      if (store > start) clock.now += storeTimes[store] - storeTimes[store - 1];
      const isIdle = writeBuffer.emptyAt + device.timing.l2BankBusy < clock.now;
      if (canSkip && isIdle && store > start) {
        tally.add(row, Counter.l2Writes, last - store);
        clock.now += storeTimes[last] - storeTimes[store];
        store = last;
      }
      const address = (first + (store - start) * steps[at + Step.stride]) | 0;
      if (!writeBuffer.absorbs(address, clock.now)) data.enqueue(row, address, size, memory);
    }
  }
}
