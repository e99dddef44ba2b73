import type { CacheLevel } from '../../devices/device';
import { GRANULE_BYTES, NEVER, NOBODY, type Granule } from './granules';
import { covers } from './journal';
import type { State } from './state';

/** Of a longer run of bytes, only this much at each end is newly followed. */
const END_BYTES = 2 ** 17;

/** What the core's own reads, writes and fetches do to lines, and what they can meet there. */
export class Accesses {
  /** Set while iterations are being left out, so that writes are seen only in part. */
  sampling = false;
  /** Where each row has lately written over stale bytes. */
  private readonly rewrites = new Map<number, number>();
  /** The round in which each row last wrote to address 0. */
  private readonly nullWrites = new Map<number, number>();

  constructor(private readonly state: State) {}

  access(row: number, address: number, bytes: number, isWrite: boolean): void {
    const { state } = this;
    const { view, granules } = state;
    const start = view.local(address);
    const end = start + bytes;
    if (!view.isFollowed(start) || (isWrite && this.isThroughNull(row, address))) return;
    state.time++;
    if (state.unfinished.length > 0)
      state.checkUnfinished(row, start, end, (each) => each.invalidates);
    if (view.hasTwins(start)) this.checkTwins(row, start, bytes, isWrite);
    for (let at = start - (start % GRANULE_BYTES); at < end; at += GRANULE_BYTES) {
      if (at >= start + END_BYTES && at < end - END_BYTES - GRANULE_BYTES) {
        const resumes = at + Math.floor((end - END_BYTES - at) / GRANULE_BYTES) * GRANULE_BYTES;
        for (const granule of granules.within(at, resumes)) this.touch(row, granule, -1, isWrite);
        at = resumes;
      }
      const granule = granules.obtain(at);
      granules.visits++;
      if (granule) this.touch(row, granule, granule.maskOf(start, end), isWrite);
    }
  }

  /** `code` tells the functions of an overlay apart. */
  fetch(row: number, address: number, bytes: number, code: number): void {
    const { view, granules, journal, device } = this.state;
    const start = view.local(address);
    if (!view.isFollowed(start)) return;
    const { lineBytes } = device.l1p;
    for (let at = start - (start % lineBytes); at < start + bytes; at += GRANULE_BYTES) {
      const granule = granules.obtain(at);
      if (!granule) return;
      granules.visits++;
      const mask = granule.maskOf(start, start + bytes);
      const common = { at: row, address: granule.addressOf(mask || 1) };
      if (granule.dirtyInL1d & mask) {
        journal.report({ ...common, kind: 'dirty-code', holder: granule.writer, level: 'l1d' });
      }
      const isOutdated = granule.inL1p ? this.isReplaced(granule, mask, code) : false;
      if (mask !== 0 && (isOutdated || (granule.inL2 && granule.stale & mask))) {
        const changer = isOutdated ? granule.codeChanger : granule.staleBy;
        const other = changer === NOBODY ? undefined : changer;
        const holder = granule.fetcher === NOBODY ? undefined : granule.fetcher;
        journal.report({
          ...common,
          kind: 'stale-code',
          other,
          holder,
          level: isOutdated ? 'l1p' : 'l2',
        });
      }
      if (view.allocates('l2', at)) this.fill(row, at, 'l2');
      if (!granule.inL1p)
        Object.assign(granule, { codeChanger: NOBODY, fetcher: row, code: NOBODY });
      if (startsGranule(mask)) granule.code = code;
      granule.fetchedAt = this.state.time;
      granule.inL1p ||= view.allocates('l1p', at);
    }
  }

  /** In iterations that were left out, such writes may have covered the rest of their objects. */
  presumeRewritten(): void {
    for (const address of this.rewrites.values()) this.presumeOverwritten(address);
    this.rewrites.clear();
  }

  /** Code lies at address 0 on the older devices, and a handler may not have set a pointer yet. */
  private isThroughNull(row: number, address: number): boolean {
    const { waitedAt } = this.state;
    if (address === 0) this.nullWrites.set(row, waitedAt);
    return this.nullWrites.size > 0 && this.nullWrites.get(row) === waitedAt;
  }

  private isReplaced(granule: Granule, mask: number, code: number): boolean {
    if (granule.codeChanger !== NOBODY) return (granule.changedCode & mask) !== 0;
    // Where transfers invalidate L1P, an overlay that came unseen may have come by one.
    const { protocol, view, overlaidAt } = this.state;
    const mayBeSnooped =
      protocol.snoopsCode && view.isSnooped(granule.address) && overlaidAt <= granule.fetchedAt;
    return startsGranule(mask) && granule.code !== NOBODY && granule.code !== code && !mayBeSnooped;
  }

  private touch(row: number, granule: Granule, mask: number, isWrite: boolean): void {
    if (granule.firstAccessAt === NEVER) granule.firstAccessAt = this.state.time;
    if (isWrite) this.write(row, granule, mask);
    else this.read(row, granule, mask);
  }

  private read(row: number, granule: Granule, mask: number): void {
    const { state } = this;
    const address = granule.addressOf(mask);
    if (granule.stale & mask) this.reportStale(row, granule, granule.stale & mask);
    state.checkLost(row, granule, mask);
    const isGivenUp = granule.writtenAt < Math.min(granule.givenUpAt, state.waitedAt);
    granule.imported |= isGivenUp ? mask : mask & ~granule.written;
    state.locks.read(row, granule, mask, state.time);
    granule.reader = row;
    const isOwn = granule.writtenAt > state.waitedAt ? granule.writtenLately : 0;
    const isOld = granule.cached && granule.loadedAt < state.waitedAt;
    if (state.keepsHistory && mask & ~isOwn) this.noteReading(row, granule, mask & ~isOwn, isOld);
    if (isOld && mask & ~isOwn) {
      granule.reread |= mask & ~isOwn;
      // An invalidate belongs before the first such read of a round.
      if (granule.rereadAt < state.waitedAt) granule.rereader = row;
      granule.rereadAt = state.time;
    }
    if (granule.inL1d) return;
    if (!granule.cached && state.view.isPrefetchable(address)) this.prefetch(row, address);
    if (!granule.inL2 && state.view.allocates('l2', address)) this.fill(row, address, 'l2');
    if (state.view.allocates('l1d', address)) this.fill(row, address, 'l1d');
  }

  private noteReading(row: number, granule: Granule, mask: number, isOld: boolean): void {
    const { time, waitedAt, isHandling } = this.state;
    const history = this.state.historyOf(granule);
    if (!isOld) return history?.note(history.readings, time, waitedAt);
    const { loadedAt: from, loader, refreshedAt, isServedByHandler } = granule;
    if (refreshedAt === Infinity || isServedByHandler !== isHandling) return;
    const lapse = { from, to: time, row, loader, mask, isSteady: refreshedAt !== NEVER };
    history?.lapse(history.oldCopies, lapse, waitedAt);
  }

  private noteVersion(granule: Granule): void {
    const { time, waitedAt } = this.state;
    const history = this.state.historyOf(granule);
    history?.note(history.versions, time, waitedAt);
    if (granule.dirty === 0) {
      granule.dirtySince = time;
      granule.heldWriter = NOBODY;
    } else if (granule.heldWriter === NOBODY && granule.dirtySince < waitedAt) {
      granule.heldWriter = granule.writer;
      granule.heldBytes = granule.dirty;
    }
  }

  private write(row: number, granule: Granule, mask: number): void {
    const { state } = this;
    const address = granule.addressOf(mask);
    if (this.sampling && (granule.stale | granule.lost) & mask) this.presumeOverwritten(address);
    else if (granule.stale & mask) this.rewrites.set(row, address);
    if (!granule.inL2 && state.view.allocates('l2', address)) this.fill(row, address, 'l2');
    if (!granule.inL1d) state.prefetched.dropAt(address);
    if (state.keepsHistory) this.noteVersion(granule);
    if (granule.inL1d) granule.dirtyInL1d |= mask;
    // L1D may have evicted its copy, before the write or after it.
    if (granule.inL2) granule.dirtyInL2 |= mask;
    granule.stale &= ~mask;
    granule.lost &= ~mask;
    granule.changeCode(row, mask);

    const isNewRound = granule.writtenAt < state.waitedAt;
    granule.rewritten ||= isNewRound && (granule.writer === row || granule.opener === row);
    if (isNewRound || granule.opener === NOBODY) granule.opener = row;
    granule.writtenLately = isNewRound ? mask : granule.writtenLately | mask;
    granule.written |= mask;
    if (granule.cached) granule.writtenInCache |= mask;
    state.locks.write(granule);
    granule.writer = row;
    granule.writtenAt = state.time;
  }

  private fill(row: number, address: number, level: Exclude<CacheLevel, 'l1p'>): void {
    const { device, granules, time } = this.state;
    const start = address - (address % device[level].lineBytes);
    for (let at = start; at < start + device[level].lineBytes; at += GRANULE_BYTES) {
      const granule = granules.obtain(at);
      if (!granule) return;
      if (!granule.cached) {
        granule.loader = row;
        granule.loadedFor = address;
        granule.loadedAt = time;
      }
      if (level === 'l2') granule.inL2 = true;
      else granule.inL1d = true;
    }
  }

  private prefetch(row: number, address: number): void {
    const { view, prefetched, granules, journal } = this.state;
    const lineBytes = view.lineBytes(address);
    const start = address - (address % lineBytes);
    const slot = prefetched.slotAt(address);
    if (slot?.stale[Math.floor((address - slot.address) / GRANULE_BYTES)]) {
      const { reader: holder, staleBy: other } = slot;
      journal.report({
        kind: 'stale-prefetch',
        at: row,
        other,
        holder,
        address,
        level: view.outermost(address),
      });
    }
    const before = granules.at(start - 1);
    if (slot || (before?.cached && before.loader === row))
      prefetched.runAhead(row, start, start + lineBytes);
  }

  private reportStale(row: number, granule: Granule, mask: number): void {
    const { journal } = this.state;
    const address = granule.addressOf(mask);
    const { staleBy: other, loader: holder, level } = granule;
    const found = { address, range: this.state.targetOf(other, address), holder, level };
    if (!found.range) return journal.report({ ...found, kind: 'alias', at: row, other });
    const lack = { need: 'invalidate', since: granule.loadedAt } as const;
    if (journal.has('stale-read', row, other, holder)) return;
    const { nearMiss } = journal.explain(found, lack);
    const isReloaded =
      nearMiss?.fault === 'early' &&
      !covers({ ...nearMiss, range: found.range }, granule.loadedFor);
    if (isReloaded)
      journal.report({ ...found, kind: 'shared-line', at: other, address: granule.loadedFor });
    else journal.report({ ...found, kind: 'stale-read', at: row, other }, lack);
  }

  /** To the caches, an access at another address of the same memory is another master's. */
  private checkTwins(row: number, start: number, bytes: number, isWrite: boolean): void {
    const { view, granules, journal } = this.state;
    for (const twin of view.twinsOf(start)) {
      for (const granule of granules.within(twin, twin + bytes)) {
        const mask = granule.maskOf(twin, twin + bytes);
        if (granule.dirty & mask) {
          const address = granule.addressOf(granule.dirty & mask);
          journal.report({
            kind: 'alias',
            at: row,
            holder: granule.writer,
            address,
            level: granule.level,
          });
        } else if (isWrite && granule.cached) {
          granule.stale |= mask;
          granule.staleBy = row;
        }
      }
    }
  }

  private presumeOverwritten(address: number): void {
    const object = this.state.objectAt(address);
    for (const granule of this.state.granules.within(
      object.address,
      object.address + object.size,
    )) {
      granule.stale = granule.lost = 0;
    }
  }
}

/** Of the functions that share a granule, the one with its first byte stands for it. */
function startsGranule(mask: number): boolean {
  return (mask & 1) !== 0;
}
