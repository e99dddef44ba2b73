/** What lies behind an address. Those from `msmc` on are outside the core. */
export enum Memory {
  peripheral,
  l1d,
  l1p,
  l2,
  msmc,
  msmcAlias,
  shared,
  external,
}

/** Memories begin and end on multiples of 16 KB. */
export const GRANULE_SHIFT = 14;
/** A memory attribute register covers 16 MB. */
export const MAR_SHIFT = 24;

/** The bits of such a register. */
export const enum Attribute {
  cacheable = 1,
  prefetchable = 2,
}
