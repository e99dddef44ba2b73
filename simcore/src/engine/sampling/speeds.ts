import type { Footprint } from '../row-table';

/** What one iteration accessed. */
export interface Probe {
  iteration: number;
  footprint: Footprint;
}

/** By row, in bytes per iteration. */
export type Speeds = Map<number, number>;

/** Two movements are alike to within this share. */
const TOLERANCE = 0.25;

/** Of the rows that move steadily over successive probes, but for a wrap between two of them. */
export function speedsOf(probes: Probe[]): Speeds {
  const speeds: Speeds = new Map();
  for (const row of probes[0].footprint.keys()) {
    const measured = probes.slice(1).flatMap((later, k) => speedOf(row, probes[k], later) ?? []);
    const steady = measured.find((speed, k) =>
      measured.slice(k + 1).some((other) => areAlike(speed, other)),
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
