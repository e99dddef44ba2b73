@unmanaged
class Clock {
  now: f64;
  /** While set, misses change the caches and are counted, but take no time. */
  isOff: bool;
}

export const clock = changetype<Clock>(memory.data(offsetof<Clock>(), 8));

/** Quicker than `max` and `min`, which must look out for NaN. */
export function later(first: f64, second: f64): f64 {
  return first > second ? first : second;
}

export function lesser(first: f64, second: f64): f64 {
  return first < second ? first : second;
}
