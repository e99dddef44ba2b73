// Iterations that a sample skips would have filled the caches with the lines behind each array's
// present place. Without those a window would find no dirty victims, and none of the rows above it.
import { C7xMachine } from '../../c7x/machine';
import { Memory } from '../../cache/address-map';
import { FastMachine } from '../../cache/fast-machine';
import { Counter } from '../../cache/tally';
import type { Machine } from '../../program/machine';
import type { Extent } from '../../program/run';
import type { Footprint } from '../row-table';
import type { Runtime } from '../runtime';
import { residentsOf, restore } from './residents';
import { areAlike, speedOf, type Probe, type Speeds } from './speeds';

export interface Skip {
  /** The probes before and after the skipped iterations. */
  earlier: Probe;
  later: Probe;
  skipped: number;
  /** What all the samples of this run of the loop have accessed. */
  sampled: Footprint;
  /** As measured over a few iterations, if they have been. */
  speeds: Speeds | undefined;
}

/** Accesses that move through an array together. */
interface Trail {
  object: number | undefined;
  /** In the later probe. */
  low: number;
  high: number;
  /** Bytes per iteration. */
  speed: number;
  /** The circular buffer that it goes round, as far as that has been seen. */
  ring: Extent | undefined;
  /** Those that are not known to jump about. */
  steadyRows: number[];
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
/** A ring of less than this share of the cache stays there, and displaces little. */
const SMALL_RING = 1 / 4;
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
export function leaveTrails(runtime: Runtime, skip: Skip, mostSteps: number): void {
  const { machine, tally } = runtime;
  const all = trailsOf(runtime, skip);
  const trails = all.filter((trail) => !staysCached(machine, trail));
  const geometry = geometryOf(machine, trails);
  if (!geometry || trails.length === 0) return;
  const { lineBytes, capacity } = geometry;
  const streaming = new Set(all.flatMap(({ steadyRows }) => steadyRows));
  const dwelling = new Map([...skip.sampled].filter(([row]) => !streaming.has(row)));
  const residents = residentsOf(runtime, dwelling, capacity);
  const pace = trails.reduce((sum, trail) => sum + paceOf(trail, lineBytes), 0);
  const filling = Math.min(skip.skipped + 1, (OVERFILL * capacity) / pace);

  const { weight } = tally;
  tally.setWeight(0);
  lay(runtime, trails, filling, { lineBytes, mostSteps });
  restore(runtime, residents);
  for (const trail of all) {
    if (!trail.ring || trails.includes(trail)) continue;
    const lap = trail.ring.size / Math.abs(trail.speed);
    lay(runtime, [trail], lap, { lineBytes, mostSteps });
  }
  tally.setWeight(weight);
}

/** Touches what the last iterations passed over, as many of them as are affordable. */
function lay(
  { machine, budget }: Runtime,
  trails: Trail[],
  wanted: number,
  { lineBytes, mostSteps }: { lineBytes: number; mostSteps: number },
): void {
  const stepsPerIteration = Math.max(...trails.map((each) => paceOf(each, lineBytes))) / lineBytes;
  const walks = trails.flatMap(({ reader, writer }) =>
    [reader, writer].filter((row) => row !== undefined),
  );
  const iterations = Math.min(wanted, mostSteps / (walks.length * stepsPerIteration));
  const steps = Math.ceil(iterations * stepsPerIteration);
  const latest = trails.map(() => NaN);
  if (machine instanceof FastMachine) machine.setTimed(false);
  for (let left = steps - 1; left >= 0; left--) {
    trails.forEach((trail, index) => {
      const line = Math.floor(placeOf(trail, (left * iterations) / steps) / lineBytes);
      if (line !== latest[index]) useLine(machine, trail, line * lineBytes, lineBytes);
      latest[index] = line;
    });
  }
  if (machine instanceof FastMachine) machine.setTimed(true);
  budget.spend(steps * walks.length);
}

/** The bytes of cache that an iteration newly takes. */
function paceOf({ speed, low, high }: Trail, lineBytes: number): number {
  return Math.min(Math.abs(speed), high - low + lineBytes);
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

function staysCached(machine: Machine, trail: Trail): boolean {
  const capacity = geometryOf(machine, [trail])?.capacity ?? 0;
  return trail.ring !== undefined && trail.ring.size <= SMALL_RING * capacity;
}

function trailsOf({ rows, tally }: Runtime, { earlier, later, speeds }: Skip): Trail[] {
  const trails: Trail[] = [];
  for (const [row, { low, high }] of later.footprint) {
    const [overall, steady] = [speedOf(row, earlier, later), speeds?.get(row)];
    // A walk that has been round its buffer has come less than half as far as it has gone.
    const hasWrapped = steady !== undefined && overall !== undefined && overall / steady < 1 / 2;
    const speed = hasWrapped ? steady : overall;
    if (speed === undefined) continue;
    const seen = rows.rows[row];
    const { object } = seen;
    const ring = hasWrapped ? { address: seen.low, size: seen.high + 1 - seen.low } : undefined;
    const reach = NEIGHBOUR_ITERATIONS * Math.abs(speed) + high - low;
    let trail = trails.find(
      (each) =>
        each.object === object && areAlike(each.speed, speed) && Math.abs(each.low - low) <= reach,
    );
    if (!trail) trails.push((trail = { object, low, high, speed, ring, steadyRows: [] }));
    if (!speeds || steady !== undefined) trail.steadyRows.push(row);
    trail.low = Math.min(trail.low, low);
    trail.high = Math.max(trail.high, high);
    if (tally.get(row, Counter.l1dWrites) > 0) trail.writer = row;
    else trail.reader = row;
  }
  return trails;
}

/** Where a trail's leading edge was so many iterations ago. */
function placeOf({ low, high, speed, ring }: Trail, ago: number): number {
  const address = Math.floor((speed > 0 ? high : low) - ago * speed);
  if (!ring) return address;
  return ring.address + ((((address - ring.address) % ring.size) + ring.size) % ring.size);
}

/** Reads both ends, or the next miss on the line would count as thrashing. */
function useLine(machine: Machine, { reader, writer }: Trail, start: number, bytes: number): void {
  if (reader !== undefined) {
    machine.read(reader, start, 1, 1);
    machine.read(reader, start + bytes - 1, 1, 1);
  }
  if (writer !== undefined) machine.write(writer, start + bytes - 1, 1, 1);
}
