import { contains, type AddressRange, type CacheLevel, type Device } from '../../devices/device';
import type { CacheOperation } from '../../program/machine';

/** Addresses of control registers: SPRU610, SPRUFK5 and SPRUGW0, and the devices' data sheets. */

type Operation = Pick<CacheOperation, 'level' | 'action'>;

export const SIZE_REGISTERS = new Map<number, CacheLevel>([
  [0x01840000, 'l2'],
  [0x01840020, 'l1p'],
  [0x01840040, 'l1d'],
]);
export const FREEZE_REGISTERS = new Map<number, CacheLevel>([
  [0x01840024, 'l1p'],
  [0x01840044, 'l1d'],
]);
/** The word counters, each of which follows its base address register. */
export const BLOCK_REGISTERS = new Map<number, Operation>([
  [0x01844004, { level: 'l2', action: 'writeback' }],
  [0x01844014, { level: 'l2', action: 'writeback-invalidate' }],
  [0x0184401c, { level: 'l2', action: 'invalidate' }],
  [0x01844024, { level: 'l1p', action: 'invalidate' }],
  [0x01844034, { level: 'l1d', action: 'writeback-invalidate' }],
  [0x01844044, { level: 'l1d', action: 'writeback' }],
  [0x0184404c, { level: 'l1d', action: 'invalidate' }],
]);
export const GLOBAL_REGISTERS = new Map<number, Operation>([
  [0x01845000, { level: 'l2', action: 'writeback' }],
  [0x01845004, { level: 'l2', action: 'writeback-invalidate' }],
  [0x01845008, { level: 'l2', action: 'invalidate' }],
  [0x01845028, { level: 'l1p', action: 'invalidate' }],
  [0x01845040, { level: 'l1d', action: 'writeback' }],
  [0x01845044, { level: 'l1d', action: 'writeback-invalidate' }],
  [0x01845048, { level: 'l1d', action: 'invalidate' }],
]);
const BLOCK_NAMES: [prefix: string, base: number][] = [
  ['L2W', 0x01844000],
  ['L2WI', 0x01844010],
  ['L2I', 0x01844018],
  ['L1PI', 0x01844020],
  ['L1DWI', 0x01844030],
  ['L1DW', 0x01844040],
  ['L1DI', 0x01844048],
];
export const REGISTERS_BY_NAME = new Map<string, number>([
  ...BLOCK_NAMES.map(([prefix, base]): [string, number] => [`${prefix}BAR`, base]),
  ...BLOCK_NAMES.map(([prefix, base]): [string, number] => [`${prefix}WC`, base + 4]),
  ['L2WB', 0x01845000],
  ['L2WBINV', 0x01845004],
  ['L2INV', 0x01845008],
  ['L1PINV', 0x01845028],
  ['L1DWB', 0x01845040],
  ['L1DWBINV', 0x01845044],
  ['L1DINV', 0x01845048],
]);
/** Each reads as zero once its operation has ended. */
export const OPERATION_REGISTERS = [...BLOCK_REGISTERS.keys(), ...GLOBAL_REGISTERS.keys()];
/** Bits of L2CFG that invalidate all of a first-level cache. */
export const INVALIDATE_BITS = new Map<number, CacheLevel>([
  [1 << 8, 'l1d'],
  [1 << 9, 'l1p'],
]);

export const MAR_REGISTERS: AddressRange = { origin: 0x01848000, length: 0x400 };
export const MAR_BITS = { cacheable: 1, prefetchable: 8 };
export const IDMA = { source: 0x01820108, destination: 0x0182010c, count: 0x01820110 };
export const MPAX_REGISTERS: AddressRange = { origin: 0x08000000, length: 0x80 };
export const PREFETCH_COMMAND = 0x08000300;

/** Offsets within an EDMA3 channel controller. */
export const EDMA3 = {
  length: 0x8000,
  channelMap: { origin: 0x100, length: 0x100 },
  quickMap: { origin: 0x200, length: 0x20 },
  parameters: 0x4000,
  setBytes: 32,
  globalChannels: 0x1000,
  shadowRegions: { origin: 0x2000, length: 0x1000 },
  regionBytes: 0x200,
  eventSet: 0x10,
  eventDisable: 0x28,
  eventEnable: 0x30,
  quickDisable: 0x88,
  quickEnable: 0x8c,
};
/** QDMA channels are numbered after the most DMA channels that a controller has, as in the CSL. */
export const FIRST_QUICK_CHANNEL = 64;

/** The EDMA of the C621x, C671x and C64x (SPRU234). Registers for channels 32 to 63 come second. */
export const EDMA = {
  parameters: { origin: 0x01a00000, length: 0x1400 },
  setBytes: 24,
  eventEnable: [0x01a0fff4, 0x01a0ffb4],
  eventSet: [0x01a0fffc, 0x01a0ffbc],
  /** A write to the second half also starts the transfer. */
  quick: { origin: 0x02000000, length: 0x40 },
};

/** The registers that programs change with `|=`, and whose value decides what the write does. */
export function eventRegisters(device: Device): number[] {
  if (hasOlderEdma(device)) return [...EDMA.eventEnable, ...EDMA.eventSet];
  const { shadowRegions, regionBytes, globalChannels } = EDMA3;
  const regions = Array.from(
    { length: shadowRegions.length / regionBytes },
    (_, k) => shadowRegions.origin + k * regionBytes,
  );
  const words = [EDMA3.eventSet, EDMA3.eventEnable, EDMA3.eventDisable].flatMap((low) => [
    low,
    low + 4,
  ]);
  const offsets = [globalChannels, ...regions].flatMap((base) =>
    [...words, EDMA3.quickEnable, EDMA3.quickDisable].map((word) => base + word),
  );
  return edma3Controllers(device).flatMap((origin) => offsets.map((offset) => origin + offset));
}

export function hasOlderEdma({ family }: Device): boolean {
  return family === 'c621x' || family === 'c64x';
}

const EDMA3_BY_TARGET: Record<string, number[]> = {
  c6455: [0x02a00000],
  dm6437: [0x01c00000],
  c6748: [0x01c00000, 0x01e30000],
  c6657: [0x02740000],
  c6670: [0x02700000, 0x02720000, 0x02740000],
  c6678: [0x02700000, 0x02720000, 0x02740000],
  '66ak2h': [0x02700000, 0x02720000, 0x02740000, 0x02728000, 0x02708000],
};

export function edma3Controllers(device: Device): number[] {
  return EDMA3_BY_TARGET[device.board] ?? [];
}

/** Every range in which a write can matter to caches or DMA. */
export function controlRanges(device: Device): AddressRange[] {
  if (device.family === 'c620x' || device.c7x) return [];
  return [
    { origin: 0x01800000, length: 0x50000 },
    ...(device.prefetcher ? [{ origin: MPAX_REGISTERS.origin, length: 0x400 }] : []),
    ...(hasOlderEdma(device)
      ? [{ origin: EDMA.parameters.origin, length: 0x10000 }, EDMA.quick]
      : []),
    ...edma3Controllers(device).map((origin) => ({ origin, length: EDMA3.length })),
  ];
}

export function isParameterRam(device: Device, address: number): boolean {
  if (hasOlderEdma(device)) return contains(EDMA.parameters, address);
  return edma3Controllers(device).some(
    (origin) => address >= origin + EDMA3.parameters && address < origin + EDMA3.length,
  );
}
