import * as z from 'zod';
import { c7xSchema } from '../c7x/schema';
import { timingNameSchema, timingSchema } from './timing';

/** Users write addresses as numbers or as "0x…" strings. */
const amount = z.union([
  z.int().min(0),
  z
    .string()
    .regex(/^0x[0-9a-f]{1,9}$/i)
    .transform(Number),
]);
const count = z.int().positive();
const powerOfTwo = count.refine((n) => Number.isInteger(Math.log2(n)), 'must be a power of two');
const range = { origin: amount, length: amount };

const regionSchema = z.strictObject({
  name: z.string(),
  /** `l1d` and `l1p` also stand for the data and program RAM of a device without caches. */
  kind: z.enum(['l1d', 'l1p', 'l2', 'msmc', 'shared', 'external']),
  /** As the core sees it, with the part that can become cache, which is at the top. */
  ...range,
  /** Where other masters see a core's own memory, by core number. */
  globalOrigins: z.array(amount).default([]),
});

/** What the model's packed records can describe. */
const MAX_WAYS = 8;
const MAX_LINE_BYTES = 128;
const MAX_CACHE_LINES = 2 ** 15;

const cacheSchema = z
  .strictObject({
    lineBytes: powerOfTwo.min(16).max(MAX_LINE_BYTES),
    ways: count.max(MAX_WAYS),
    /** Set where a larger cache has more ways instead of more sets. */
    fixedSets: powerOfTwo.optional(),
    sizes: z.array(amount).min(1),
    resetBytes: amount,
  })
  .refine((cache) => cache.sizes.includes(cache.resetBytes), 'resetBytes must be one of sizes')
  .refine(
    (cache) => cache.sizes.every((bytes) => bytes <= MAX_CACHE_LINES * cache.lineBytes),
    `a cache can hold at most ${MAX_CACHE_LINES} lines`,
  )
  .refine(
    ({ sizes, lineBytes, ways, fixedSets }) =>
      sizes.every((bytes) => {
        if (fixedSets !== undefined) {
          const used = bytes / lineBytes / fixedSets;
          return Number.isInteger(used) && used <= ways;
        }
        const setBits = Math.log2(bytes / lineBytes / ways);
        return bytes === 0 || (Number.isInteger(setBits) && setBits >= 0);
      }),
    'each size must give a whole number of ways and a power of two of sets',
  );

const issueSchema = z.strictObject({
  accessesPerCycle: count,
  widestLoad: powerOfTwo,
  widestStore: powerOfTwo,
  /** Non-aligned words and doublewords exist; each must be the only access of its cycle. */
  nonAligned: z.boolean(),
  loadDelaySlots: count,
  branchDelaySlots: count,
  /** The loop buffer's limits, in cycles. */
  sploop: z.strictObject({ maxInterval: count, maxLength: count }).nullable(),
  /** 0 where the core has no such instruction. */
  multipliesPerCycle: z.strictObject({
    int16: z.number(),
    int32: z.number(),
    float: z.number(),
    double: z.number(),
  }),
});

const stallsByDensity = z.array(z.number().min(0)).length(8);

export const deviceSchema = z.strictObject({
  id: z.string().regex(/^[a-z0-9][a-z0-9_-]*$/),
  name: z.string(),
  /** Part numbers that this declaration describes, without "TMS320". */
  parts: z.array(z.string()),
  /** The memory system. */
  family: z.enum(['c620x', 'c621x', 'c64x', 'c64x+', 'c66x', 'c7x']),
  /** The instruction set. */
  core: z.enum(['c62x', 'c67x', 'c64x', 'c64x+', 'c674x', 'c66x', 'c7x']),
  cores: count,
  clockMHz: z.number().positive(),
  /** The built-in target whose usual board gives the external memory. */
  board: z.string(),
  sources: z.array(z.string()),
  memory: z.array(regionSchema),
  /** Used by the boot loader while it loads the program. */
  bootReserved: z.array(z.strictObject({ ...range, reason: z.string() })),
  l1d: cacheSchema,
  l1p: cacheSchema,
  l2: cacheSchema,
  banks: z.strictObject({
    count: powerOfTwo.max(16),
    bytes: powerOfTwo,
    /** Set where each block of this size has banks of its own. */
    blockBytes: powerOfTwo.optional(),
    /** Which parallel accesses to one bank stall. */
    conflicts: z.enum(['always', 'unless-same-word', 'same-word-write']),
  }),
  l2Banks: z.strictObject({ count: powerOfTwo, bytes: powerOfTwo }),
  writeBuffer: z.strictObject({
    /** With none, the core waits for each store. */
    entries: z.int().min(0),
    mergeBytes: powerOfTwo.nullable(),
    mergesOutsideL2Sram: z.boolean(),
  }),
  policy: z.strictObject({
    /** An L2 eviction removes the line from L1D too. */
    inclusive: z.boolean(),
    marGatesL1p: z.boolean(),
    canFreeze: z.boolean(),
    /** Two parallel misses overlap even in one set. */
    overlapsWithinSet: z.boolean(),
    /** Two misses can be on their way to memory outside the core at once. */
    overlapsBeyondL2: z.boolean(),
    /** A read miss need not wait for an unrelated dirty victim. */
    readsPassVictims: z.boolean(),
    /** An L2 miss waits until the DRAM controller has accepted its dirty victim. */
    l2WaitsForVictims: z.boolean(),
    /** L2 operations reach L1 while L2 is all SRAM, and a write-back leaves L1D lines valid. */
    l2OperationsActOnL1: z.boolean(),
  }),
  /** Ranges that have a memory attribute register, one for each 16 MB. */
  marRanges: z.array(z.strictObject(range)),
  prefetcher: z.strictObject({ streams: count, candidates: count, slotBytes: count }).nullable(),
  /** Bytes per cycle. */
  idma: z.strictObject({ copy: z.number(), fillL1: z.number(), fillL2: z.number() }).nullable(),
  /** Stalls per execute packet of 1 to 8 instructions; null where L1P misses do not overlap. */
  l1pStalls: z.strictObject({ sram: stallsByDensity, cache: stallsByDensity }).nullable(),
  issue: issueSchema,
  timing: timingSchema,
  /** Timings that TI has not published for this device, or that were not checked against TI's. */
  unconfirmed: z.array(timingNameSchema),
  /** Present on a C7000, whose memory system is a machine of its own. */
  c7x: c7xSchema.optional(),
});

export type Device = z.output<typeof deviceSchema>;
export type MemoryRegion = Device['memory'][number];
export type CacheLevel = 'l1d' | 'l1p' | 'l2';

export interface AddressRange {
  origin: number;
  length: number;
}

export function contains(range: AddressRange, address: number): boolean {
  return address >= range.origin && address < range.origin + range.length;
}
