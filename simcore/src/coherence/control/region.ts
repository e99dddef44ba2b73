import type { AddressRange } from '../../devices/device';

/** The bytes that one side of a transfer covers: a block, repeated along each dimension. */
export interface Region {
  address: number;
  bytes: number;
  dimensions: Dimension[];
}

export interface Dimension {
  count: number;
  stride: number;
}

/** More blocks than a frame of video has lines; of a finer pattern only these are followed. */
const MAX_BLOCKS = 2 ** 14;

/** Undefined for an unknown address. Whatever else is unknown takes its least value. */
export function regionOf(
  address: number | undefined,
  bytes: number,
  dimensions: Dimension[] = [],
): Region | undefined {
  if (address === undefined || Number.isNaN(address) || bytes <= 0) return undefined;
  if (dimensions.some(({ count }) => count <= 0)) return undefined;
  const region: Region = {
    address: address < 0 ? address >>> 0 : address,
    bytes: bytes || 1,
    dimensions: [],
  };
  for (const { count, stride } of dimensions) {
    if (!(count > 1) || !stride) continue;
    const step = Math.abs(stride);
    if (stride < 0) region.address += (count - 1) * stride;
    if (region.dimensions.length === 0 && step <= region.bytes) region.bytes += (count - 1) * step;
    else region.dimensions.push({ count, stride: step });
  }
  return region;
}

export function blocksOf({ address, bytes, dimensions }: Region): AddressRange[] {
  let origins = [address];
  for (const { count, stride } of dimensions) {
    const inner = origins;
    const length = Math.min(count, Math.ceil(MAX_BLOCKS / inner.length));
    origins = Array.from({ length }, (_, k) => inner.map((origin) => origin + k * stride)).flat();
  }
  return origins.map((origin) => ({ origin, length: bytes }));
}

/** From the first byte to the last. */
export function hullOf({ address, bytes, dimensions }: Region): AddressRange {
  const length = dimensions.reduce((sum, { count, stride }) => sum + (count - 1) * stride, bytes);
  return { origin: address, length };
}
