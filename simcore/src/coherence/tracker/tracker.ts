import type { CacheSetup } from '../../devices/cache-setup';
import type { Device } from '../../devices/device';
import type { CacheChange } from '../../program/machine';
import type { Extent } from '../../program/run';
import type { Alias, Bus, Maintenance, Transfer } from '../control/bus';
import type { Hazard } from '../hazard';
import { Accesses } from './accesses';
import { Edges } from './edges';
import { serves } from './journal';
import { Operations } from './operations';
import { StandingTransfers } from './standing';
import { State } from './state';
import { Transfers } from './transfers';

/** Follows what may be cached and what may be dirty on one core, and finds the hazards in that. */
export class Tracker implements Bus {
  readonly state: State;
  readonly accesses: Accesses;
  /** When a transfer or a cache operation was last started. */
  controlledAt = 0;
  transferredAt = 0;
  onWait = (): void => {};
  private readonly edges: Edges;
  private readonly operations: Operations;
  private readonly transfers: Transfers;
  private readonly standing: StandingTransfers;

  constructor(
    device: Device,
    setup: CacheSetup,
    objectAt: (address: number) => Extent,
    private readonly ignores?: (change: CacheChange) => boolean,
  ) {
    this.state = new State(device, setup, objectAt);
    this.accesses = new Accesses(this.state);
    this.edges = new Edges(this.state);
    this.operations = new Operations(this.state, this.edges);
    this.transfers = new Transfers(this.state, this.edges);
    this.standing = new StandingTransfers(this.state, this.transfers);
  }

  get hasRing(): boolean {
    return this.standing.hasRing;
  }

  maintain(row: number, operation: Maintenance): void {
    this.noteControl();
    this.operations.maintain(row, operation);
  }

  maintainUnknown(row: number): void {
    this.noteControl();
    this.state.journal.recordUnknown(row, this.state.time, ['writeback', 'invalidate'], NaN);
    this.state.unfinished = [];
    this.state.prefetched.clear();
    for (const granule of this.state.granules.within()) granule.inL1p = false;
  }

  configure(row: number, change: CacheChange): void {
    this.state.time++;
    if (!this.ignores?.(change)) this.operations.configure(row, change);
  }

  setAliases(aliases: Alias[]): void {
    this.state.view.aliases = aliases;
  }

  awaitCache(): void {
    this.state.unfinished = [];
  }

  dropPrefetched(): void {
    this.state.prefetched.clear();
  }

  begin(row: number, transfer: Transfer): void {
    const { transfers, standing } = this;
    const { channel, runs } = transfer;
    this.noteControl();
    this.transferredAt = this.state.time;
    transfers.checkAddresses(row, transfer);
    const source = transfers.sideOf(row, transfer.source);
    // A copy onto itself, which makes parity bits, changes no byte.
    const isScrub = transfer.source?.address === transfer.destination?.address;
    const destination = isScrub ? undefined : transfers.sideOf(row, transfer.destination);
    if (runs === 'now') transfers.complete(channel, false);
    if (source && runs === 'now') transfers.read(source);
    else if (source) standing.add(channel, source, runs === 'later' ? 'source once' : 'source');
    if (!destination) return;
    if (runs === 'now') transfers.expect(channel, destination);
    const isRing = runs === 'repeatedly' || runs === 'joins';
    if (isRing && !standing.add(channel, destination, 'destination')) return;
    if (runs === 'joins') this.state.targets.set(row, destination.range);
    else transfers.write(destination, runs !== 'later');
  }

  complete(channel: string, named: boolean): void {
    this.state.time++;
    this.transfers.complete(channel, named);
  }

  halt(channel: string): void {
    this.standing.settle(channel);
  }

  synchronise(): void {
    const { state } = this;
    state.waitedAt = state.unseenAt = ++state.time;
    state.firstWaitAt = Math.min(state.firstWaitAt, state.time);
    state.unfinished = [];
    this.transfers.completeAll();
    this.onWait();
  }

  setLocked(locked: boolean): void {
    this.state.locked = locked;
    if (locked) this.synchronise();
  }

  /** Code without source has run, and may have started a transfer of its own. */
  passUnseen(): void {
    this.state.unseenAt = ++this.state.time;
  }

  /** What the caches hold is no longer known. Forgetting it can hide a fault, but not invent one. */
  forget(): void {
    this.state.granules.forgetCaches();
    this.state.unfinished = [];
    this.state.prefetched.clear();
    this.transfers.forget();
  }

  /** Iterations were left out of a loop that began at `since`: its operations may have reached anywhere in their objects. */
  skipIterations(since: number): void {
    const { journal, granules, objectAt } = this.state;
    const done = new Set<string>();
    for (const entry of journal.entries) {
      if (entry.time <= since || !entry.range) continue;
      const { address, size } = objectAt(entry.range.address);
      if (entry.range.bytes >= size || done.size === done.add(`${entry.row} ${address}`).size)
        continue;
      for (const granule of granules.within(address, address + size)) {
        if (serves(entry, 'writeback')) granule.flushedAt = Infinity;
        if (serves(entry, 'invalidate')) granule.refreshedAt = Infinity;
      }
    }
    this.forget();
  }

  finish(): Hazard[] {
    this.standing.settle();
    this.edges.settle();
    return this.state.journal.hazards;
  }

  private noteControl(): void {
    this.controlledAt = ++this.state.time;
    this.accesses.sampling = false;
  }
}
