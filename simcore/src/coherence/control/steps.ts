import * as z from 'zod';

/** What a library call does to caches and DMA, as data. Vendors' APIs and users' wrappers share it. */

const position = z.int().min(0).max(31);

const pointee = {
  /** The argument is a pointer, and the operand lies this many bytes beyond it. */
  at: z.int().min(0).optional(),
  type: z.enum(['u8', 'u16', 'i16', 'u32']).optional(),
};

const operand = z
  .union([
    position,
    z.strictObject({ value: z.int() }),
    z.strictObject({
      argument: position,
      ...pointee,
      shift: position.optional(),
      bits: position.optional(),
      times: z.int().optional(),
      plus: z.int().optional(),
    }),
  ])
  .describe('The position of an argument, counted from 0, or { "value": n }.');
const optional = operand.optional();

const level = z.enum(['l1d', 'l1p', 'l2']);
/** `edma` is that of the C621x, C671x and C64x. */
const format = z.enum(['edma', 'edma3']);

const meeting = z
  .enum(['barrier', 'send', 'receive'])
  .describe('How the call meets another core, if it does.');

const PARAMETER_FIELDS = {
  options: optional,
  source: optional,
  destination: optional,
  aCount: optional,
  bCount: optional,
  cCount: optional,
  sourceB: optional,
  destinationB: optional,
  sourceC: optional,
  destinationC: optional,
  /** The low half of the next set's address. */
  link: optional,
  /** Whether one trigger moves a whole frame, for APIs that set this apart from `options`. */
  framed: optional,
  /** Likewise, whether each part that is moved triggers the next. */
  selfChained: optional,
};

const common = {
  /** The step is taken only for these values of an argument. */
  when: z
    .union([
      z.strictObject({ argument: position, ...pointee, is: z.array(z.int()) }),
      z.strictObject({ argument: position, above: z.int() }),
    ])
    .optional(),
};
const channel = { ...common, controller: optional, channel: operand };

export const stepSchema = z.discriminatedUnion('does', [
  z.strictObject({
    ...common,
    does: z.enum(['writeback', 'invalidate', 'writeback-invalidate']),
    level: level.default('l2'),
    /** Absent for the whole cache. */
    address: optional,
    bytes: optional,
    wait: optional,
    /** The length goes to the 16-bit word counter as it is, instead of being split. */
    unsplit: z.boolean().optional(),
  }),
  z.strictObject({
    ...common,
    does: z.enum([
      'await-cache',
      'drop-prefetched',
      'lock',
      'unlock',
      'unknown-cache-operation',
      'core-number',
      'new-handle',
      'copy-overlay',
    ]),
  }),
  z.strictObject({ ...common, does: z.literal('synchronise'), meeting: meeting.optional() }),
  /** The core's own accesses, to `lines` times `bytes` bytes. Of an unknown length, the first is taken. */
  z.strictObject({
    ...common,
    does: z.enum(['read', 'write']),
    address: operand,
    bytes: optional,
    lines: optional,
  }),
  z.strictObject({ ...common, does: z.enum(['freeze', 'unfreeze']), level }),
  z.strictObject({
    ...common,
    does: z.literal('resize'),
    level,
    mode: operand,
    /** Mode 0 leaves the size as it is. */
    keepsAtZero: z.boolean().optional(),
  }),
  z.strictObject({
    ...common,
    does: z.literal('set-cacheable'),
    address: optional,
    bytes: optional,
    /** The number or the address of one memory attribute register, in place of a range. */
    register: optional,
    enabled: optional,
    prefetch: optional,
    /** Leaves the range as cacheable as it was. */
    prefetchOnly: z.boolean().optional(),
  }),
  z.strictObject({
    ...common,
    does: z.literal('map-segment'),
    segment: operand,
    /** Addresses are in pages of 4 KB, and `size` is the code of the MPAX register. */
    logical: optional,
    size: optional,
    physical: optional,
  }),
  z.strictObject({
    ...common,
    does: z.literal('write-register'),
    address: operand,
    /** The register lies this many words beyond the address. */
    register: optional,
    word: operand,
    /** 2 for half a word of a parameter set; otherwise it is a whole one. */
    bytes: optional,
  }),
  z.strictObject({ ...common, does: z.literal('read-register'), address: operand }),
  z.strictObject({
    ...common,
    does: z.literal('transfer'),
    /** `translating` is EDMA behind a library that makes local addresses global. */
    engine: z.enum(['edma', 'translating', 'idma']).default('translating'),
    source: optional,
    destination: optional,
    bytes: operand,
    lines: optional,
    sourcePitch: optional,
    destinationPitch: optional,
    /** Without one, transfers form a queue and the call yields a number to wait for. */
    channel: optional,
    wait: optional,
    /** Which of the channel's linked transfers it is. */
    entry: position.optional(),
  }),
  /** The channel's last transfer, between other addresses. */
  z.strictObject({
    ...common,
    does: z.literal('transfer-again'),
    channel: operand,
    source: operand,
    destination: operand,
    entry: position.optional(),
  }),
  /** Yields what makes the address global, when added to it. */
  z.strictObject({ ...common, does: z.literal('global-offset'), address: operand }),
  /** Yields the handle of a driver's channel. Mode 1 is input and 2 output; else `enabled` says if it is input. */
  z.strictObject({ ...common, does: z.literal('open-frames'), mode: operand, enabled: optional }),
  /** Hands the buffer at `address` to a driver, under the descriptor `id`. */
  z.strictObject({
    ...common,
    does: z.literal('give-frame'),
    channel: operand,
    id: operand,
    address: operand,
  }),
  /** Both yield a descriptor: of a buffer that the driver is done with, or of one that it makes. */
  z.strictObject({ ...common, does: z.enum(['take-frame', 'new-frame']), channel: operand }),
  z.strictObject({ ...common, does: z.literal('await'), channel: optional, id: optional }),
  z.strictObject({ ...channel, does: z.literal('set-parameters'), format, ...PARAMETER_FIELDS }),
  /** `register` counts the words of an EDMA3 set from 0. */
  z.strictObject({
    ...channel,
    does: z.literal('set-parameter-word'),
    register: operand,
    word: operand,
  }),
  z.strictObject({ ...channel, does: z.literal('get-parameter-word'), register: operand }),
  z.strictObject({ ...channel, does: z.enum(['link', 'chain', 'map-channel']), next: operand }),
  /** Yields a handle for the channel, or for the set `next` of the channel's controller. */
  z.strictObject({ ...channel, does: z.literal('locate'), next: optional }),
  /** Yields the address of the channel's parameter set. */
  z.strictObject({ ...channel, does: z.literal('locate-set') }),
  /** Makes it a QDMA channel, which starts when this word of its set is written. */
  z.strictObject({ ...channel, does: z.literal('trigger-on'), word: operand }),
  z.strictObject({ ...channel, does: z.enum(['trigger', 'enable', 'disable']) }),
]);

export type Step = z.output<typeof stepSchema>;
export type WrittenStep = z.input<typeof stepSchema>;
export type StepOf<Does extends Step['does']> = Step & { does: Does };
export type Meeting = z.output<typeof meeting>;
export type Operand = z.output<typeof operand>;
export type ParameterField = keyof typeof PARAMETER_FIELDS;

/** The `calls` setting. */
export const declaredCallsSchema = z.record(
  z.string().regex(/^[A-Za-z_]\w*$/, 'expected the name of a function'),
  z.preprocess((steps) => (Array.isArray(steps) ? steps : [steps]), z.array(stepSchema)),
);

export const PARAMETER_NAMES = Object.keys(PARAMETER_FIELDS) as ParameterField[];

const OTHER_NAMES = [
  'address',
  'bytes',
  'wait',
  'mode',
  'register',
  'enabled',
  'prefetch',
  'segment',
  'logical',
  'size',
  'physical',
  'word',
  'lines',
  'sourcePitch',
  'destinationPitch',
  'controller',
  'channel',
  'id',
  'next',
] as const;

export type OperandName = ParameterField | (typeof OTHER_NAMES)[number];
/** The values of a step's operands in one call. NaN is unknown. */
export type Operands = Partial<Record<OperandName, number>>;

const OPERAND_NAMES: OperandName[] = [...PARAMETER_NAMES, ...OTHER_NAMES];

/** In the order in which a `vendor` service takes their values. */
export function operandsOf(step: Step): [OperandName, Operand][] {
  const named: Partial<Record<OperandName, Operand>> & Pick<Step, 'does'> = step;
  return OPERAND_NAMES.flatMap((name) => (named[name] === undefined ? [] : [[name, named[name]]]));
}
