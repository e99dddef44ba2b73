import type { C7xRecord } from '../c7x/record';
import type { CacheChange } from './machine';

export interface Extent {
  address: number;
  size: number;
}

/** A heap that the configuration of a kernel creates. */
export interface KernelHeap extends Extent {
  /** What an allocation may call it. */
  names: string[];
  /** It serves the allocations that name none. */
  isDefault: boolean;
  /** The least that any block gets. */
  alignment: number;
}

/** Gives addresses to what an access program names. Trying another layout changes only this. */
export interface Binding {
  /** Objects and functions, by id. One that is missing gets an assumed buffer. */
  symbols: ReadonlyMap<string, Extent>;
  stack: Extent;
  heap: Extent;
  /** Allocations that none of these serves come from `heap`. */
  kernelHeaps?: KernelHeap[];
  /** Assumed buffers behave as the memory at this address does. */
  assumedBuffersLike: number;
}

/** One function under one chain of calls. Context 0 is the entry; recursion reuses a context. */
export interface Context {
  function: string;
  /** Absent for the entry. `site` is the call, in the parent's function. */
  caller?: { context: number; site: number };
}

/** A place in the program: a site of the context's function. */
export interface Place {
  context: number;
  site: number;
}

export type MemoryObject = Extent &
  (
    | { kind: 'symbol'; id: string }
    | { kind: 'stack' }
    /** A block from the allocation at `place`. */
    | { kind: 'heap'; place: Place }
    /** Memory that the program reaches through a number; `size` is only how far it could go. */
    | { kind: 'fixed' }
    /** Stands in for the unknown pointer at `place`. */
    | { kind: 'assumed'; place: Place }
  );

/** What a row of the tally belongs to. */
export interface Row extends Place {
  /** Index into the run's objects. Absent on rows that hold a site's cycles and code fetches. */
  object?: number;
  /** The first and last address accessed. */
  low: number;
  high: number;
  /** Bytes between successive accesses, where that was regular. */
  stride?: number;
}

export type GuessKind =
  /** `value` is the assumed number of iterations. */
  | 'trips'
  | 'endless'
  | 'branch'
  | 'pointer'
  | 'index'
  /** `value` is the number given to a parameter, a member or a length. */
  | 'value'
  /** The user supplied `value`. */
  | 'stated'
  /** A callee without source, or an unknown function pointer, was passed over. */
  | 'callee'
  /** An access to an unknown address was left out. */
  | 'address'
  /** A stream's addresses are guessed; `value` is a `StreamDoubt`. */
  | 'stream'
  /** The range or the attribute of an MMU mapping is not known. */
  | 'mapping'
  /** Recursion or a loop was cut at `value`, the engine's limit. */
  | 'limit';

export interface Guess extends Place {
  kind: GuessKind;
  value?: number;
}

export interface FailedAllocation extends Place {
  /** Of the first request that failed there. */
  bytes: number;
  times: number;
}

/** Everything about a run but its counters. Plain data, so it can cross between workers. */
export interface RunRecord {
  contexts: Context[];
  objects: MemoryObject[];
  rows: Row[];
  /** The first guess of each kind at each place. */
  guesses: Guess[];
  /** Loops of which only samples were run. */
  sampled: Place[];
  /** Miss counts are exact, but the cycles of some misses were scaled from those of others. */
  cyclesExtrapolated: boolean;
  /** The work that the run took, in the unit of the budget. */
  steps: number;
  /** How the program changed the caches, in order. */
  changes: CacheChange[];
  /** The most bytes of stack and of heap in use at once, and the allocations that did not fit. */
  stackPeak: number;
  heapPeak: number;
  failedAllocations: FailedAllocation[];
  /** Absent where the program used nothing that only a C7000 has. */
  c7x?: C7xRecord;
}
