import type { DramPartName } from './parts';
import type { DramDevice, Timing } from './protocol';

/** How TI's external memory interface orders commands (SPRU970G 2.7.1, SPRUH82C 14.2.6.1). */
export interface EmifSettings {
  /** Depth of the command FIFO. */
  queueDepth: number;
  /** Reads served in a row before a waiting write goes, and writes before a waiting read does. */
  readBatch: number;
  writeBatch: number;
  /** The oldest command goes first once this many have passed it (PR_OLD_COUNT + 1). */
  promoteAfter: number;
}

/** A read may not pass a write to the same block of this size (SPRU970G 2.7.1). */
export const ORDERING_BLOCK_BYTES = 2048;

export interface BoardPreset {
  name: string;
  part: DramPartName;
  /** Where the board differs from the part's usual organisation and timing. */
  device?: Partial<Omit<DramDevice, 'timing'>>;
  timing?: Partial<Timing>;
  emif: EmifSettings;
  cpuMHz: number;
  /** CPU cycles that a read spends between the core's last cache and the controller, both ways. */
  interconnectCycles: number;
  /** What no source confirms, beyond the interconnect latency, which TI publishes for no device. */
  unconfirmed: string;
  /** Set where a source gives the page size, the banks and the address mapping. */
  isGeometryKnown?: boolean;
}

/** The asynchronous-era EMIF serves commands strictly as they come. */
const sdramEmif = { queueDepth: 4, readBatch: Infinity, writeBatch: 1, promoteAfter: 0 };
/** FIFO depth from SPRUEK5A table 6. */
const ddr2Emif = { queueDepth: 7, readBatch: Infinity, writeBatch: 1, promoteAfter: Infinity };
/** FIFO depth and the RWTHRESH reset values are unconfirmed. */
export const ddr3Emif = { queueDepth: 16, readBatch: 6, writeBatch: 4, promoteAfter: Infinity };

const ALL_UNCONFIRMED = 'memory part, geometry and clocks';

/** 17 stalls on an open row (SPRU190 table 5-1), less the 5 DRAM clocks that the model counts. */
const c620x = {
  part: 'sdr-100',
  device: { burstLength: 1, banks: 2, rowBits: 11 },
  emif: sdramEmif,
  cpuMHz: 200,
  interconnectCycles: 7,
  unconfirmed: ALL_UNCONFIRMED,
} as const;

const c671x = { part: 'sdr-100', emif: sdramEmif, unconfirmed: ALL_UNCONFIRMED } as const;

/** About 84 stalls for a lone miss, less 7 for the way through L2 and 21 in the DRAM. */
const keystone = { emif: ddr3Emif, cpuMHz: 1000, interconnectCycles: 56 } as const;

/** As TI's EVM start-up code programs it: tRRD is tFAW / 4 rounded up, and stands in for it. */
const keystoneEvm = { ...keystone, part: 'ddr3-1333', timing: { tRRD: 8, tFAW: 0 } } as const;

const jacinto = {
  part: 'lpddr4-3200',
  emif: { ...ddr3Emif, queueDepth: 32 },
  cpuMHz: 1000,
  interconnectCycles: 130,
  unconfirmed: 'speed grade, address mapping and scheduling (its controller is not an EMIF)',
} as const;

/** The usual evaluation board of each target. */
export const boardPresets: Record<string, BoardPreset> = {
  c6201: { ...c620x, name: 'C6201 EVM' },
  c6701: {
    ...c620x,
    name: 'C6701 EVM',
    device: { ...c620x.device, clockNs: 12 },
    cpuMHz: 167,
  },
  c6711: { ...c671x, name: 'C6711 DSK', cpuMHz: 150, interconnectCycles: 20 },
  c6713: { ...c671x, name: 'C6713 DSK', cpuMHz: 225, interconnectCycles: 24 },
  c6416: {
    name: 'C6416 DSK',
    part: 'sdr-100',
    device: { busBits: 64, rowBits: 11 },
    emif: sdramEmif,
    cpuMHz: 600,
    interconnectCycles: 50,
    unconfirmed: ALL_UNCONFIRMED,
  },
  dm642: {
    name: 'DM642 EVM',
    part: 'sdr-133',
    emif: sdramEmif,
    cpuMHz: 600,
    interconnectCycles: 50,
    unconfirmed: ALL_UNCONFIRMED,
  },
  c6455: {
    name: 'C6455 DSK',
    part: 'ddr2-533',
    device: { clockNs: 4 },
    emif: ddr2Emif,
    cpuMHz: 1000,
    interconnectCycles: 70,
    unconfirmed: ALL_UNCONFIRMED,
  },
  dm6437: {
    name: 'DM6437 EVM',
    part: 'ddr2-300',
    device: { clockNs: 6.17, busBits: 32, banks: 4 },
    timing: { tRCD: 3, tRP: 3, tRC: 10, tREFI: 1264 },
    emif: ddr2Emif,
    cpuMHz: 594,
    interconnectCycles: 60,
    unconfirmed: ALL_UNCONFIRMED,
  },
  c6748: {
    name: 'OMAP-L138 LCDK',
    part: 'ddr2-300',
    emif: { ...ddr2Emif, promoteAfter: 0x30 + 1 },
    cpuMHz: 456,
    interconnectCycles: 50,
    isGeometryKnown: true,
    unconfirmed: 'burst length, CWL, FIFO depth, and that the C6748 LCDK is the same',
  },
  c6657: {
    ...keystoneEvm,
    name: 'C6657 EVM',
    device: { busBits: 32 },
    unconfirmed: 'memory part, geometry, FIFO depth and batch sizes',
  },
  c6670: {
    ...keystoneEvm,
    name: 'C6670 EVM',
    unconfirmed: 'that it matches the C6678 EVM; FIFO depth and batch sizes',
  },
  c6678: {
    ...keystoneEvm,
    name: 'C6678 EVM',
    isGeometryKnown: true,
    unconfirmed: 'CL, CWL, FIFO depth and batch sizes',
  },
  '66ak2h': {
    ...keystone,
    name: 'KeyStone II EVM',
    part: 'ddr3-1600',
    timing: { tFAW: 24 },
    cpuMHz: 1200,
    isGeometryKnown: true,
    unconfirmed: 'tRFC, tREFI, FIFO depth and batch sizes',
  },
  am57x: {
    name: 'AM572x EVM',
    part: 'ddr3-1066',
    emif: ddr3Emif,
    cpuMHz: 750,
    interconnectCycles: 90,
    unconfirmed: 'geometry, FIFO depth and batch sizes; one of its two EMIFs is modelled',
  },
  j721e: { ...jacinto, name: 'J721E EVM' },
  am62a: { ...jacinto, name: 'AM62A starter kit', cpuMHz: 850 },
};
