/**
 * The LRU order of a set, as one integer: its ways in 4 bits each, the most recent lowest.
 */
const enum Way {
  bits = 4,
  mask = 15,
}

export function initialOrder(ways: number): number {
  let order = 0;
  for (let way = 1; way < ways; way++) order |= way << (way * Way.bits);
  return order;
}

export function wayAt(order: number, age: number): number {
  return (order >> (age * Way.bits)) & Way.mask;
}

export function withNewest(order: number, way: number): number {
  return (without(order, way) << Way.bits) | way;
}

export function withOldest(order: number, way: number, ways: number): number {
  return without(order, way) | (way << ((ways - 1) * Way.bits));
}

/** The order once the oldest way has been refilled. */
export function rotated(order: number, ways: number): number {
  const shift = (ways - 1) * Way.bits;
  return ((order & ((1 << shift) - 1)) << Way.bits) | (order >> shift);
}

function without(order: number, way: number): number {
  let shift = 0;
  while (((order >> shift) & Way.mask) !== way) shift += Way.bits;
  return (order & ((1 << shift) - 1)) | (((order >> shift) >> Way.bits) << shift);
}
