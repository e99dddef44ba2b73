import type { CacheChange, CacheOperation } from '../../program/machine';
import type { Maintenance } from '../control/bus';
import type { Edges } from './edges';
import type { Granule } from './granules';
import { serves, type Need } from './journal';
import type { State } from './state';

const NEEDS: Need[] = ['writeback', 'invalidate'];

/** What software's cache operations do to lines, and how they can go wrong. */
export class Operations {
  constructor(
    private readonly state: State,
    private readonly edges: Edges,
  ) {}

  maintain(row: number, asked: Maintenance): void {
    const { state } = this;
    state.time++;
    const operation = this.located(asked);
    if (!operation) {
      const needs = NEEDS.filter((need) => serves(asked, need));
      return state.journal.recordUnknown(row, state.time, needs, asked.range?.bytes ?? NaN);
    }
    const { range, level, action, askedBytes } = operation;
    state.journal.record({ row, time: state.time, range, level, action, askedBytes });
    if (asked.waits) state.unfinished = [];
    if (!this.takesEffect(row, operation)) return;

    const [start, end] = range ? [range.address, range.address + range.bytes] : [0, Infinity];
    const lineBytes = level === 'l2' ? state.view.lineBytes(start) : state.device[level].lineBytes;
    const granules = end > start ? state.granules.inLines(start, end, lineBytes) : [];
    if (!asked.waits) this.leaveUnfinished(row, operation, granules);
    const isMeasured = !Number.isNaN(asked.range?.bytes);
    if (action === 'invalidate' && level !== 'l1p' && isMeasured) {
      this.discard(row, operation, granules);
      if (range && state.view.needsMaintenance(start)) this.edges.note(row, range, lineBytes);
    }
    this.apply(operation, granules, lineBytes);
  }

  configure(row: number, change: CacheChange): void {
    const { view, granules, protocol, journal } = this.state;
    const before = { ...view.sizes };
    view.apply(change);
    if (change.kind === 'region' && !change.cacheable) {
      const isLeft = (granule: Granule): boolean => !view.mayHold(granule.level, granule.address);
      const left = granules.within(change.address, change.address + change.bytes).filter(isLeft);
      return left.forEach((granule) => granule.forgetCaches());
    }
    if (change.kind !== 'size' || before[change.level] === view.sizes[change.level]) return;
    const all = granules.within();
    const dirty = protocol.flushesOnResize
      ? undefined
      : all.find((granule) => granule.dirtyInL2 !== 0);
    if (dirty) {
      const address = dirty.addressOf(dirty.dirty);
      journal.report({
        kind: 'dirty-resize',
        at: row,
        holder: dirty.writer,
        address,
        level: change.level,
      });
    }
    const { level } = change;
    this.apply({ level, action: 'writeback-invalidate' }, all, this.state.device[level].lineBytes);
  }

  /** With the range in local addresses. An unknown length reaches to the end of the object. */
  private located(operation: Maintenance): Maintenance | undefined {
    const { view, objectAt } = this.state;
    if (!operation.range) return operation;
    const address = view.local(operation.range.address);
    if (Number.isNaN(address) || view.isAssumed(address)) return undefined;
    const object = objectAt(address);
    const { bytes } = operation.range;
    return {
      ...operation,
      range: {
        address,
        bytes: Number.isNaN(bytes) ? object.address + object.size - address : bytes,
      },
    };
  }

  private takesEffect(row: number, { level, action, range, askedBytes }: Maintenance): boolean {
    const { view, protocol, device, journal } = this.state;
    const common = { at: row, address: range?.address ?? 0, range, level };
    const matters =
      range !== undefined && (level === 'l1p' || view.needsMaintenance(range.address));
    if (range && askedBytes !== undefined && matters) {
      journal.report({ ...common, kind: 'count-overflow', range: { ...range, bytes: askedBytes } });
    }
    if (range && protocol.lacks.some((lack) => lack.level === level && lack.action === action)) {
      if (matters) journal.report({ ...common, kind: 'unavailable' });
      return false;
    }
    if (level !== 'l2' || view.sizes.l2 > 0 || device.policy.l2OperationsActOnL1) return true;
    if (matters) journal.report({ ...common, kind: 'no-effect' });
    return false;
  }

  private leaveUnfinished(row: number, operation: CacheOperation, granules: Granule[]): void {
    const dirty = granules.filter((granule) => granule.dirty !== 0);
    const outdated = granules.filter((granule) => granule.stale !== 0);
    const concerned = [
      { found: dirty, writesBack: true, invalidates: false },
      {
        found: serves(operation, 'invalidate') ? outdated : [],
        writesBack: false,
        invalidates: true,
      },
    ];
    for (const { found, ...effects } of concerned) {
      const last = found.at(-1);
      if (last)
        this.state.unfinished.push({
          row,
          start: found[0].address,
          end: last.addressOf(1 << 31) + 1,
          ...effects,
        });
    }
  }

  private discard(row: number, { level, range }: CacheOperation, granules: Granule[]): void {
    const { state } = this;
    for (const granule of granules) {
      const dirty = level === 'l2' ? granule.dirty : granule.dirtyInL1d;
      if (dirty === 0) continue;
      const inside = range ? granule.maskOf(range.address, range.address + range.bytes) : 0;
      state.lose(granule, dirty & inside, 'discarded', row);
      if ((dirty & ~inside) === 0) continue;
      const address = granule.addressOf(dirty & ~inside);
      const kind = range ? 'shared-line' : 'global-discard';
      state.journal.report({ kind, at: row, holder: granule.writer, address, range, level });
      if (!range) return;
    }
  }

  private apply(operation: CacheOperation, granules: Granule[], lineBytes: number): void {
    const { state } = this;
    const { level, action } = operation;
    const dropsL1d =
      action !== 'writeback' || (level === 'l2' && !state.device.policy.l2OperationsActOnL1);
    this.spoilUnderDirtyLines(granules, lineBytes);
    for (const granule of granules) {
      if (level !== 'l1d' && action !== 'writeback') granule.inL1p = false;
      if (level === 'l1p') continue;
      const isOutermost = level === 'l2' || !granule.inL2;
      if (isOutermost && action !== 'invalidate') state.endDirt(granule);
      granule.isServedByHandler = state.isHandling;
      if (operation.range && action !== 'writeback') granule.givenUpAt = state.time;
      granule.dirtyInL1d = 0;
      if (level === 'l2') granule.dirtyInL2 = 0;
      if (dropsL1d) granule.inL1d = false;
      if (level === 'l2' && action !== 'writeback') granule.inL2 = false;
      if (isOutermost && action !== 'invalidate' && granule.flushedAt < granule.writtenAt)
        granule.flushedAt = state.time;
      if (granule.cached) continue;
      granule.stale = 0;
      if (granule.loadedAt > granule.refreshedAt) granule.refreshedAt = state.time;
    }
  }

  /** A dirty line goes back whole, stale bytes and all, now or in some earlier eviction. */
  private spoilUnderDirtyLines(granules: Granule[], lineBytes: number): void {
    const { state } = this;
    for (const granule of granules) {
      if (granule.stale === 0) continue;
      const line = state.granules.inLines(granule.address, granule.address + 1, lineBytes);
      const dirty = line.find((each) => each.dirty !== 0);
      if (!dirty) continue;
      state.lose(granule, granule.stale, 'overwritten', granule.staleBy);
      if (granule.dirty === 0) granule.writer = dirty.writer;
    }
  }
}
