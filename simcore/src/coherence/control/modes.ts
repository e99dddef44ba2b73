import type { CacheLevel, Device } from '../../devices/device';

/** The size that the mode field of L1DCFG, L1PCFG or L2CFG selects. Higher codes give the most. */
export function sizeOfMode(device: Device, level: CacheLevel, mode: number): number {
  const sizes = device[level].sizes.toSorted((a, b) => a - b);
  return sizes[Math.min(mode, sizes.length - 1)];
}
