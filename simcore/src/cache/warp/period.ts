import { Memory } from '../address-map';
import type { CoreParts, MaintainedCache } from '../core-parts';
import { COUNTERS_PER_ROW } from '../tally';
import type { Movement, MovingRange } from './movement';

/** The prefetcher tells the lines of a pair of 128 bytes apart. */
const PREFETCH_ALIGNMENT = 256;

/** A period that ends in other DRAM banks must go round them often enough to give their mean. */
const ROUNDS_TO_AVERAGE = 4;

/** Recording a state costs about as much as this many accesses, per cache line and per counter. */
const ACCESSES_PER_LINE = 4;
const ACCESSES_PER_COUNTER = 0.25;

/** The fewest accesses that are worth watching for a repeat. */
export function shortestWatch({ l1d, l1p, l2, tally }: CoreParts): number {
  const lines = linesOf(l1d) + linesOf(l1p) + linesOf(l2);
  return (
    1024 + lines * ACCESSES_PER_LINE + tally.rowCount * COUNTERS_PER_ROW * ACCESSES_PER_COUNTER
  );
}

/**
 * The fewest iterations, a power of two, after which the moving addresses stand as before towards
 * each other in sets and banks. Undefined if a range runs from one kind of memory into another.
 */
export function periodOf(parts: CoreParts, movement: Movement): number | undefined {
  if (!movement.ranges.every((range) => canMove(parts, range))) return undefined;
  const { device, l1d, l2, backing } = parts;
  const { banks, l2Banks } = device;
  const grain = Math.max(
    PREFETCH_ALIGNMENT,
    banks.count * banks.bytes,
    l2Banks.count * l2Banks.bytes,
  );
  const { bankStride } = backing.port.map;
  const fits = (period: number): boolean => {
    const inDram = shiftsFrom(Memory.external, parts, movement, period);
    return (
      movement.ranges.every((range) => (period * range.shift) % grain === 0) &&
      areCongruent(shiftsFrom(Memory.l1p, parts, movement, period), wayBytes(l1d)) &&
      areCongruent(shiftsFrom(Memory.msmcAlias, parts, movement, period), wayBytes(l2)) &&
      areCongruent(inDram, bankStride) &&
      inDram.every(
        (shift) => shift % bankStride === 0 || Math.abs(shift) >= ROUNDS_TO_AVERAGE * bankStride,
      )
    );
  };
  let period = 1;
  while (!fits(period)) period *= 2;
  return period;
}

/** Where a period leaves the moving addresses in other sets or banks than it found them. */
export interface Rotation {
  l1d: boolean;
  l1p: boolean;
  l2: boolean;
  dram: boolean;
}

export function rotationOf(parts: CoreParts, movement: Movement, period: number): Rotation {
  const rotates = (nearest: Memory, round: number): boolean =>
    shiftsFrom(nearest, parts, movement, period).some((shift) => shift % round !== 0);
  return {
    l1d: rotates(Memory.l1p, wayBytes(parts.l1d)),
    l1p: false,
    l2: rotates(Memory.msmcAlias, wayBytes(parts.l2)),
    dram: rotates(Memory.external, parts.backing.port.map.bankStride),
  };
}

export function canMove({ device, map }: CoreParts, range: MovingRange): boolean {
  const inBlocks =
    device.banks.blockBytes !== undefined && map.memoryAt(range.origin) === Memory.l1d;
  return Number.isInteger(range.shift) && map.isUniform(range) && !inBlocks;
}

/** How far a period moves the ranges that lie in `nearest` or further from the core. */
function shiftsFrom(
  nearest: Memory,
  { map }: CoreParts,
  movement: Movement,
  period: number,
): number[] {
  return movement.ranges
    .filter((range) => map.memoryAt(range.origin) >= nearest)
    .map((range) => period * range.shift);
}

function areCongruent(shifts: number[], modulus: number): boolean {
  return shifts.every((shift) => (shift - shifts[0]) % modulus === 0);
}

function wayBytes({ shape }: MaintainedCache): number {
  return shape.sets * shape.lineBytes;
}

function linesOf({ shape }: MaintainedCache): number {
  return shape.sets * shape.ways;
}
