import type { Device } from '../devices/device';
import { memoryAt } from '../devices/memory-map';

/** A copy, or without `source` a fill. */
export interface IdmaTransfer {
  source?: number;
  destination: number;
  bytes: number;
}

/** Undefined where IDMA cannot make the transfer: it reaches only the core's own L1 and L2. */
export function idmaCycles(device: Device, transfer: IdmaTransfer): number | undefined {
  const { source, destination, bytes } = transfer;
  const target = localKind(device, destination);
  if (device.idma === null || target === undefined) return undefined;
  if (source === undefined) {
    return bytes / (target === 'l2' ? device.idma.fillL2 : device.idma.fillL1);
  }
  return localKind(device, source) === undefined ? undefined : bytes / device.idma.copy;
}

function localKind(device: Device, address: number): string | undefined {
  const view = memoryAt(device, address);
  if (view === undefined || view.core !== undefined) return undefined;
  return ['l1d', 'l1p', 'l2'].find((kind) => kind === view.region.kind);
}
