import type { CacheSetup } from '../../devices/cache-setup';
import type { AddressRange, Device } from '../../devices/device';
import type { CacheChange } from '../../program/machine';
import type { Extent } from '../../program/run';
import type { Alias, Bus, HandOver, Maintenance, Transfer } from '../control/bus';
import { regionOf } from '../control/region';
import type { Hazard } from '../hazard';
import { Accesses } from './accesses';
import { Edges } from './edges';
import { GRANULE_BYTES, NOBODY } from './granules';
import { countBetween } from './history';
import { serves } from './journal';
import { Operations } from './operations';
import { reachOfOperations } from './reach';
import { RingStarts } from './ring-starts';
import { StandingTransfers } from './standing';
import { State } from './state';
import { Transfers } from './transfers';
import type { Wait } from './waits';

/** Follows what may be cached and what may be dirty on one core, and finds the hazards in that. */
export class Tracker implements Bus {
  readonly state: State;
  readonly accesses: Accesses;
  readonly transfers: Transfers;
  /** When a transfer or a cache operation was last started. */
  controlledAt = 0;
  transferredAt = 0;
  /** Set while a run repeats what it has done before, only to come to a later point. */
  isReplaying = false;
  onWait = (): void => {};
  onLend: (row: number) => AddressRange = () => ({ origin: NaN, length: 0 });
  onArrival: (range: AddressRange) => void = () => {};
  private readonly edges: Edges;
  private readonly operations: Operations;
  private readonly standing: StandingTransfers;
  private readonly starts: RingStarts;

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
    this.starts = new RingStarts(this.state, this.transfers);
  }

  get hasRing(): boolean {
    return this.standing.hasRing;
  }

  maintain(row: number, operation: Maintenance): void {
    if (this.isReplaying) return;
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
    if (this.isReplaying) return;
    const { transfers, standing } = this;
    const { channel, runs } = transfer;
    this.noteControl();
    this.transferredAt = this.state.time;
    const isRing = runs === 'repeatedly' || runs === 'joins';
    this.state.keepsHistory ||= isRing;
    transfers.checkAddresses(row, transfer);
    const source = transfers.sideOf(row, transfer.source);
    // A copy onto itself, which makes parity bits, changes no byte.
    const isScrub = transfer.source?.address === transfer.destination?.address;
    const destination = isScrub ? undefined : transfers.sideOf(row, transfer.destination);
    for (const side of [source, destination])
      if (side) this.state.moves?.add(side, side === destination, isRing, this.state.waitedAt);
    if (runs === 'now') transfers.complete(channel, false);
    if (source && runs === 'now') transfers.read(source);
    else if (source) standing.add(channel, source, runs === 'later' ? 'source once' : 'source');
    if (source && runs === 'repeatedly') this.starts.add(source);
    if (!destination) return;
    this.onArrival(destination.blocks[0]);
    if (runs === 'now') transfers.expect(channel, destination);
    if (isRing && !standing.add(channel, destination, 'destination')) return;
    if (runs === 'joins') this.state.noteTarget(row, destination.range);
    else transfers.write(destination, runs !== 'later');
  }

  complete(channel: string, named: boolean): void {
    this.state.time++;
    this.transfers.complete(channel, named);
  }

  /** The length of a frame is the driver's secret, so it is taken to be what the core has touched. */
  handOver(row: number, { origin, length }: AddressRange, how: HandOver): void {
    const { state, transfers } = this;
    this.noteControl();
    const start = state.view.local(origin);
    const object = state.objectAt(start);
    const end = Math.min(start + length, object.address + object.size);
    const last = state.granules.within(start, end).at(-1);
    const bytes = last ? Math.min(last.address + GRANULE_BYTES, end) - start : 0;
    const side = transfers.sideOf(row, regionOf(start, bytes));
    if (side && how === 'to be shown') transfers.read(side);
    else if (side) transfers.write(side, how === 'to be filled');
  }

  lend(row: number): number {
    const range = this.onLend(row);
    this.state.view.lend(range);
    return range.origin;
  }

  halt(channel: string): void {
    this.standing.settle(channel);
  }

  synchronise(place: string, kind: Wait['kind']): void {
    const { state } = this;
    state.waitedAt = state.unseenAt = ++state.time;
    state.waits.add({ time: state.time, place, kind });
    state.firstWaitAt = Math.min(state.firstWaitAt, state.time);
    state.unfinished = [];
    this.transfers.completeAll();
    this.starts.wait();
    this.onWait();
  }

  setLocked(row: number, locked: boolean): void {
    const { state } = this;
    if (!locked) return state.locks.release(++state.time);
    this.synchronise(`call ${row}`, 'other');
    state.locks.take(state.time);
  }

  access(row: number, address: number, bytes: number, isWrite: boolean): void {
    if (!this.isReplaying) this.accesses.access(row, address, bytes, isWrite);
  }

  overlay(): void {
    this.state.overlaidAt = ++this.state.time;
  }

  /** Code without source has run, and may have started a transfer of its own. */
  passUnseen(): void {
    this.state.unseenAt = ++this.state.time;
  }

  passUnknownCall(row: number): void {
    this.state.journal.recordUnknown(row, ++this.state.time, ['writeback', 'invalidate'], NaN);
  }

  /** What the caches hold is no longer known. Forgetting it can hide a fault, but not invent one. */
  forget(): void {
    this.state.granules.forgetCaches();
    this.forgetPending();
  }

  /**
   * A task whose turn began at `since` gives way. It may do so at any of its waits, so a line that
   * it cleans again and again before one of them is taken to be clean for the other tasks.
   */
  suspend(since: number): void {
    const { granules, waits } = this.state;
    const pauses = waits.timesOf(({ kind, time }) => kind !== 'pass' && time > since);
    const [firstPause = waits.fullAt] = pauses;
    for (const granule of granules.within()) {
      const { dirty, flushedAt, refreshedAt, writtenAt } = granule;
      const cleanedAt = Math.max(flushedAt, refreshedAt);
      if (dirty === 0 || cleanedAt < Math.max(firstPause, since)) continue;
      if (writtenAt > waits.fullAt || countBetween(pauses, cleanedAt, writtenAt) > 0)
        granule.dirtyInL1d = granule.dirtyInL2 = 0;
    }
  }

  /** Iterations were left out of a loop that began at `since`. */
  skipIterations(since: number): void {
    const { state } = this;
    const reach = reachOfOperations(state, since);
    for (const { entry, extent, isPresumed } of reach.extents) {
      for (const granule of state.granules.within(extent.address, extent.address + extent.size)) {
        if (isPresumed && serves(entry, 'writeback')) granule.flushedAt = Infinity;
        if (isPresumed && serves(entry, 'invalidate')) granule.refreshedAt = Infinity;
        if (entry.action === 'writeback') granule.dirtyInL1d = granule.dirtyInL2 = 0;
        else granule.forgetCaches();
      }
    }
    // Transfers to L2 SRAM can replace code, and take lines out of L1P.
    if (!reach.isBounded || (state.protocol.snoopsCode && this.hasSnoopedCode()))
      return this.forget();
    this.accesses.presumeRewritten();
    state.forgetLosses();
    this.forgetPending();
  }

  /** Enters what is still dirty in the histories. */
  closeHistories(): void {
    const { state } = this;
    if (state.keepsHistory) for (const granule of state.granules.within()) state.endDirt(granule);
  }

  finish(): Hazard[] {
    this.closeHistories();
    this.standing.settle();
    this.starts.settle();
    this.edges.settle();
    return this.state.journal.hazards;
  }

  private forgetPending(): void {
    this.state.unfinished = [];
    this.state.prefetched.clear();
    this.transfers.forget();
  }

  private hasSnoopedCode(): boolean {
    const { targets, view, granules } = this.state;
    return [...targets.values()]
      .flat()
      .some(
        ({ address }) =>
          view.isSnooped(address) && (granules.at(address)?.fetcher ?? NOBODY) !== NOBODY,
      );
  }

  private noteControl(): void {
    this.controlledAt = ++this.state.time;
    this.accesses.sampling = false;
  }
}
