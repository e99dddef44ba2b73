// Iterations that a sample skips would have filled the caches with the lines behind each array's
// present place. Without those a window would find no dirty victims, and none of the rows above it.
import { Memory } from '../../cache/address-map';
import { FastMachine } from '../../cache/fast-machine';
import { Counter } from '../../cache/tally';
import type { StreamLoop } from '../../program/machine';
import type { Footprint } from '../row-table';
import type { Runtime } from '../runtime';

/** What one iteration accessed. */
export interface Probe {
  iteration: number;
  footprint: Footprint;
}

/** Accesses that move through an array together. */
interface Trail {
  object: number | undefined;
  /** In the later probe. */
  low: number;
  high: number;
  /** Bytes per iteration. */
  speed: number;
  /** Rows that do so, if any does. */
  reader?: number;
  writer?: number;
}

/** The two ends of a footprint must have moved alike to within this share. */
const SPEED_TOLERANCE = 0.25;
/** Accesses of one array within this many iterations of each other, as in a stencil, share a trail. */
const NEIGHBOUR_ITERATIONS = 64;
/** Trails fill this many caches, as their lines do not fall evenly into the sets. */
const OVERFILL = 1.25;

export function missesSoFar({ tally }: Runtime): number {
  const counters = [Counter.l1dReadMisses, Counter.l2WriteMisses];
  return counters.reduce((sum, counter) => sum + tally.total(counter), 0) / (tally.weight || 1);
}

export function floodsCaches({ machine }: Runtime, misses: number): boolean {
  if (!(machine instanceof FastMachine)) return false;
  const { l1d } = machine.parts;
  return misses * l1d.shape.lineBytes > 2 * capacityOf(machine, true);
}

/** Touches, uncounted and untimed, the last of what `skipped` iterations before `later` passed over. */
export function leaveTrails(
  runtime: Runtime,
  earlier: Probe,
  later: Probe,
  skipped: number,
  mostSteps: number,
): void {
  const { machine, tally, budget } = runtime;
  if (!(machine instanceof FastMachine)) return;
  const trails = trailsOf(runtime, earlier, later);
  const { map, l1d } = machine.parts;
  const { lineBytes } = l1d.shape;
  const paces = trails.map(({ speed, low, high }) =>
    Math.min(Math.abs(speed), high - low + lineBytes),
  );
  const goesOutside = trails.some(({ low }) => map.memoryAt(low) > Memory.msmc);
  const filling = (OVERFILL * capacityOf(machine, goesOutside)) / paces.reduce((a, b) => a + b, 0);
  const stepsPerIteration = Math.max(0, ...paces) / lineBytes;
  const walks = trails.flatMap(({ reader, writer }) =>
    [reader, writer].filter((row) => row !== undefined),
  );
  const affordable = mostSteps / (walks.length * stepsPerIteration);
  const iterations = Math.min(skipped + 1, filling, affordable);
  const steps = Math.ceil(iterations * stepsPerIteration);
  if (!(steps > 0)) return;

  const loop = streamOf(trails, iterations, steps);
  const { weight } = tally;
  tally.setWeight(0);
  machine.setTimed(false);
  machine.parts.queue.stream(loop);
  machine.setTimed(true);
  tally.setWeight(weight);
  budget.spend(steps * loop.count);
}

function capacityOf({ parts }: FastMachine, withL2: boolean): number {
  const caches = withL2 ? [parts.l1d, parts.l2] : [parts.l1d];
  return Math.max(...caches.map(({ shape }) => shape.sets * shape.ways * shape.lineBytes));
}

function trailsOf({ rows, tally }: Runtime, earlier: Probe, later: Probe): Trail[] {
  const trails: Trail[] = [];
  for (const [row, { low, high }] of later.footprint) {
    const before = earlier.footprint.get(row);
    if (!before || !areAlike(low - before.low, high - before.high)) continue;
    const speed = (low - before.low) / (later.iteration - earlier.iteration);
    const { object } = rows.rows[row];
    const reach = NEIGHBOUR_ITERATIONS * Math.abs(speed) + high - low;
    let trail = trails.find(
      (each) =>
        each.object === object && areAlike(each.speed, speed) && Math.abs(each.low - low) <= reach,
    );
    if (!trail) trails.push((trail = { object, low, high, speed }));
    trail.low = Math.min(trail.low, low);
    trail.high = Math.max(trail.high, high);
    if (tally.get(row, Counter.l1dWrites) > 0) trail.writer = row;
    else trail.reader = row;
  }
  return trails;
}

function areAlike(first: number, second: number): boolean {
  return Math.abs(first - second) < SPEED_TOLERANCE * Math.abs(first);
}

/** Ends at the leading edge of each trail. */
function streamOf(trails: Trail[], iterations: number, steps: number): StreamLoop {
  const walks = trails.flatMap(({ low, high, speed, reader, writer }) => {
    const stride = Math.trunc((speed * iterations) / steps);
    const address = (speed > 0 ? high : low) - (steps - 1) * stride;
    return [reader, writer].flatMap((row, write) =>
      row === undefined ? [] : [{ row, write, address, stride }],
    );
  });
  return {
    iterations: steps,
    count: walks.length,
    rows: Int32Array.from(walks, ({ row }) => row),
    addresses: Float64Array.from(walks, ({ address }) => address),
    strides: Float64Array.from(walks, ({ stride }) => stride),
    sizes: new Int32Array(walks.length).fill(1),
    writes: Uint8Array.from(walks, ({ write }) => write),
    gaps: new Int32Array(walks.length).fill(1),
  };
}
