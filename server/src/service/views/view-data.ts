/** What the views draw. Plain data with names as plain text; the page imports these types too. */

import type { ComparisonTable } from '../measurements/comparison-table';

/** Lines and columns count from 1, and the file is relative to the project. */
export interface Place {
  file: string;
  line: number;
  column: number;
}

/** All that needs no further simulation. */
export interface Overview {
  project: string;
  device?: { name: string; guess?: string };
  addresses: 'map' | 'stale map' | 'predicted';
  /** The core's memories that can be split between SRAM and cache. */
  chips: Chip[];
  memory: MemoryRange[];
  /** Most avoidable stalls first. */
  hotSpots: HotSpot[];
  skippedLoops: { place: Place; reason: string }[];
  /** Absent where the project names no measurements. */
  measured?: ComparisonTable;
}

export interface Block {
  name: string;
  address: number;
  size: number;
  place?: Place;
}

/** The cache is the top of the memory, and may be empty. */
export interface Chip {
  memory: Block;
  cache: Block;
}

export interface MemoryRange extends Block {
  used: number;
  largestGap: number;
  /** The memory around the range, where a part of it can be cache. */
  chip?: Chip;
  sections: MemorySection[];
}

export interface MemorySection extends Block {
  kind: 'code' | 'initialized' | 'uninitialized';
  /** Whether the size or the address rests on estimated sizes of code or libraries. */
  estimated: boolean;
  /** The largest, in address order. */
  symbols: Block[];
  symbolsLeftOut: number;
}

/** Stalls are the loop's own and its callees', without those of the loops inside either. */
export interface HotSpot {
  id: string;
  function: string;
  place: Place;
  lastLine: number;
  stalls: number;
  avoidable: number;
  cycles: number;
  causes: { cause: string; stalls: number }[];
  confidence: 'exact' | 'extrapolated' | 'assumed';
  findings: { rule: string; message: string }[];
}

/** What one loop does to the caches. It costs a few simulations, so it is made on request. */
export interface LoopDetail {
  id: string;
  /** The first lines of the loop. */
  excerpt: string[];
  assumptions: string[];
  maps: CacheMap[];
  /** `place` is that of the finding which the fix cures. */
  fix?: { title: string; place: Place; maps: CacheMap[] };
  whyNoFix?: string;
  curves: MissCurve[];
}

export type MapKind = 'L1D sets' | 'L2 sets' | 'L1P sets' | 'L1D banks' | 'DRAM banks';

/** Who takes which slot: a set of a cache, or a bank. */
export interface CacheMap {
  kind: MapKind;
  slots: number;
  /** How many lines, accesses or rows a slot holds at once. */
  capacity: number;
  /** The bytes of a line, a bank's word or a row. */
  unitBytes: number;
  occupants: Occupant[];
  /** As the simulation counted them, the most frequent first. */
  collisions: { first: string; second: string; count: number }[];
  /** Which of an occupant's two pictures explains the collisions. */
  telling: Period;
}

/** `together`: what must be held at one moment, early in the loop. `overall`: all that it uses. */
export type Period = 'together' | 'overall';

/** For each period, the lines, accesses or rows in each slot. */
export interface Occupant extends Block, Record<Period, number[]> {}

export interface MissCurve {
  level: 'L1D' | 'L2';
  points: MissPoint[];
}

export interface MissPoint {
  bytes: number;
  status: 'in use' | 'available' | 'not on this device';
  compulsory: number;
  capacity: number;
  conflict: number;
}

/** One program in the file that `stallscope report` writes. */
export interface ReportedViews {
  overview: Overview;
  details: LoopDetail[];
}
