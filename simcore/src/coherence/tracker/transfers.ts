import { contains, type AddressRange } from '../../devices/device';
import type { Transfer } from '../control/bus';
import { blocksOf, hullOf, type Region } from '../control/region';
import type { Edges } from './edges';
import type { Granule } from './granules';
import type { State } from './state';

/** One side of a transfer, in local addresses. */
export interface Side {
  row: number;
  blocks: AddressRange[];
  range: { address: number; bytes: number };
  since: number;
}

/** What DMA transfers do to lines, and what they can meet there. */
export class Transfers {
  private readonly incoming = new Map<string, Side>();

  constructor(
    private readonly state: State,
    private readonly edges: Edges,
  ) {}

  sideOf(row: number, region: Region | undefined): Side | undefined {
    const { view, time } = this.state;
    const local = region && { ...region, address: view.local(region.address) };
    if (!local || !view.isFollowed(local.address)) return undefined;
    const { origin: address, length: bytes } = hullOf(local);
    return { row, blocks: blocksOf(local), range: { address, bytes }, since: time };
  }

  checkAddresses(row: number, { source, destination, needsGlobal }: Transfer): void {
    const { view, journal } = this.state;
    for (const [index, region] of [source, destination].entries()) {
      if (!needsGlobal || !region || view.global(region.address) === undefined) continue;
      const range = { address: region.address, bytes: hullOf(region).length };
      // The second actor only keeps the two sides apart.
      const other = index === 0 ? undefined : row;
      journal.report({
        kind: 'local-address',
        at: row,
        other,
        address: region.address,
        range,
        level: 'l2',
      });
    }
  }

  read(side: Side): void {
    const { state } = this;
    const { row, range } = side;
    state.checkUnfinished(
      row,
      range.address,
      range.address + range.bytes,
      (each) => each.writesBack,
    );
    if (state.view.isSnooped(range.address)) return this.snoopRead(side);
    this.visit(side, (granule, mask) => {
      state.checkLost(row, granule, mask);
      if (granule.dirty & mask)
        this.reportDirty('dirty-source', side, granule, granule.dirty & mask);
      if (granule.stale & mask && this.isInDirtyLine(granule)) {
        state.lose(granule, granule.stale & mask, 'overwritten', granule.staleBy);
        state.checkLost(row, granule, mask);
      }
    });
  }

  /** `checksDirty` is false where the transfer may come only after a write-back that is yet to run. */
  write(side: Side, checksDirty: boolean): void {
    const { state } = this;
    const { row, range } = side;
    state.noteTarget(row, range);
    if (state.view.isSnooped(range.address)) return this.snoopWrite(side);
    if (checksDirty) {
      state.checkUnfinished(
        row,
        range.address,
        range.address + range.bytes,
        (each) => each.writesBack,
      );
      this.checkDirty(side);
    }
    if (state.view.needsMaintenance(range.address))
      this.edges.note(row, range, state.view.lineBytes(range.address));
    this.outdate(side);
  }

  expect(channel: string, side: Side): void {
    this.incoming.set(channel, side);
  }

  /** Code without source may have waited for a transfer. */
  get underWay(): Side[] {
    return [...this.incoming.values()].filter(({ since }) => since > this.state.unseenAt);
  }

  /** A loop that only reads what a transfer is to bring caches the old bytes, and keeps reading those. */
  checkPoll(row: number, address: number, awaited: Side[]): void {
    const { view, journal } = this.state;
    const side = awaited.find(({ blocks }) => blocks.some((block) => contains(block, address)));
    if (!side || !view.needsMaintenance(address)) return;
    const [other, range, level] = [side.row, side.range, view.outermost(address)];
    journal.report({ kind: 'stale-poll', at: row, other, address, range, level });
  }

  /** Lines that came in while the transfer ran may hold bytes from before it. */
  complete(channel: string, named: boolean): void {
    const side = this.incoming.get(channel);
    this.incoming.delete(channel);
    if (!side || this.state.view.isSnooped(side.range.address)) return;
    // A use of the data itself shows that the program had waited in some way that was not seen.
    if (!named && this.wasUsed(side)) return;
    this.checkDirty(side);
    this.outdate(side);
  }

  completeAll(): void {
    for (const channel of [...this.incoming.keys()]) this.complete(channel, false);
  }

  forget(): void {
    this.incoming.clear();
  }

  visit({ blocks }: Side, visit: (granule: Granule, mask: number) => void): void {
    for (const { origin, length } of blocks) {
      for (const granule of this.state.granules.within(origin, origin + length)) {
        visit(granule, granule.maskOf(origin, origin + length));
      }
    }
  }

  reportDirty(
    kind: 'dirty-source' | 'dirty-target',
    { row, range, since: startedAt }: Side,
    granule: Granule,
    mask: number,
  ): void {
    const { writer: holder, writtenAt: since } = granule;
    const address = granule.addressOf(mask);
    const need = kind === 'dirty-source' ? 'writeback' : 'invalidate';
    const level = this.state.view.outermost(address);
    const isRefill = since > startedAt;
    this.state.journal.report(
      { kind, at: row, holder, address, range, level, isRefill },
      { need, since },
    );
  }

  private wasUsed(side: Side): boolean {
    const { address, bytes } = side.range;
    let used = false;
    this.visit(side, ({ loadedAt, loadedFor, writtenAt }) => {
      used ||=
        writtenAt > side.since ||
        (loadedAt > side.since && loadedFor >= address && loadedFor < address + bytes);
    });
    return used;
  }

  private checkDirty(side: Side): void {
    const { granules, view, journal } = this.state;
    const { row, range } = side;
    let isDirty = false;
    this.visit(side, (granule, mask) => {
      if ((granule.dirty & mask) === 0) return;
      isDirty = true;
      this.reportDirty('dirty-target', side, granule, granule.dirty & mask);
    });
    if (isDirty) return;
    const lineBytes = view.lineBytes(range.address);
    for (const { origin, length } of side.blocks) {
      const ends = [origin, origin + length - 1].flatMap((at) =>
        granules.inLines(at, at + 1, lineBytes),
      );
      const dirty = ends.find((granule) => granule.dirty !== 0);
      if (!dirty) continue;
      const address = dirty.addressOf(dirty.dirty);
      journal.report({
        kind: 'shared-line',
        at: row,
        holder: dirty.writer,
        address,
        range,
        level: dirty.level,
      });
    }
  }

  private outdate(side: Side): void {
    for (const { origin, length } of side.blocks)
      this.state.prefetched.outdate(side.row, origin, origin + length);
    this.visit(side, (granule, mask) => {
      granule.lost &= ~mask;
      granule.changeCode(side.row, mask);
      // Dirty bytes have been reported, and need no second finding when they are read.
      if (!granule.cached || granule.dirty & mask) return;
      granule.stale |= mask;
      granule.staleBy = side.row;
    });
  }

  private isInDirtyLine({ address }: Granule): boolean {
    const { granules, view } = this.state;
    return granules
      .inLines(address, address + 1, view.lineBytes(address))
      .some(({ dirty }) => dirty !== 0);
  }

  private snoopRead(side: Side): void {
    const { snoopedRead } = this.state.protocol;
    this.visit(side, (granule, mask) => this.state.checkLost(side.row, granule, mask));
    if (snoopedRead === 'forwards') return;
    for (const granule of this.snooped(side)) {
      if (snoopedRead === 'drops' && granule.dirty !== 0) granule.inL1d = false;
      granule.dirtyInL1d = 0;
    }
  }

  private snoopWrite(side: Side): void {
    const { snoopedWriteDrops, snoopsCode } = this.state.protocol;
    this.visit(side, (granule, mask) => {
      granule.lost &= ~mask;
      granule.dirtyInL1d &= ~mask;
      if (snoopsCode) granule.inL1p = false;
      else granule.changeCode(side.row, mask);
    });
    if (!snoopedWriteDrops) return;
    for (const granule of this.snooped(side)) {
      granule.dirtyInL1d = 0;
      granule.inL1d = false;
    }
  }

  private snooped({ blocks }: Side): Granule[] {
    const { granules, device } = this.state;
    return blocks.flatMap(({ origin, length }) =>
      granules.inLines(origin, origin + length, device.l1d.lineBytes),
    );
  }
}
