import type { Place } from '../program/run';
import type { StreamUnit } from './service';

/** What a run saw of the things that only a C7000 has. Plain data. */
export interface C7xRecord {
  /** The first opening at each place. */
  streams: StreamRecord[];
  faults: Fault[];
}

export interface StreamRecord extends Place {
  unit: StreamUnit;
  openings: number;
  /** The iteration counts, and the steps in elements from the second dimension on. */
  counts: number[];
  steps: number[];
  /** The advances that the template holds, and those that the program made where all were counted. */
  length?: number;
  advanced?: number;
  elementBytes?: number;
  /** From the lowest byte that was reached to just beyond the highest, and the object at the base. */
  footprint?: { low: number; end: number; object: number };
  /** The template's fields whose values are not known. */
  unknownFields: string[];
  /** The template's modes whose addresses are modelled only roughly. */
  approximateModes: string[];
  /** The rows of the first advances at each place. */
  rows: number[];
}

/** `row` is where it shows. `stream` is an index into the record's streams. */
export type Fault = { row: number; address: number } & (
  | /** A store to bytes that an open stream then delivers. `certain` where both extents are. */
    { kind: 'store-ahead'; stream: number; certain: boolean }
    /** A store to bytes that an open stream has delivered already. */
  | { kind: 'store-behind'; stream: number }
  | { kind: 'streams-l1d'; stream: number }
  | { kind: 'advance-count'; stream: number; length: number; advanced: number }
  | { kind: 'overrun'; stream: number; bytes: number; object: number }
  | { kind: 'uncached-atomic' }
  /** Look-up tables reach `bytes` into an L1D SRAM of `available`. */
  | { kind: 'tables-in-cache'; bytes: number; available: number }
);
