import type { PortArrays } from '../dram/port/arrays';
import { DramPort } from '../dram/port/port';
import { ROW_CONFLICT, ROW_HIT, type DramObserver, type DramService } from '../dram/port/service';
import type { DramSystem } from '../dram/system';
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

/** Sends a core's requests to the DRAM controller, and charges how each fared to its row. */
export class DramLink implements DramObserver {
  readonly port: DramPort;

  constructor(
    system: DramSystem,
    private readonly tally: Tally,
    private readonly blame: Pick<Blame, 'addDram'>,
    private readonly onRequest?: (request: DramRequest) => void,
    arrays?: PortArrays,
  ) {
    this.port = new DramPort(system, this, { arrays });
  }

  /** Returns when the data arrives. */
  read(row: number, address: number, bytes: number, now: number): number {
    this.onRequest?.({ row, address: address >>> 0, bytes, cycle: now, isWrite: false });
    return this.port.read(row, address >>> 0, bytes, now);
  }

  /** Returns when the write is accepted. */
  write(row: number, address: number, bytes: number, now: number): number {
    this.onRequest?.({ row, address: address >>> 0, bytes, cycle: now, isWrite: true });
    return this.port.write(row, address >>> 0, bytes, now);
  }

  served(service: DramService): void {
    const { tally } = this;
    const { tag: row, conflictCycles, turnaroundCycles } = service;
    tally.add(row, Counter.dramRequests, 1);
    tally.add(row, Counter.dramLimits + service.limit, 1);
    if (service.isWrite) tally.add(row, Counter.dramWrites, 1);
    if (service.outcome === ROW_HIT) tally.add(row, Counter.dramRowHits, 1);
    if (service.outcome === ROW_CONFLICT) {
      tally.add(row, Counter.dramRowConflicts, 1);
      tally.add(row, Counter.dramConflictCycles, conflictCycles);
      tally.addPair(row, service.holder, PairKind.dramRow, 1);
    }
    tally.add(row, Counter.dramTurnaroundCycles, turnaroundCycles);
    if (conflictCycles + turnaroundCycles > 0) this.blame.addDram(conflictCycles, turnaroundCycles);
  }
}
