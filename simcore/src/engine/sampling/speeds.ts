import type { Footprint } from '../row-table';

/** What one iteration accessed. */
export interface Probe {
  iteration: number;
  footprint: Footprint;
}

/** Two probes that lie a few iterations apart. */
export type Span = [earlier: Probe, later: Probe];

/** By row, in bytes per iteration. */
export type Speeds = Map<number, number>;

/** Two movements are alike to within this share. */
const TOLERANCE = 0.25;
/** A block that moves by no more than this many of its widths has neither wrapped nor jumped. */
const NEAR_WIDTHS = 2;

/** Of the rows that move alike over two of the spans, or over a short way in the only one. */
export function speedsOf(spans: Span[]): Speeds {
  const speeds: Speeds = new Map();
  for (const [row, { low, high }] of spans.at(0)?.[0].footprint ?? []) {
    const isNear = (speed: number): boolean => Math.abs(speed) <= NEAR_WIDTHS * (high - low);
    const measured = spans.flatMap((span) => speedOf(row, ...span) ?? []);
    const steady = measured.find((speed, k) =>
      spans.length === 1
        ? isNear(speed)
        : measured.slice(k + 1).some((other) => areAlike(speed, other)),
    );
    if (steady !== undefined) speeds.set(row, steady);
  }
  return speeds;
}

/** Undefined unless both ends of the row's footprint have moved alike. */
export function speedOf(row: number, earlier: Probe, later: Probe): number | undefined {
  const [before, after] = [earlier.footprint.get(row), later.footprint.get(row)];
  if (!before || !after || !areAlike(after.low - before.low, after.high - before.high)) {
    return undefined;
  }
  return (after.low - before.low) / (later.iteration - earlier.iteration);
}

export function areAlike(first: number, second: number): boolean {
  return Math.abs(first - second) < TOLERANCE * Math.abs(first);
}
