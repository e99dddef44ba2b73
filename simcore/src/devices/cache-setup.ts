import { MAR_SHIFT } from '../cache/codes/memory';
import type { RegionChange } from '../program/machine';
import { contains, type AddressRange, type CacheLevel, type Device } from './device';

/** The cache configuration in which a run starts. Sizes are bytes of cache. */
export interface CacheSetup {
  l1d: number;
  l1p: number;
  l2: number;
  /** Each is widened to whole memory attribute registers. Prefetchable unless it says not. */
  cacheable: (AddressRange & { prefetchable?: boolean })[];
  /** What the MMU of a C7000 has been told, in order. It overrides `cacheable`. */
  mappings?: RegionChange[];
  /** Ranges that MPAX maps onto MSMC. They follow their own attribute registers. */
  msmcAliases?: AddressRange[];
  /** The core that runs the program, to tell its own global alias from the others'. Default 0. */
  core?: number;
  /** `ASSUMED_RANGE` behaves as the memory at this address does. */
  assumedLike?: number;
}

/** Room for the buffers that stand in for unknown pointers. No built-in device has memory here. */
export const ASSUMED_RANGE: AddressRange = { origin: 0x50000000, length: 0x10000000 };

export { MAR_SHIFT };
export const MAR_BYTES = 2 ** MAR_SHIFT;

export interface CacheShape {
  lineBytes: number;
  sets: number;
  /** 0 for a cache that is off. */
  ways: number;
}

/** External memory is uncached after reset. */
export function resetSetup(device: Device): CacheSetup {
  return {
    l1d: device.l1d.resetBytes,
    l1p: device.l1p.resetBytes,
    l2: device.l2.resetBytes,
    cacheable: [],
  };
}

/** As in hardware, a request for more cache than there is gives the most there is. */
export function supportedSize(device: Device, level: CacheLevel, bytes: number): number {
  const { sizes } = device[level];
  return Math.max(Math.min(...sizes), ...sizes.filter((size) => size <= bytes));
}

export function cacheShape(device: Device, level: CacheLevel, bytes: number): CacheShape {
  const { lineBytes, ways, fixedSets } = device[level];
  const lines = supportedSize(device, level, bytes) / lineBytes;
  if (lines === 0) return { lineBytes, sets: 1, ways: 0 };
  const sets = fixedSets ?? lines / ways;
  return { lineBytes, sets, ways: lines / sets };
}

export function hasMar(device: Device, address: number): boolean {
  return device.marRanges.some((range) => contains(range, address));
}
