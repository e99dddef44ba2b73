import type { Device } from '../devices/device';
import type { Timing } from '../devices/timing';
import { DramPort } from '../dram/port/port';
import { ROW_CONFLICT, ROW_HIT, type DramObserver, type DramService } from '../dram/port/service';
import type { DramSystem } from '../dram/system';
import { NOT_PREFETCHED, Prefetcher, type PrefetchSource } from '../timing/prefetcher';
import type { StateVisitor } from '../timing/state';
import { Memory, type AddressMap } from './address-map';
import type { Blame } from './blame';
import { PairKind } from './pair-table';
import { Counter, type Tally } from './tally';

export interface DramRequest {
  row: number;
  address: number;
  bytes: number;
  cycle: number;
  isWrite: boolean;
}

export interface BackingParts {
  device: Device;
  map: AddressMap;
  tally: Tally;
  blame: Blame;
  dram: DramSystem;
  onDramRequest?: (request: DramRequest) => void;
}

/** Everything outside the core: the prefetchers, MSMC, shared RAM and DRAM. */
export class Backing implements PrefetchSource, DramObserver {
  readonly port: DramPort;
  /** Transfers so far, which tell a warp whether the outside took part. */
  transfers = 0;
  /** While false, transfers take no time and leave the prefetchers and the DRAM as they are. */
  isTimed = true;
  private readonly dataPrefetcher: Prefetcher | null;
  private readonly programPrefetcher: Prefetcher | null;
  private readonly timing: Timing;
  private readonly interconnectCycles: number;
  private readonly map: AddressMap;
  private readonly tally: Tally;
  private readonly blame: Blame;
  private readonly onDramRequest: BackingParts['onDramRequest'];

  constructor({ device, map, tally, blame, dram, onDramRequest }: BackingParts) {
    const shape = device.prefetcher;
    this.port = new DramPort(dram, this);
    this.dataPrefetcher = shape && new Prefetcher(shape, this);
    this.programPrefetcher = shape && new Prefetcher({ ...shape, streams: 1, candidates: 0 }, this);
    this.timing = device.timing;
    this.interconnectCycles = dram.interconnectCycles;
    this.map = map;
    this.tally = tally;
    this.blame = blame;
    this.onDramRequest = onDramRequest;
  }

  /** Returns when a cache line of `bytes` arrives. */
  readLine(row: number, address: number, bytes: number, now: number, isCode: boolean): number {
    if (!this.isTimed && !isCode) return now;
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
        this.onDramRequest?.({ row, address: address >>> 0, bytes, cycle: now, isWrite: false });
        return this.port.read(row, address >>> 0, bytes, now);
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
    if (!this.isTimed || this.map.memoryAt(address) !== Memory.external) return now;
    this.transfers++;
    this.onDramRequest?.({ row, address: address >>> 0, bytes, cycle: now, isWrite: true });
    return this.port.write(row, address >>> 0, bytes, now);
  }

  /** When the core learns that the controller has taken a write. It orders later reads itself. */
  acknowledge(address: number, now: number): number {
    if (!this.isTimed || this.map.memoryAt(address) !== Memory.external) return now;
    return now + this.interconnectCycles;
  }

  prefetch(row: number, address: number, bytes: number, now: number): number {
    return this.map.isPrefetchable(address) ? this.read(row, address, bytes, now) : NOT_PREFETCHED;
  }

  served(service: DramService): void {
    const { tally, blame } = this;
    const row = service.tag;
    tally.add(row, Counter.dramRequests, 1);
    tally.add(row, Counter.dramLimits + service.limit, 1);
    if (service.isWrite) tally.add(row, Counter.dramWrites, 1);
    if (service.outcome === ROW_HIT) tally.add(row, Counter.dramRowHits, 1);
    if (service.outcome === ROW_CONFLICT) {
      tally.add(row, Counter.dramRowConflicts, 1);
      tally.add(row, Counter.dramConflictCycles, service.conflictCycles);
      tally.addPair(row, service.holder, PairKind.dramRow, 1);
      blame.dramConflict += service.conflictCycles;
    }
    tally.add(row, Counter.dramTurnaroundCycles, service.turnaroundCycles);
    blame.dramTurnaround += service.turnaroundCycles;
  }

  visit(visitor: StateVisitor, now: number): void {
    this.dataPrefetcher?.visit(visitor, now);
    this.programPrefetcher?.visit(visitor, now);
  }
}
