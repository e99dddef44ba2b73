import type { AddressRange, Device, MemoryRegion } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';

export interface NamedRange extends AddressRange {
  name: string;
}

export interface Fit {
  /** Ranges that lie wholly in a memory of the device. */
  inside: number;
  /** Starts, sizes and names that agree with that memory's. */
  agreements: number;
}

/** Where the evidence is even, the devices that most projects use come first. */
const COMMON_DEVICES = ['c6678', 'c6748', 'c6713', 'c6416', 'dm642', 'dm6437', 'c6455'];

const USUAL_NAMES: Record<MemoryRegion['kind'], RegExp> = {
  l1d: /L1D|IDRAM/i,
  l1p: /L1P|IPRAM/i,
  l2: /L2|^IS?RAM/i,
  msmc: /MSM|SL2/i,
  shared: /SHRAM|SHARED|L3|OCMC/i,
  external: /DDR|SDRAM|EMIF|CE\d|FLASH/i,
};

export function fitOf(device: Device, ranges: readonly NamedRange[]): Fit {
  const fit = { inside: 0, agreements: 0 };
  for (const { name, origin, length } of ranges) {
    const view = memoryAt(device, origin);
    if (!view) continue;
    if (origin + length > view.origin + view.length) {
      // A larger relative of the device has its L2 at the same place.
      if (view.region.kind === 'l2' && origin === view.origin) fit.agreements++;
      continue;
    }
    const { kind } = view.region;
    if (isNamedForAnotherKind(name, kind)) continue;
    const endsTogether = kind !== 'external' && origin + length === view.origin + view.length;
    const agreements = [origin === view.origin, endsTogether, USUAL_NAMES[kind].test(name)];
    fit.inside++;
    fit.agreements += agreements.filter(Boolean).length;
  }
  return fit;
}

/** The device whose memory map suits the ranges best. */
export function bestFit(
  devices: readonly Device[],
  ranges: readonly NamedRange[],
  preferred?: Device,
): Device {
  const rankOf = (device: Device): number => {
    if (device === preferred) return -1;
    const rank = COMMON_DEVICES.indexOf(device.id);
    return rank < 0 ? COMMON_DEVICES.length : rank;
  };
  const fits = devices.map((device) => ({ device, ...fitOf(device, ranges) }));
  fits.sort(
    (a, b) =>
      b.inside - a.inside || b.agreements - a.agreements || rankOf(a.device) - rankOf(b.device),
  );
  return fits[0].device;
}

/** A range called L2SRAM does not fit a device that has external memory at its address. */
function isNamedForAnotherKind(name: string, kind: MemoryRegion['kind']): boolean {
  return !USUAL_NAMES[kind].test(name) && /L2|MSMC|DDR/i.test(name);
}
