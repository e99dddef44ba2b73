import { Setting } from '../codes/kernel-contract';

/** Room for more settings than there are, since the size must be a literal. */
export const SETTINGS = memory.data(64 * 8, 8);

export function setting(name: Setting): f64 {
  return load<f64>(SETTINGS + name * 8);
}

export function wholeSetting(name: Setting): i32 {
  return i32(setting(name));
}

export function isSet(name: Setting): bool {
  return load<i64>(SETTINGS + name * 8) !== 0;
}

export function log2(powerOfTwo: i32): i32 {
  return 31 - clz(powerOfTwo);
}
