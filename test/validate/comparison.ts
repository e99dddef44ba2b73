import type { Figures } from './program';

/** One published figure beside the model's. */
export interface Comparison {
  what: string;
  model: number;
  published: number;
  /** The model may be off by this share of the published figure, or by `slack` if that is more. */
  share: number;
  slack?: number;
  /** For a figure that the model is known to miss: why, and the share that it must stay within. */
  miss?: Miss;
}

export interface Miss {
  cause: string;
  within: number;
}

/** One experiment of the sources. */
export interface Experiment {
  title: string;
  source: string;
  compare(): Promise<Comparison[]>;
}

export const TOLERANCE = {
  misses: 0.03,
  stalls: 0.1,
  unexplained: 0.2,
  formula: 0.02,
  execute: 0.25,
};
/** TI's counts include the stack accesses of each call. */
const MISSES_PER_CALL = 3;

export function misses(model: number, published: number, calls = 1, what = 'misses'): Comparison {
  return { what, model, published, share: TOLERANCE.misses, slack: MISSES_PER_CALL * calls };
}

export function compared(
  what: string,
  kind: keyof typeof TOLERANCE,
  model: number,
  published: number,
): Comparison {
  return { what, model, published, share: TOLERANCE[kind] };
}

/** Read misses, L1D stalls and execute cycles, as TI's tables give them. */
export function measured(
  figures: Figures,
  published: [misses: number, stalls: number, execute: number],
  calls = 1,
  prefix = '',
): Comparison[] {
  return [
    misses(figures.misses, published[0], calls, `${prefix}misses`),
    compared(`${prefix}stalls`, 'stalls', figures.stalls, published[1]),
    compared(`${prefix}execute`, 'execute', figures.execute, published[2]),
  ];
}

/** Changes the comparisons that have these names. */
export function amended(
  all: Comparison[],
  changes: Record<string, Partial<Comparison>>,
): Comparison[] {
  return all.map((each) => ({ ...each, ...changes[each.what] }));
}

export type Verdict = 'within' | 'known miss' | 'FAILS';

export function verdictOf({ model, published, share, slack = 0, miss }: Comparison): Verdict {
  const error = Math.abs(model - published);
  if (error <= Math.max(share * published, slack)) return 'within';
  return miss && error <= miss.within * published ? 'known miss' : 'FAILS';
}
