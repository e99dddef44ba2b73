import * as z from 'zod';

/**
 * Arithmetic on a routine's parameters, the counters of the loops around it, and what the core can
 * do: `word` bytes in one access, and `halves` 16-bit or `floats` single-precision multiplies a cycle.
 */
const formula = z.string().min(1);

const accessSchema = z.strictObject({
  /** A parameter. */
  array: z.string(),
  write: z.boolean().default(false),
  /** In bytes: where the first pass starts, how far each moves on, and the size of one access. */
  at: formula.default('0'),
  stride: formula.optional(),
  size: formula.default('word'),
  /** Two neighbouring accesses share a cycle. */
  paired: z.boolean().default(false),
  /** How far the second of a pair lies from the first, if they are no neighbours. */
  apart: formula.optional(),
});

const streamSchema = z.strictObject({
  passes: formula,
  /** Of one pass. They space the accesses; what a call costs is its own formula. */
  cycles: formula,
  accesses: z.array(accessSchema).min(1),
});

const loopSchema = z.strictObject({
  counter: z.string(),
  count: formula,
  get body() {
    return z.array(z.union([streamSchema, loopSchema]));
  },
});

export const kernelSchema = z.strictObject({
  names: z.array(z.string()).min(1),
  /** Separated by spaces. Routines of one name are told apart by how many they have. */
  parameters: z.string().transform((names) => names.split(' ')),
  /** Execute cycles of a call: `narrow` on the C62x and C67x, `wide` from the C64x on. */
  cycles: z.strictObject({ narrow: formula.optional(), wide: formula }),
  source: z.string().min(1),
  work: z.array(z.union([streamSchema, loopSchema])).min(1),
});

/** What a library routine reads and writes, in what order, and how long it takes. */
export type Kernel = z.output<typeof kernelSchema>;
export type Work = Kernel['work'][number];
export type DeclaredKernel = z.input<typeof kernelSchema>;
export type DeclaredWork = DeclaredKernel['work'];
