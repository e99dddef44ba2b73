import * as z from 'zod';

const count = z.int().positive();
const cycles = (description: string): z.ZodNumber => z.number().min(0).describe(description);

/** TI publishes none of these. The `timing` setting overrides them like any other timing. */
export const c7xTimingSchema = z.strictObject({
  outstandingMisses: count.max(64).describe('L1D read misses that can be on their way at once'),
  idleDrain: cycles('Cycles without an access after which waiting stores go to L2'),
  snoop: cycles('What fetching a line from L1D adds to a read of L2'),
  coreToCore: cycles('Stall of a miss on a line that another core holds'),
  tlbMiss: cycles('Stall of a micro-TLB miss that the main TLB serves'),
  tableWalk: cycles('What a page table walk adds to that'),
  streamOpen: cycles('Time from opening a stream to its first request'),
  streamLookAhead: count.max(1024).describe('Blocks that a streaming engine fetches ahead'),
  latencySpread: z.number().min(1).describe('Factor by which real latencies may differ either way'),
});

/** What a C7000 has beyond the parts that it shares with the C6000. */
export const c7xSchema = z.strictObject({
  /** As the compiler's `--silicon_version` spells it. */
  silicon: z.string().regex(/^7\d{3}$/),
  vectorBytes: z.literal([32, 64]),
  /** Entries of the micro-TLBs, and of the main TLB behind them. */
  tlb: z.strictObject({
    data: count.max(64),
    stream: count.max(64),
    main: z.literal([256, 512, 1024]),
    replacement: z.enum(['random', 'fifo']),
  }),
  /** Whether hardware keeps the caches coherent with DMA outside L2 SRAM too. */
  coherentDma: z.boolean(),
  /** A clause on what no TI document confirms of the geometry. */
  unconfirmedGeometry: z.string().optional(),
  timing: c7xTimingSchema,
});

export type C7xTraits = z.output<typeof c7xSchema>;
