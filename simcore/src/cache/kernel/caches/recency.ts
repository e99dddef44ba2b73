// The LRU order of a set, as one integer: its ways in 4 bits each, the most recent lowest.

const WAY_BITS = 4;
const WAY_MASK = 15;
const EACH_WAY = 0x11111111;

export function initialOrder(ways: i32): i32 {
  let order = 0;
  for (let way = 1; way < ways; way++) order |= way << (way * WAY_BITS);
  return order;
}

export function wayAt(order: i32, age: i32): i32 {
  return (order >>> (age * WAY_BITS)) & WAY_MASK;
}

/** @inline */
export function withNewest(order: i32, way: i32): i32 {
  const newer = newerThan(order, way);
  const older = ~((newer << WAY_BITS) | WAY_MASK);
  return (order & older) | ((order & newer) << WAY_BITS) | way;
}

/** `withNewest` for two ways, whatever the order was. */
export function ofTwoWays(newest: i32): i32 {
  return 0x10 >> (newest * WAY_BITS);
}

export function withOldest(order: i32, way: i32, ways: i32): i32 {
  const newer = newerThan(order, way);
  return (order & newer) | ((order >>> WAY_BITS) & ~newer) | (way << ((ways - 1) * WAY_BITS));
}

/**
 * The order once the oldest way has been refilled.
 * @inline
 */
export function rotated(order: i32, ways: i32): i32 {
  const shift = (ways - 1) * WAY_BITS;
  return ((order & ((1 << shift) - 1)) << WAY_BITS) | (order >>> shift);
}

/**
 * A mask of the places before the way's, which is the lowest where the difference is zero.
 * @inline
 */
function newerThan(order: i32, way: i32): i32 {
  const difference = order ^ (way * EACH_WAY);
  const zeros = ((difference - EACH_WAY) & ~difference & (EACH_WAY << 3)) >>> 3;
  return (zeros & -zeros) - 1;
}
