import type { CacheSetup } from '../../devices/cache-setup';
import type { Device } from '../../devices/device';
import type { Extent } from '../../program/run';
import { Granules, NEVER, NOBODY, type Granule } from './granules';
import { History } from './history';
import { Journal } from './journal';
import { Locks } from './locks';
import { MemoryView } from './memory-view';
import type { Moves } from './moves';
import { PrefetchBuffer } from './prefetch-buffer';
import { PROTOCOLS, type Protocol } from './protocol';
import { Waits } from './waits';

/** A cache operation that may still be under way. */
export interface Unfinished {
  row: number;
  start: number;
  end: number;
  writesBack: boolean;
  invalidates: boolean;
}

type Target = { address: number; bytes: number };

/** Enough for the buffers of a ring, which one call starts. */
const MAX_TARGETS = 8;

/** What the parts of one core's tracker share. */
export class State {
  readonly granules = new Granules();
  readonly journal: Journal;
  readonly view: MemoryView;
  readonly protocol: Protocol;
  readonly prefetched: PrefetchBuffer;
  unfinished: Unfinished[] = [];
  /** The last transfers that each row started into memory, the latest at the end. */
  readonly targets = new Map<number, Target[]>();
  /** Counts accesses and events. */
  time = 0;
  firstWaitAt = Infinity;
  waitedAt = NEVER;
  /** When something that was not analysed last had the chance to write memory. */
  unseenAt = NEVER;
  /** When the core last copied an overlay by code that is not followed. */
  overlaidAt = NEVER;
  readonly locks = new Locks();
  isHandling = false;
  readonly waits = new Waits();
  /** Kept only beside other cores. */
  moves: Moves | undefined;
  /** Set once other cores or rings may use memory at moments that the run does not show. */
  keepsHistory = false;
  private readonly losses = new Set<Granule>();

  constructor(
    readonly device: Device,
    setup: CacheSetup,
    /** The array or block that holds an address. */
    readonly objectAt: (address: number) => Extent,
  ) {
    this.journal = new Journal(objectAt);
    this.view = new MemoryView(device, setup);
    const protocol = PROTOCOLS[device.family];
    if (!protocol) throw new Error(`The coherence of the ${device.name} is not modelled.`);
    this.protocol = protocol;
    this.prefetched = new PrefetchBuffer(
      device.prefetcher?.streams ?? 0,
      device.prefetcher?.slotBytes ?? 0,
    );
  }

  historyOf(granule: Granule): History | undefined {
    if (!granule.history && this.keepsHistory && !this.view.isSnooped(granule.address))
      granule.history = new History();
    return granule.history;
  }

  /** Notes that the granule has been dirty up to now, if a wait has come in between. */
  endDirt(granule: Granule): void {
    const { dirtySince: from, dirty, heldWriter, heldBytes, writer, loader, history } = granule;
    if (!history || dirty === 0 || from > this.waitedAt) return;
    const [row, mask] = heldWriter === NOBODY ? [writer, dirty] : [heldWriter, heldBytes];
    const isSteady = granule.flushedAt !== NEVER;
    const lapse = { from, to: this.time, row, loader, mask, isSteady };
    history.lapse(history.heldWrites, lapse, this.waitedAt);
  }

  /** Reports a use of bytes that are wrong in memory. */
  checkLost(row: number, granule: Granule, mask: number): void {
    const lost = granule.lost & mask;
    if (lost === 0) return;
    const { lostThrough: kind, lostBy: other, writer: holder } = granule;
    // Clearing a buffer, invalidating it and letting a driver fill it is sound.
    if (kind === 'discarded' && this.unseenAt > granule.lostAt) return;
    const address = granule.addressOf(lost);
    const range = this.targetOf(other, address);
    this.journal.report({
      kind,
      at: row,
      other,
      holder,
      address,
      range,
      level: this.view.outermost(address),
    });
  }

  noteTarget(row: number, target: Target): void {
    const others = (this.targets.get(row) ?? []).filter(
      ({ address }) => address !== target.address,
    );
    this.targets.set(row, [...others, target].slice(-MAX_TARGETS));
  }

  /** What a row's transfer wrote; the whole object where the row has long moved on to other ranges. */
  targetOf(row: number, address: number): Target | undefined {
    const targets = this.targets.get(row);
    const found = targets?.findLast(
      (target) => address >= target.address && address < target.address + target.bytes,
    );
    if (!targets || found) return found;
    const object = this.objectAt(address);
    return { address: object.address, bytes: object.size };
  }

  lose(granule: Granule, mask: number, through: Granule['lostThrough'], by: number): void {
    if (mask === 0) return;
    granule.lost |= mask;
    granule.lostThrough = through;
    granule.lostBy = by;
    granule.lostAt = this.time;
    this.losses.add(granule);
  }

  /** Writes or transfers that were not followed may have replaced the lost bytes. */
  forgetLosses(): void {
    for (const granule of this.losses) granule.lost = 0;
    this.losses.clear();
  }

  /** Reports an operation without a wait that an access or a transfer overtakes. */
  checkUnfinished(
    row: number,
    start: number,
    end: number,
    matters: (operation: Unfinished) => boolean,
  ): void {
    const met = this.unfinished.find(
      (each) => each.start < end && each.end > start && matters(each),
    );
    if (!met || !this.view.needsMaintenance(start)) return;
    const address = Math.max(start, met.start);
    this.journal.report({
      kind: 'unfinished',
      at: row,
      other: met.row,
      address,
      level: this.view.outermost(address),
    });
  }
}
