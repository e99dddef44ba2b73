import { Counter } from '../../codes/counter';
import { Setting } from '../../codes/kernel-contract';
import { Memory } from '../../codes/memory';
import { memoryAt } from '../address-map';
import { l2 } from '../caches/cache';
import { l2Caches } from '../level-two';
import { isSet, setting } from '../settings';
import { bufferStore, countStores, storeUntimed } from '../stores';
import { add } from '../tally';
import { endPacket, sizeOf } from '../timing/banks';
import { clock, later } from '../timing/clock';
import { emptyAt } from '../timing/write-buffer';
import { Digest, Step } from './digest';

/** Times a run of stores to one line that L1D does not hold. The first, at `first`, is made now. */
export function runStores(digest: Digest, run: Step, first: i32): void {
  const row = run.row;
  const size = sizeOf(run.shape);
  const last = run.times - 1;
  const times = digest.storeTimes.start + run.firstTime;
  const behind = memoryAt(first);
  add(row, Counter.l1dWrites, run.times);
  endPacket();
  if (clock.isOff) {
    clock.now += timeOf(times, last);
    return storeUntimed(row, first, size, behind, run.times);
  }
  countStores(row, first, behind, run.times);
  const endsInL2 = behind === Memory.l2 || (l2Caches(first, behind) && !l2.frozen);
  const canSkip = endsInL2 && findsBufferIdle(run.detail);
  for (let index = 0; index <= last; index++) {
    if (index > 0) clock.now += timeOf(times, index) - timeOf(times, index - 1);
    if (canSkip && index > 0 && emptyAt + setting(Setting.l2BankBusy) < clock.now) {
      add(row, Counter.l2Writes, last - index);
      clock.now += timeOf(times, last) - timeOf(times, index);
      index = last;
    }
    bufferStore(row, first + index * run.stride, size, behind);
  }
}

function timeOf(times: usize, index: i32): f64 {
  return load<f64>(times + index * 8);
}

/** Whether stores so many cycles apart, to a line that L2 has, each find the write buffer idle. */
function findsBufferIdle(gap: f64): bool {
  const drain = later(setting(Setting.drainToSram), setting(Setting.drainToCache));
  return isSet(Setting.writeBufferEntries) && gap > later(drain, setting(Setting.l2BankBusy));
}
