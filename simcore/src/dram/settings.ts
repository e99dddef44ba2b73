import * as z from 'zod';
import { dramPartNames } from './device/parts';
import { isDdr3Configuration } from './device/registers';

/** tREFI, the longest DRAM timing, is a 16-bit field in TI's controllers. */
const MAX_CLOCKS = 0xffff;
const MAX_QUEUE_DEPTH = 64;

const clocks = z.int().min(1).max(MAX_CLOCKS);
const clocksOrNone = z.int().min(0).max(MAX_CLOCKS);
const megahertz = z.number().min(1).max(10_000);
const count = z.int().min(1);

const register = z.union([
  z.int().min(0).max(0xffffffff),
  z.string().regex(/^0[xX][0-9a-fA-F]{1,8}$/, 'expected a 32-bit value such as "0x63062A32"'),
]);

const registers = z.strictObject({
  SDCFG: register.refine(
    (value) => isDdr3Configuration(Number(value)),
    'only the SDCFG of a DDR3 controller can be decoded; give banks, columns and busBits instead',
  ),
  SDTIM1: register,
  SDTIM2: register,
  SDTIM3: register,
  SDRFC: register,
});

const timing = z.strictObject({
  CL: clocks,
  CWL: clocksOrNone,
  tRCD: clocks,
  tRP: clocks,
  tRAS: clocks,
  tRC: clocks,
  tRTP: clocks,
  tWR: clocks,
  tWTR: clocks,
  tCCD: clocks,
  tRRD: clocks,
  tFAW: clocksOrNone,
  tRTRS: clocksOrNone,
  tRFC: clocks,
  tREFI: clocks,
  tWTR_L: clocks,
  tCCD_L: clocks,
  tRRD_L: clocks,
});

/** The `dram` key of `stallscope.json`. Each value overrides the target's usual board. */
export const dramSettingsSchema = z
  .strictObject({
    device: z.enum(dramPartNames).describe('Memory standard and speed grade.'),
    registers: registers.partial().describe('DDR3 controller registers, as in the GEL file.'),
    busBits: z.literal([8, 16, 32, 64]).describe('Width of the data bus.'),
    ranks: z.literal([1, 2, 4]).describe('Chip selects in use.'),
    banks: z.literal([1, 2, 4, 8, 16]).describe('Banks per chip select.'),
    columns: z.literal([256, 512, 1024, 2048]).describe('Bus words per page.'),
    rowBits: z.int().min(9).max(18).describe('Row address bits.'),
    ibankPos: z.int().min(0).max(3).describe('IBANK_POS: bank bits moved above the row.'),
    ebankPos: z.int().min(0).max(1).describe('EBANK_POS: 1 puts the chip select on top.'),
    timing: timing.partial().describe('Timings in DRAM clocks.'),
    clockMHz: megahertz.describe('DRAM clock: half the data rate for DDR.'),
    cpuMHz: megahertz.describe('DSP clock.'),
    interconnectCycles: clocksOrNone.describe(
      'CPU cycles between the last cache and the DRAM controller, both ways together.',
    ),
    queueDepth: count.max(MAX_QUEUE_DEPTH).describe('Depth of the command FIFO.'),
    readBatch: count.describe('Reads served in a row before a waiting write.'),
    writeBatch: count.describe('Writes served in a row before a waiting read.'),
    promoteAfter: z.int().min(0).describe('Commands that may pass the oldest one.'),
  })
  .partial();

export type DramSettings = z.infer<typeof dramSettingsSchema>;

const PERIOD = /^(\d+(?:\.\d+)?) ?(ns|us|µs|ms|s)$/;
const PERIOD_HINT = 'expected CPU cycles, or a time such as "900us" or "10ms"';
const MICROSECONDS: Record<string, number> = { ns: 1e-3, us: 1, µs: 1, ms: 1e3, s: 1e6 };

/** CPU cycles, or a time with its unit. */
export const periodSchema = z
  .union([z.number(), z.string().regex(PERIOD, PERIOD_HINT)], PERIOD_HINT)
  .refine((period) => !(periodCycles(period, 1) <= 0), 'expected a period above zero');

export function periodCycles(period: number | string, cpuMHz: number): number {
  if (typeof period === 'number') return period;
  const [, amount, unit] = PERIOD.exec(period) ?? [];
  return Number(amount) * MICROSECONDS[unit] * cpuMHz;
}
