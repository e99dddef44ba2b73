import { SCALARS } from '#simcore/program/arithmetic';
import { numberOf } from '#simcore/program/values';
import type { InnerLoop } from '../scheduler';
import type { Context } from './context';
import type { Kernel, KernelBuilder } from './kernel';
import { alignmentOf, ANYTHING, exactValueOf, powerOfTwoIn } from './known';
import type { Widening } from './widening';

const FACTORS = [2, 4, 8, 16];
/** Beyond this many cycles an unrolled kernel runs out of registers and of the loop buffer. */
const MAX_UNROLLED_INTERVAL = 14;
/** Unrolling further has to save this share of the cycles to be worth the code. */
const WORTHWHILE_GAIN = 0.1;
/** With a remainder to do, the kernel must run at least this often. */
const MIN_KERNEL_PASSES = 2;

/** What the compiler knows of a loop's trip count. */
export interface TripFacts {
  exact?: number;
  minimum: number;
  /** A power of two. */
  multiple: number;
}

export function tripFactsOf(loop: InnerLoop, { knowledge }: Context): TripFacts {
  const { minimum = 0, maximum, multiple = 1 } = loop.clues;
  const span = knowledge.spans.get(loop.site) ?? ANYTHING;
  const step = counterStepOf(loop);
  const distance = exactValueOf(span);
  // Where the body comes before the test, it has run once by then.
  const done = loop.lists[1].length === 0 ? 1 : 0;
  const counted = step && distance !== undefined ? Math.ceil(Math.abs(distance) / step) : undefined;
  const exact = minimum === maximum ? minimum : counted === undefined ? undefined : counted + done;
  if (exact !== undefined) return { exact, minimum: exact, multiple: powerOfTwoIn(exact) };
  const proven = step && powerOfTwoIn(step) === step ? alignmentOf(span, done * step) / step : 1;
  return { minimum, multiple: Math.max(powerOfTwoIn(multiple || 1), proven) };
}

/**
 * A `short` or `char` counter may wrap, unless it is a local with a constant bound. cl6x then
 * extends and compares it in every pass, and cannot tell how the addresses made from it advance.
 */
export function counterMayWrap(loop: InnerLoop, facts: TripFacts, { lowered }: Context): boolean {
  const widths = [...loop.inductions].flatMap(([index, { type }]) =>
    type === 'pointer' ? [] : [{ index, bits: SCALARS[type].bits }],
  );
  const mayWrap = ({ index, bits }: (typeof widths)[number]): boolean =>
    bits < 32 && (facts.exact === undefined || !lowered.locals.has(index));
  return widths.length > 0 && widths.every(mayWrap);
}

/** The kernel that takes the fewest cycles for each pass, among those that `trips` allows. */
export function bestKernel(builder: KernelBuilder, trips: TripFacts, widening: Widening): Kernel {
  let best = builder.kernel(1, widening);
  if (!builder.isPipelined || builder.counterMayWrap) return best;
  for (const factor of FACTORS) {
    const divides = trips.multiple >= factor;
    if (!divides && trips.minimum < MIN_KERNEL_PASSES * factor) break;
    const kernel = builder.kernel(factor, widening);
    if (kernel.ii > MAX_UNROLLED_INTERVAL) break;
    if (kernel.ii / factor <= ((1 - WORTHWHILE_GAIN) * best.ii) / best.unroll) best = kernel;
  }
  return best;
}

/** The counter is taken to be the integer with the smallest step, else a pointer. */
function counterStepOf({ inductions }: InnerLoop): number | undefined {
  const all = [...inductions.values()];
  const integers = all.filter(({ type }) => type !== 'pointer');
  const steps = (integers.length > 0 ? integers : all).flatMap(({ step }) => numberOf(step) || []);
  return steps.length > 0 ? Math.min(...steps.map(Math.abs)) : undefined;
}
