import type { CacheSetup } from './cache-setup';
import {
  contains,
  type AddressRange,
  type CacheLevel,
  type Device,
  type MemoryRegion,
} from './device';

/** One of the address ranges at which a memory appears. */
export interface MemoryView extends AddressRange {
  region: MemoryRegion;
  /** For a global alias, the core whose memory it shows. */
  core?: number;
}

const knownViews = new WeakMap<Device, MemoryView[]>();

export function memoryViews(device: Device): readonly MemoryView[] {
  const views =
    knownViews.get(device) ??
    device.memory.flatMap((region) => [
      { region, origin: region.origin, length: region.length },
      ...region.globalOrigins.map((origin, core) => ({
        region,
        origin,
        length: region.length,
        core,
      })),
    ]);
  knownViews.set(device, views);
  return views;
}

export function memoryAt(device: Device, address: number): MemoryView | undefined {
  return memoryViews(device).find((view) => contains(view, address));
}

/** The addresses, aliases included, that are cache under this set-up and so cannot hold data. */
export function cacheRanges(
  device: Device,
  setup: CacheSetup,
): (AddressRange & { level: CacheLevel })[] {
  return memoryViews(device).flatMap(({ region, origin, length }) => {
    const level = region.kind;
    if (level !== 'l1d' && level !== 'l1p' && level !== 'l2') return [];
    const bytes = setup[level];
    return bytes === 0 ? [] : [{ level, origin: origin + length - bytes, length: bytes }];
  });
}
