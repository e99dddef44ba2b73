import type { Device } from '../devices/device';
import type { Timing } from '../devices/timing';
import type { DramPort } from '../dram/port/port';
import type { DramSystem } from '../dram/system';
import { NOT_PREFETCHED, Prefetcher, type PrefetchSource } from '../timing/prefetcher';
import { Memory, type AddressMap } from './address-map';
import type { Blame } from './blame';
import { DramLink, type DramRequest } from './dram-link';
import { Counter, type Tally } from './tally';

export type { DramRequest };

export interface BackingParts {
  device: Device;
  map: AddressMap;
  tally: Tally;
  blame: Blame;
  dram: DramSystem;
  onDramRequest?: (request: DramRequest) => void;
}

/** Everything outside the core: the prefetchers, MSMC, shared RAM and DRAM. */
export class Backing implements PrefetchSource {
  readonly port: DramPort;
  /** Transfers so far. */
  transfers = 0;
  private readonly dataPrefetcher: Prefetcher | null;
  private readonly programPrefetcher: Prefetcher | null;
  private readonly timing: Timing;
  private readonly interconnectCycles: number;
  private readonly map: AddressMap;
  private readonly tally: Tally;
  private readonly dram: DramLink;

  constructor({ device, map, tally, blame, dram, onDramRequest }: BackingParts) {
    const shape = device.prefetcher;
    this.dram = new DramLink(dram, tally, blame, onDramRequest);
    this.port = this.dram.port;
    this.dataPrefetcher = shape && new Prefetcher(shape, this);
    this.programPrefetcher = shape && new Prefetcher({ ...shape, streams: 1, candidates: 0 }, this);
    this.timing = device.timing;
    this.interconnectCycles = dram.interconnectCycles;
    this.map = map;
    this.tally = tally;
  }

  /** Returns when a cache line of `bytes` arrives. */
  readLine(row: number, address: number, bytes: number, now: number, isCode: boolean): number {
    const line = address & -bytes;
    const prefetcher = isCode ? this.programPrefetcher : this.dataPrefetcher;
    if (prefetcher === null || !this.map.isPrefetchable(line)) {
      return this.read(row, line, bytes, now);
    }
    const buffered = prefetcher.take(row, line, bytes, now);
    if (buffered === NOT_PREFETCHED) {
      const arrival = this.read(row, line, bytes, now);
      prefetcher.train(row, line, bytes, now);
      return arrival;
    }
    this.tally.add(row, Counter.prefetchHits, 1);
    const viaAlias = this.map.memoryAt(line) === Memory.msmcAlias;
    const soonest = now + this.timing.prefetchHit + (viaAlias ? this.timing.msmcAliasLatency : 0);
    return Math.max(buffered, soonest);
  }

  /** Returns when the data arrives. */
  read(row: number, address: number, bytes: number, now: number): number {
    this.transfers++;
    switch (this.map.memoryAt(address)) {
      case Memory.external:
        return this.dram.read(row, address, bytes, now);
      case Memory.msmc:
        return now + this.timing.msmcLatency;
      case Memory.msmcAlias:
        return now + this.timing.msmcLatency + this.timing.msmcAliasLatency;
      default:
        return now + this.timing.sharedRamLatency;
    }
  }

  /** Posts a write, and returns when it is accepted. */
  write(row: number, address: number, bytes: number, now: number): number {
    if (this.map.memoryAt(address) !== Memory.external) return now;
    this.transfers++;
    return this.dram.write(row, address, bytes, now);
  }

  /** When the core learns that the controller has taken a write. It orders later reads itself. */
  acknowledge(address: number, now: number): number {
    if (this.map.memoryAt(address) !== Memory.external) return now;
    return now + this.interconnectCycles;
  }

  prefetch(row: number, address: number, bytes: number, now: number): number {
    return this.map.isPrefetchable(address) ? this.read(row, address, bytes, now) : NOT_PREFETCHED;
  }
}
