import type { CacheLevel } from '../devices/device';
import type { CacheOperation } from '../program/machine';

/** The comments say what `at`, `other` and `holder` are. */
export type HazardKind =
  /** A transfer (`at`) reads bytes that a write (`holder`) left in a cache. */
  | 'dirty-source'
  /** A ring (`at`) starts on bytes that a write of the start-up (`holder`) left in a cache. */
  | 'dirty-start'
  /** A transfer (`at`) writes under bytes that a write (`holder`) left in a cache. */
  | 'dirty-target'
  /** A read (`at`) hits a line that `holder` loaded before a transfer (`other`) wrote it. */
  | 'stale-read'
  /** A read or transfer (`at`) gets old bytes that a write (`holder`) put back over a transfer's (`other`). */
  | 'overwritten'
  /** A read or transfer (`at`) wants bytes of a write (`holder`) that an invalidate (`other`) threw away. */
  | 'discarded'
  /** A read (`at`) is served from the prefetch buffer, which `holder` filled before a transfer (`other`). */
  | 'stale-prefetch'
  /** A transfer or invalidate (`at`) shares a line with the bytes of an access (`holder`). */
  | 'shared-line'
  | 'count-overflow'
  | 'no-effect'
  | 'unavailable'
  /** A transfer or access (`at`) meets a cache operation (`other`) that was not waited for. */
  | 'unfinished'
  /** A global invalidate, or a change of size, (`at`) throws away a write (`holder`). */
  | 'global-discard'
  | 'dirty-resize'
  | 'local-address'
  /** A fetch (`at`) hits in L1P what `holder` ran before a write (`other`) replaced it. */
  | 'stale-code'
  /** A fetch (`at`) misses code that a write (`holder`) left in L1D. */
  | 'dirty-code'
  /** An access (`at`) meets what `holder` cached at another address of the same memory. */
  | 'alias'
  /** Writes of two cores (`at`, `other`) fall in one line. */
  | 'false-sharing'
  /** A write (`at`) stays in its core's cache, and another core reads (`other`). */
  | 'unpublished'
  /** A read (`at`) hits a line that `holder` loaded, and another core writes (`other`). */
  | 'stale-shared'
  /** A loop (`at`) waits on a cached copy of what another core or a transfer (`other`) writes. */
  | 'stale-poll';

/** The cache operation that came nearest to preventing a hazard, and why it did not. */
export interface NearMiss<Actor> extends CacheOperation {
  by: Actor;
  fault: 'short' | 'misplaced' | 'overflow' | 'level' | 'early' | 'late' | 'elsewhere';
}

const ELEMENT_SIZES = [2, 4, 8, 16];

/** Whether an operation's length looks like the number of elements of the range that it was meant for. */
export function countsElements({ range }: CacheOperation, meant: Hazard['range']): boolean {
  return ELEMENT_SIZES.includes((meant?.bytes ?? 0) / (range?.bytes ?? 0));
}

/** A way in which a program can get wrong data. While a program runs, its actors are rows. */
export interface Hazard<Actor = number> {
  kind: HazardKind;
  at: Actor;
  other?: Actor;
  holder?: Actor;
  /** The first byte concerned. */
  address: number;
  /** The whole of the transfer or operation. */
  range?: { address: number; bytes: number };
  /** The outermost cache that holds the bytes, or that the operation names. */
  level: CacheLevel;
  nearMiss?: NearMiss<Actor>;
  /** An operation on an unknown range, which may have been the one that is needed. */
  doubt?: Actor;
  /** The layout allows the harm, but the order of events that was seen does not bring it about. */
  latent?: boolean;
  /** The write comes when the transfer is already going round. */
  isRefill?: boolean;
}
