import { Attribute, GRANULE_SHIFT, MAR_SHIFT, Memory } from '../codes/memory';

/** The host's `AddressMap` keeps its tables here. */
export const MEMORIES = memory.data(1 << 18);
export const ATTRIBUTES = memory.data(1 << 8);

export function memoryAt(address: i32): Memory {
  return load<u8>(address >>> GRANULE_SHIFT, MEMORIES);
}

/** @inline */
export function isCacheable(address: i32, behind: Memory): bool {
  return behind > Memory.msmc ? has(address, Attribute.cacheable) : behind >= Memory.l1p;
}

export function isPrefetchable(address: i32): bool {
  return has(address, Attribute.prefetchable) && memoryAt(address) >= Memory.msmc;
}

function has(address: i32, attribute: Attribute): bool {
  return (load<u8>(address >>> MAR_SHIFT, ATTRIBUTES) & attribute) !== 0;
}
