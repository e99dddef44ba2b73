import { Memory } from '../address-map';
import type { Cache } from '../cache';
import type { Hierarchy } from '../hierarchy';
import type { Movement, MovingRange } from './movement';

/** The prefetcher tells the lines of a pair of 128 bytes apart. */
const PREFETCH_ALIGNMENT = 256;

/** Recording a state costs about as much as this many accesses, per cache line and per counter. */
const ACCESSES_PER_LINE = 4;
const ACCESSES_PER_COUNTER = 0.25;

/** The fewest accesses that are worth watching for a repeat. */
export function shortestWatch({ l1d, l1p, l2, tally }: Hierarchy): number {
  const lines = linesOf(l1d) + linesOf(l1p) + linesOf(l2);
  return 1024 + lines * ACCESSES_PER_LINE + tally.counts.length * ACCESSES_PER_COUNTER;
}

/**
 * The fewest iterations after which every address is back in the same sets and banks: a power of
 * two. Undefined if a range runs from one kind of memory into another.
 */
export function periodOf(parts: Hierarchy, movement: Movement): number | undefined {
  let period = 1;
  for (const range of movement.ranges) {
    if (!Number.isInteger(range.shift) || !parts.map.isUniform(range)) return undefined;
    const alignment = alignmentOf(parts, range);
    while ((period * range.shift) % alignment !== 0) period *= 2;
  }
  return period;
}

function alignmentOf(parts: Hierarchy, { origin }: MovingRange): number {
  const { device, map, l1d, l2, levelTwo, backing } = parts;
  const { banks, l2Banks } = device;
  const memory = map.memoryAt(origin);
  return Math.max(
    PREFETCH_ALIGNMENT,
    banks.count * banks.bytes,
    l2Banks.count * l2Banks.bytes,
    wayBytes(l1d),
    levelTwo.caches(origin, memory) ? wayBytes(l2) : 0,
    memory === Memory.external ? backing.port.map.bankStride : 0,
    // No shift keeps addresses in their blocks, so ask for one that no loop within them has.
    memory === Memory.l1d && banks.blockBytes !== undefined ? 2 ** 31 : 0,
  );
}

function wayBytes({ shape }: Cache): number {
  return shape.sets * shape.lineBytes;
}

function linesOf({ shape }: Cache): number {
  return shape.sets * shape.ways;
}
