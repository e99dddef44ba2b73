import type { Device } from './device';
import type { Timing, TimingName } from './timing';

/** What the devices of one family share. */
export type Family = Omit<Device, 'id' | 'name' | 'parts' | 'clockMHz' | 'board' | 'memory'>;

export const KB = 1024;
export const MB = 1024 * KB;

const kilobytes = (...sizes: number[]): number[] => sizes.map((size) => size * KB);
const NO_CACHE = { lineBytes: 32, ways: 1, sizes: [0], resetBytes: 0 };

/** TI publishes none of these; the first three follow the KeyStone throughput guide, unchecked. */
const ESTIMATES = {
  msmcLatency: 12.75,
  msmcAliasLatency: 1,
  prefetchHit: 0.5,
  sharedRamLatency: 30,
  uncachedLoad: 6,
  uncachedStore: 6,
  peripheralAccess: 20,
  cacheOperationStart: 40,
  cacheOperationLine: 2,
};
const ESTIMATED: TimingName[] = [
  'sharedRamLatency',
  'uncachedLoad',
  'uncachedStore',
  'peripheralAccess',
  'cacheOperationStart',
  'cacheOperationLine',
];

type MissStalls = [single: number, parallel: number, consecutive: number, afterPair: number];
type MissTiming = Pick<Timing, Extract<TimingName, `l2Sram${string}` | `l2Cache${string}`>>;

function missTiming(sram: MissStalls, cache: MissStalls): MissTiming {
  return {
    l2SramSingle: sram[0],
    l2SramParallel: sram[1],
    l2SramConsecutive: sram[2],
    l2SramAfterPair: sram[3],
    l2CacheSingle: cache[0],
    l2CacheParallel: cache[1],
    l2CacheConsecutive: cache[2],
    l2CacheAfterPair: cache[3],
  };
}

const C62X_ISSUE: Device['issue'] = {
  accessesPerCycle: 2,
  widestLoad: 4,
  widestStore: 4,
  nonAligned: false,
  loadDelaySlots: 4,
  branchDelaySlots: 5,
  sploop: null,
  multipliesPerCycle: { int16: 2, int32: 0, float: 0, double: 0 },
};

const C67X_ISSUE: Device['issue'] = {
  ...C62X_ISSUE,
  widestLoad: 8,
  multipliesPerCycle: { int16: 2, int32: 0.5, float: 2, double: 0.5 },
};

export const C671X: Family = {
  family: 'c621x',
  core: 'c67x',
  cores: 1,
  sources: ['SPRU609A', 'SPRU656A', 'SPRU189F'],
  bootReserved: [],
  l1d: { lineBytes: 32, ways: 2, sizes: [4 * KB], resetBytes: 4 * KB },
  l1p: { lineBytes: 64, ways: 1, sizes: [4 * KB], resetBytes: 4 * KB },
  l2: {
    lineBytes: 128,
    ways: 4,
    fixedSets: 128,
    sizes: kilobytes(0, 16, 32, 48, 64),
    resetBytes: 0,
  },
  banks: { count: 1, bytes: 4, conflicts: 'same-word-write' },
  l2Banks: { count: 4, bytes: 8 },
  writeBuffer: { entries: 4, mergeBytes: null, mergesOutsideL2Sram: false },
  policy: {
    inclusive: true,
    marGatesL1p: true,
    canFreeze: false,
    overlapsWithinSet: true,
    overlapsBeyondL2: false,
    readsPassVictims: false,
    l2WaitsForVictims: false,
    l2OperationsActOnL1: false,
  },
  marRanges: [0x8, 0x9, 0xa, 0xb].map((space) => ({ origin: space * 256 * MB, length: 64 * MB })),
  prefetcher: null,
  idma: null,
  l1pStalls: null,
  issue: C67X_ISSUE,
  timing: {
    ...ESTIMATES,
    ...missTiming([4, 3, 4, 4], [4, 3, 4, 4]),
    bankConflict: 1,
    l2BankBusy: 2,
    drainToSram: 2,
    drainToCache: 2,
    victimDrain: 4,
    l1pSramSingle: 5,
    l1pCacheSingle: 5,
  },
  unconfirmed: [...ESTIMATED, 'victimDrain'],
};

export const C620X: Family = {
  ...C671X,
  family: 'c620x',
  core: 'c62x',
  sources: ['SPRU190D', 'SPRU189F'],
  l1d: NO_CACHE,
  l1p: { lineBytes: 32, ways: 1, sizes: [0, 64 * KB], resetBytes: 0 },
  l2: NO_CACHE,
  banks: { count: 4, bytes: 2, blockBytes: 32 * KB, conflicts: 'always' },
  writeBuffer: { entries: 0, mergeBytes: null, mergesOutsideL2Sram: false },
  policy: { ...C671X.policy, inclusive: false, marGatesL1p: false, canFreeze: true },
  marRanges: [],
  issue: C62X_ISSUE,
  // The published cost of a load is all in the EMIF, which the board describes.
  timing: { ...C671X.timing, uncachedLoad: 0, uncachedStore: 7.5, peripheralAccess: 5 },
  unconfirmed: ['l1pSramSingle'],
};

export const C670X: Family = {
  ...C620X,
  core: 'c67x',
  banks: { ...C620X.banks, count: 8 },
  issue: C67X_ISSUE,
};

const C64X_L1P_STALLS = [0.125, 0.125, 0.688, 1.5, 1.813, 2.375, 2.938, 4];

export const C64X: Family = {
  ...C671X,
  family: 'c64x',
  core: 'c64x',
  sources: ['SPRU610', 'SPRU656A', 'SPRU189F'],
  l1d: { lineBytes: 64, ways: 2, sizes: [16 * KB], resetBytes: 16 * KB },
  l1p: { lineBytes: 32, ways: 1, sizes: [16 * KB], resetBytes: 16 * KB },
  l2: { lineBytes: 128, ways: 4, sizes: kilobytes(0, 32, 64, 128, 256), resetBytes: 0 },
  banks: { count: 8, bytes: 4, conflicts: 'unless-same-word' },
  l2Banks: { count: 8, bytes: 8 },
  writeBuffer: { entries: 4, mergeBytes: 8, mergesOutsideL2Sram: false },
  policy: { ...C671X.policy, overlapsWithinSet: false },
  marRanges: [
    { origin: 0x60000000, length: 256 * MB },
    { origin: 0x80000000, length: 1024 * MB },
  ],
  l1pStalls: { sram: C64X_L1P_STALLS, cache: C64X_L1P_STALLS },
  issue: {
    ...C62X_ISSUE,
    widestLoad: 8,
    widestStore: 8,
    nonAligned: true,
    multipliesPerCycle: { int16: 4, int32: 0, float: 0, double: 0 },
  },
  timing: {
    ...C671X.timing,
    ...missTiming([6, 2, 2, 2], [8, 2, 2, 2]),
    drainToSram: 1,
    drainToCache: 1,
    l1pSramSingle: 8,
    l1pCacheSingle: 8,
  },
};

const SPLIT_L1_SIZES = kilobytes(0, 4, 8, 16, 32);

/** L2 with no wait state and 2 banks of 128 bits, as on the DM644x. */
export const C64X_PLUS_A: Family = {
  ...C64X,
  family: 'c64x+',
  core: 'c64x+',
  sources: ['SPRUFK5A', 'SPRUGY8'],
  l1d: { lineBytes: 64, ways: 2, sizes: SPLIT_L1_SIZES, resetBytes: 32 * KB },
  l1p: { lineBytes: 32, ways: 1, sizes: SPLIT_L1_SIZES, resetBytes: 32 * KB },
  l2Banks: { count: 2, bytes: 16 },
  writeBuffer: { entries: 4, mergeBytes: 16, mergesOutsideL2Sram: false },
  policy: {
    inclusive: false,
    marGatesL1p: false,
    canFreeze: true,
    overlapsWithinSet: false,
    overlapsBeyondL2: false,
    readsPassVictims: true,
    l2WaitsForVictims: false,
    l2OperationsActOnL1: true,
  },
  marRanges: [{ origin: 0x10000000, length: 0xf0000000 }],
  idma: { copy: 8, fillL1: 8, fillL2: 8 },
  l1pStalls: {
    sram: [0, 0.001, 0.501, 0.997, 1.499, 2.001, 2.497, 2.999],
    cache: [0, 0.497, 1.247, 1.997, 2.747, 3.497, 4.247, 4.997],
  },
  issue: {
    ...C64X.issue,
    sploop: { maxInterval: 14, maxLength: 48 },
    multipliesPerCycle: { int16: 8, int32: 2, float: 0, double: 0 },
  },
  timing: {
    ...C64X.timing,
    ...missTiming([10.5, 4, 3, 3], [12.5, 8, 7, 7]),
    drainToSram: 2,
    drainToCache: 6,
    victimDrain: 11,
    l1pCacheSingle: 10,
  },
  unconfirmed: [...ESTIMATED, 'l2BankBusy', 'l1pSramSingle', 'l1pCacheSingle'],
};

/** L2 with one wait state and 4 banks of 128 bits, as on the C645x. */
export const C64X_PLUS_B: Family = {
  ...C64X_PLUS_A,
  l2Banks: { count: 4, bytes: 16 },
  l1pStalls: {
    sram: [0, 0.167, 0.751, 1.329, 1.915, 2.501, 3.079, 3.665],
    cache: [0, 0.499, 1.249, 1.999, 2.749, 3.499, 4.249, 4.999],
  },
  timing: {
    ...C64X_PLUS_A.timing,
    ...missTiming([12.5, 4, 3, 4], [14.5, 8, 7, 7]),
    victimDrain: 10,
  },
};

const MISS_TIMINGS: TimingName[] = [
  'l2SramSingle',
  'l2SramParallel',
  'l2SramConsecutive',
  'l2SramAfterPair',
  'l2CacheSingle',
  'l2CacheParallel',
  'l2CacheConsecutive',
  'l2CacheAfterPair',
];

/** For devices whose L2 type TI does not state. */
export const C64X_PLUS_PRESUMED_A: Family = {
  ...C64X_PLUS_A,
  unconfirmed: [...C64X_PLUS_A.unconfirmed, ...MISS_TIMINGS, 'victimDrain'],
};

export const C674X: Family = {
  ...C64X_PLUS_PRESUMED_A,
  core: 'c674x',
  issue: {
    ...C64X_PLUS_A.issue,
    multipliesPerCycle: { int16: 8, int32: 2, float: 2, double: 0.5 },
  },
};

/** The stall tables that SPRUGY8 prints are those of the C64x+; SPRUGW0C leaves KeyStone's empty. */
export const C66X: Family = {
  ...C64X_PLUS_B,
  family: 'c66x',
  core: 'c66x',
  sources: ['SPRUGW0C', 'SPRUGY8', 'SPRZ334H'],
  l2: { ...C64X.l2, sizes: kilobytes(0, 32, 64, 128, 256, 512, 1024) },
  l2Banks: { count: 8, bytes: 16 },
  // A C6678 fills L2-cached memory at 20 cycles a line: 8 merged entries of 2.5 cycles.
  writeBuffer: { entries: 4, mergeBytes: 16, mergesOutsideL2Sram: true },
  // Inferred from measurements: streams slow down far more with dirty victims than DRAM explains.
  policy: { ...C64X_PLUS_B.policy, overlapsBeyondL2: true, l2WaitsForVictims: true },
  prefetcher: { streams: 8, candidates: 12, slotBytes: 128 },
  idma: { copy: 7.7, fillL1: 7.84, fillL2: 15.44 },
  issue: {
    ...C64X_PLUS_A.issue,
    multipliesPerCycle: { int16: 32, int32: 8, float: 8, double: 2 },
  },
  timing: {
    ...C64X_PLUS_B.timing,
    ...missTiming([7, 3.5, 3.5, 3.5], [9, 4.5, 4.5, 4.5]),
    drainToCache: 2.5,
    victimDrain: 4,
  },
  unconfirmed: [...C64X_PLUS_PRESUMED_A.unconfirmed, 'drainToCache', 'msmcLatency', 'prefetchHit'],
};
