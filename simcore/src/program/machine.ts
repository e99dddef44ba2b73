/**
 * What a running access program does to a core's memory system, in program order.
 *
 * A *row* is a small dense number that the engine gives to each combination of source access,
 * calling context and object. A machine charges what an event costs to the event's row and knows
 * nothing else about it.
 */
export interface Machine {
  /** Set where addresses go beyond 32 bits, so that a caller must pass them whole. */
  readonly wideAddresses?: boolean;
  /**
   * `gap` is the number of execute cycles since the previous event: 0 puts an access in the same
   * execute packet as the one before it. `size` is in bytes; an access may be unaligned.
   */
  read(row: number, address: number, size: number, gap: number): void;
  write(row: number, address: number, size: number, gap: number): void;
  /** Runs an affine inner loop. Has the effect of the same reads and writes made one by one. */
  stream(loop: StreamLoop): void;
  /** Execute cycles in which no data is accessed. */
  idle(cycles: number): void;
  /** Fetches `bytes` of straight-line code that holds `density` instructions per execute packet. */
  fetch(row: number, address: number, bytes: number, density: number): void;
  maintain(row: number, operation: CacheOperation): void;
  /** Does what the hardware does before a change, such as writing back a cache that changes size. */
  flushBefore?(row: number, change: CacheChange): void;
  configure(change: CacheChange): void;
}

/** The engine reuses one of these per loop, so a machine must not keep it. */
export interface StreamLoop {
  iterations: number;
  /** Accesses per iteration; the arrays hold that many, in issue order. */
  count: number;
  rows: Int32Array;
  /** In the first iteration. */
  addresses: Float64Array;
  /** Bytes per iteration. */
  strides: Float64Array;
  sizes: Int32Array;
  /** 1 for a write. */
  writes: Uint8Array;
  /** As in `read`. They sum to the length of an iteration in cycles. */
  gaps: Int32Array;
}

export interface CacheOperation {
  level: 'l1d' | 'l1p' | 'l2';
  action: 'writeback' | 'invalidate' | 'writeback-invalidate';
  /** Absent for the whole cache. */
  range?: { address: number; bytes: number };
}

export type CacheChange =
  | { kind: 'size'; level: 'l1d' | 'l1p' | 'l2'; bytes: number }
  | { kind: 'freeze'; level: 'l1d' | 'l1p' | 'l2'; frozen: boolean }
  | RegionChange;

export interface RegionChange {
  kind: 'region';
  address: number;
  bytes: number;
  cacheable: boolean;
  prefetchable?: boolean;
  /** Where an MMU maps the range to. */
  physical?: number;
}
