import { cacheShape } from '../devices/cache-setup';
import type { CacheLevel } from '../devices/device';
import type { CacheChange, CacheOperation } from '../program/machine';
import { ADDRESS_SPACE } from './address-map';
import type { CoreParts, MaintainedCache } from './core-parts';
import { Counter } from './tally';

type Range = CacheOperation['range'];

/** What software does to the caches: write-back, invalidation, resizing, freezing and MAR bits. */
export class Controller {
  /** Counts the changes of configuration that had an effect. */
  revision = 0;

  constructor(private readonly parts: CoreParts) {}

  /** The core is taken to wait until the operation is complete. */
  maintain(row: number, { level, action, range }: CacheOperation): void {
    const { device, clock, tally, writeBuffer, backing, blame } = this.parts;
    const startedAt = clock.now;
    const transfersBefore = backing.transfers;
    clock.now = Math.max(clock.now, writeBuffer.emptyAt) + device.timing.cacheOperationStart;
    let lines = 0;
    for (const reached of this.levelsReached(level, action)) {
      const cache = this.parts[reached];
      const snoopDrops = level === 'l2' && reached === 'l1d' && !device.policy.l2OperationsActOnL1;
      if (action !== 'invalidate') this.writeBack(row, reached, range);
      if (action !== 'writeback' || snoopDrops) invalidate(cache, range);
      // The levels work side by side; L1P, which has nothing to write back, hardly takes time.
      if (reached !== 'l1p' || level === 'l1p') lines = Math.max(lines, linesIn(cache, range));
    }
    const scannedAt = startedAt + device.timing.cacheOperationStart;
    clock.now = Math.max(clock.now, scannedAt + lines * device.timing.cacheOperationLine);
    if (backing.transfers !== transfersBefore) clock.now = backing.port.drain(clock.now);
    blame.forgive();
    tally.add(row, Counter.cacheOperationCycles, clock.now - startedAt);
  }

  /** From the C64x+ on, a cache is written back before it changes size (SPRUGY8). */
  flushBefore(row: number, change: CacheChange): void {
    const { device, clock, tally, backing, blame } = this.parts;
    if (change.kind !== 'size' || !device.policy.l2OperationsActOnL1 || !this.resizes(change))
      return;
    const [startedAt, transfersBefore] = [clock.now, backing.transfers];
    this.writeBack(row, change.level, undefined);
    if (backing.transfers !== transfersBefore) clock.now = backing.port.drain(clock.now);
    blame.forgive();
    if (clock.now > startedAt) tally.add(row, Counter.cacheOperationCycles, clock.now - startedAt);
  }

  configure(change: CacheChange): void {
    if (this.apply(change)) this.revision++;
  }

  /** Returns whether anything changed. */
  private apply(change: CacheChange): boolean {
    const { device, map, l1d, l2 } = this.parts;
    if (change.kind === 'region') {
      const range = { origin: change.address >>> 0, length: change.bytes };
      return map.setAttributes(range, change.cacheable, change.prefetchable);
    }
    const cache = this.parts[change.level];
    if (change.kind === 'freeze') {
      if (!device.policy.canFreeze || cache.frozen === change.frozen) return false;
      cache.frozen = change.frozen;
      return true;
    }
    if (!this.resizes(change)) return false;
    cache.reset(cacheShape(device, change.level, change.bytes));
    if (cache === l2 && device.policy.inclusive) l1d.reset(l1d.shape);
    return true;
  }

  private resizes({ level, bytes }: Extract<CacheChange, { kind: 'size' }>): boolean {
    const [present, asked] = [this.parts[level].shape, cacheShape(this.parts.device, level, bytes)];
    return asked.sets !== present.sets || asked.ways !== present.ways;
  }

  /** From the core outwards, so that L1D's dirty lines reach L2 before L2 writes back. */
  private levelsReached(level: CacheLevel, action: CacheOperation['action']): CacheLevel[] {
    if (level !== 'l2') return [level];
    const { device, l2 } = this.parts;
    if (l2.shape.ways === 0 && !device.policy.l2OperationsActOnL1) return [];
    return action === 'writeback' ? ['l1d', 'l2'] : ['l1d', 'l1p', 'l2'];
  }

  private writeBack(row: number, level: CacheLevel, range: Range): void {
    const { device, clock, levelTwo } = this.parts;
    const cache = this.parts[level];
    for (const line of range ? dirtyLinesIn(cache, range) : cache.dirtyLines()) {
      if (!cache.setDirty(line, false)) continue;
      clock.now =
        level === 'l2'
          ? levelTwo.writeBack(row, line, clock.now)
          : levelTwo.takeVictim(row, line, clock.now) + device.timing.victimDrain;
    }
  }
}

function invalidate(cache: MaintainedCache, range: Range): void {
  if (!range) return cache.reset(cache.shape);
  cache.invalidate(...boundsOf(cache, range));
}

function* dirtyLinesIn(cache: MaintainedCache, range: NonNullable<Range>): Generator<number> {
  const [first, end] = boundsOf(cache, range);
  for (let line = cache.nextDirty(first, end); line < end; line = cache.nextDirty(line + 1, end))
    yield line;
}

function boundsOf(cache: MaintainedCache, range: NonNullable<Range>): [first: number, end: number] {
  const first = range.address >>> cache.lineShift;
  return [first, cache.shape.ways === 0 ? first : first + linesIn(cache, range)];
}

function linesIn({ shape, lineShift }: MaintainedCache, range: Range): number {
  if (!range) return shape.sets * shape.ways;
  if (range.bytes <= 0) return 0;
  const end = Math.min((range.address >>> 0) + range.bytes, ADDRESS_SPACE);
  return ((end - 1) >>> lineShift) - (range.address >>> lineShift) + 1;
}
