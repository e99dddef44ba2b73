// Iterations that a sample skips would have filled the caches with the lines behind each array's
// present place. Without those a window would find no dirty victims, and none of the rows above it.
import { C7xMachine } from '../../c7x/machine';
import { Memory } from '../../cache/address-map';
import { FastMachine } from '../../cache/fast-machine';
import { Counter } from '../../cache/tally';
import type { Machine, StreamLoop } from '../../program/machine';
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

interface Geometry {
  lineBytes: number;
  /** What the trails must cover to replace all that is cached. */
  capacity: number;
}

const RANDOM_FILLINGS = 3;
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
  const geometry = geometryOf(machine);
  return geometry !== undefined && misses * geometry.lineBytes > 2 * geometry.capacity;
}

/** Touches, uncounted, the last of what `skipped` iterations before `later` passed over. */
export function leaveTrails(
  runtime: Runtime,
  earlier: Probe,
  later: Probe,
  skipped: number,
  mostSteps: number,
): void {
  const { machine, tally, budget } = runtime;
  const trails = trailsOf(runtime, earlier, later);
  const geometry = geometryOf(machine, trails);
  if (!geometry) return;
  const { lineBytes, capacity } = geometry;
  const paces = trails.map(({ speed, low, high }) =>
    Math.min(Math.abs(speed), high - low + lineBytes),
  );
  const filling = (OVERFILL * capacity) / paces.reduce((a, b) => a + b, 0);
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
  runUntimed(machine, loop);
  tally.setWeight(weight);
  budget.spend(steps * loop.count);
}

/** Undefined for a machine that must see no access but the program's own. */
function geometryOf(machine: Machine, trails?: Trail[]): Geometry | undefined {
  if (machine instanceof C7xMachine && !machine.onStore) {
    const { device, outer } = machine.parts;
    // L2 replaces at random, so it takes several fillings to displace what it held.
    const capacity = Math.max(machine.l1dBytes, RANDOM_FILLINGS * outer.cacheBytes);
    return { lineBytes: device.l1d.lineBytes, capacity };
  }
  if (!(machine instanceof FastMachine)) return undefined;
  const { map, l1d, l2 } = machine.parts;
  const goesOutside = trails?.some(({ low }) => map.memoryAt(low) > Memory.msmc) ?? true;
  const sizes = (goesOutside ? [l1d, l2] : [l1d]).map(
    ({ shape }) => shape.sets * shape.ways * shape.lineBytes,
  );
  return { lineBytes: l1d.shape.lineBytes, capacity: Math.max(...sizes) };
}

function runUntimed(machine: Machine, loop: StreamLoop): void {
  if (!(machine instanceof FastMachine)) return machine.stream(loop);
  machine.setTimed(false);
  machine.parts.queue.stream(loop);
  machine.setTimed(true);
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
