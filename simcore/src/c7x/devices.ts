import type { Device, MemoryRegion } from '../devices/device';
import { C66X, KB, MB } from '../devices/families';
import { timingNameSchema } from '../devices/timing';
import type { C7xTraits } from './schema';

const GB = 1024 * MB;

function region(
  name: string,
  kind: MemoryRegion['kind'],
  origin: number,
  length: number,
): MemoryRegion {
  return { name, kind, origin, length, globalOrigins: [] };
}

/** TI's SDK shows the core the upper DDR at 4 GB, so a command file may name either address. */
const DDR = [
  region('DDR', 'external', 0x80000000, 2 * GB),
  region('DDR_HIGH_VIRTUAL', 'external', 0x100000000, 4 * GB),
  region('DDR_HIGH', 'external', 0x880000000, 30 * GB),
];

const C7100_TRAITS: C7xTraits = {
  silicon: '7100',
  vectorBytes: 64,
  tlb: { data: 16, stream: 8, main: 512, replacement: 'random' },
  coherentDma: true,
  timing: {
    outstandingMisses: 4,
    idleDrain: 64,
    snoop: 8,
    coreToCore: 60,
    tlbMiss: 8,
    tableWalk: 40,
    streamOpen: 10,
    streamLookAhead: 32,
    latencySpread: 1.5,
  },
};

/** SPRUIQ3 gives the geometry and no miss penalty; what is not listed here the model does not use. */
const C71X: Omit<Device, 'id' | 'name' | 'parts' | 'clockMHz' | 'board' | 'memory'> = {
  ...C66X,
  family: 'c7x',
  core: 'c7x',
  cores: 1,
  sources: ['SPRUIQ3', 'SPRUIG8'],
  l1d: { lineBytes: 128, ways: 1, sizes: [8 * KB, 16 * KB, 32 * KB], resetBytes: 32 * KB },
  l1p: { lineBytes: 64, ways: 4, sizes: [32 * KB], resetBytes: 32 * KB },
  l2: {
    lineBytes: 128,
    ways: 8,
    sizes: [0, 32 * KB, 64 * KB, 128 * KB, 256 * KB, 512 * KB],
    resetBytes: 0,
  },
  banks: { count: 16, bytes: 8, conflicts: 'unless-same-word' },
  l2Banks: { count: 4, bytes: 128 },
  // The victim cache is the write buffer too.
  writeBuffer: { entries: 16, mergeBytes: 128, mergesOutsideL2Sram: true },
  policy: { ...C66X.policy, canFreeze: false, l2WaitsForVictims: false },
  marRanges: DDR.map(({ origin, length }) => ({ origin, length })),
  prefetcher: null,
  idma: null,
  l1pStalls: null,
  issue: { ...C66X.issue, widestLoad: 64, widestStore: 64, sploop: null },
  timing: {
    ...C66X.timing,
    l2SramSingle: 12,
    l2CacheSingle: 14,
    l1pSramSingle: 12,
    l1pCacheSingle: 14,
    msmcLatency: 20,
    // A line is two beats of the 64-byte bus; part of one needs a read-modify-write for ECC.
    victimDrain: 2,
    drainToSram: 4,
    drainToCache: 4,
    uncachedLoad: 12,
    uncachedStore: 8,
    peripheralAccess: 60,
    cacheOperationLine: 1,
  },
  unconfirmed: timingNameSchema.options.filter((name) => name !== 'bankConflict'),
  c7x: C7100_TRAITS,
};

export const C7X_TARGETS: Omit<Device, 'board'>[] = [
  {
    ...C71X,
    id: 'j721e',
    name: 'J721E (TDA4VM)',
    parts: ['J721E', 'J7ES', 'TDA4VM', 'DRA829'],
    clockMHz: 1000,
    memory: [
      region('L2SRAM', 'l2', 0x64800000, 512 * KB),
      region('L1DSRAM', 'l1d', 0x64e00000, 48 * KB),
      region('MSMCSRAM', 'msmc', 0x70000000, 8 * MB),
      ...DDR,
    ],
  },
  {
    ...C71X,
    id: 'am62a',
    name: 'AM62A',
    parts: ['AM62A'],
    clockMHz: 850,
    l1d: { ...C71X.l1d, sizes: [64 * KB], resetBytes: 64 * KB },
    l2: { ...C71X.l2, sizes: [0] },
    issue: { ...C71X.issue, widestLoad: 32, widestStore: 32 },
    memory: [
      region('L2SRAM', 'l2', 0x7e000000, MB),
      region('L2SRAMAUX', 'l2', 0x7f000000, 256 * KB),
      ...DDR,
    ],
    c7x: {
      ...C7100_TRAITS,
      silicon: '7504',
      vectorBytes: 32,
      coherentDma: false,
      unconfirmedGeometry:
        "the ways, line size and victim cache of its L1D are taken to be the C71x's, the L1D to write back, and L2 to have no cache",
    },
  },
];
