// Line fills from outside the core, through the prefetchers where they apply.
import { Counter } from '../codes/counter';
import { Setting } from '../codes/kernel-contract';
import { Memory } from '../codes/memory';
import { isPrefetchable, memoryAt } from './address-map';
import { readOutside } from './outside';
import { setting, wholeSetting } from './settings';
import { count } from './tally';
import { clock, later } from './timing/clock';
import { NOT_PREFETCHED, Prefetcher } from './timing/prefetcher';

let dataPrefetcher = changetype<Prefetcher>(0);
let programPrefetcher = changetype<Prefetcher>(0);

export function startPrefetchers(): void {
  const streams = wholeSetting(Setting.prefetchStreams);
  const slotBytes = wholeSetting(Setting.prefetchSlotBytes);
  dataPrefetcher = Prefetcher.create(streams, wholeSetting(Setting.prefetchCandidates), slotBytes);
  programPrefetcher = Prefetcher.create(min(streams, 1), 0, slotBytes);
}

/** Returns when the line arrives. */
export function readLine(row: i32, address: i32, bytes: i32, now: f64, isCode: bool): f64 {
  if (clock.isOff && !isCode) return now;
  const line = address & -bytes;
  const prefetcher = isCode ? programPrefetcher : dataPrefetcher;
  if (!prefetcher.exists || !isPrefetchable(line)) return readOutside(row, line, bytes, now);
  const buffered = prefetcher.take(row, line, bytes, now);
  if (buffered === NOT_PREFETCHED) {
    const arrival = readOutside(row, line, bytes, now);
    prefetcher.train(row, line, bytes, now);
    return arrival;
  }
  count(row, Counter.prefetchHits);
  const forAlias = memoryAt(line) === Memory.msmcAlias ? setting(Setting.msmcAliasLatency) : 0;
  return later(buffered, now + setting(Setting.prefetchHit) + forAlias);
}

export function visitPrefetchers(): void {
  dataPrefetcher.visit();
  programPrefetcher.visit();
}
