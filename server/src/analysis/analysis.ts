import type { Pair } from '#simcore/cache/pair-table';
import type { CoherenceResult } from '#simcore/coherence/check-coherence';
import type { CacheSetup } from '#simcore/devices/cache-setup';
import type { CacheLevel, Device } from '#simcore/devices/device';
import type { DramSystem } from '#simcore/dram/system';
import type { Binding, RunRecord } from '#simcore/program/run';
import type { AccessModel, Assumption, Entry, Site } from '../access/model';
import type { SymbolId } from '../c/model';
import type { Layout } from '../linker/placement/layout';
import type { Link } from '../linker/placement/link';
import type { Project } from '../project/project';
import type { Sources, Span, TextEdit } from '../project/source';
import type { Counts, CountTable } from './counts';
import type { CoreRun } from './dram/core-runs';
import type { Simulation } from './parallel/job';

/** All that is known of a project at one moment. Nothing in it changes afterwards. */
export interface Analysis {
  project: Project;
  sources: Sources;
  link: Link;
  layout: Layout;
  /** Absent for TI families whose memory is not modelled. */
  target?: Target;
  /** The set-up that `main` leaves, in which the other entries start. Absent without a target. */
  setup?: KnownSetup;
  /** Absent where nothing was simulated. */
  model?: AccessModel;
  /** Forced entries come last. */
  runs: EntryRun[];
  /** Absent for a program without DMA, cache operations, several cores or changing code. */
  coherence?: Coherence;
  /** Empty or absent unless several cores are known to work. */
  coreRuns?: CoreRun[];
  /** Every source loop that has an estimate. */
  loops: Scope[];
  skippedLoops: { span: Span; reason: string }[];
  failures: Failure[];
  /** Only in a preview: the objects and functions that entries still to be run may use. */
  pendingSymbols?: ReadonlySet<SymbolId>;
  /** For long work on the results. Throws Cancelled once they are no longer wanted. */
  poll(): void;
  /** The same entry with the sections of unknown base moved. `variation` counts from 1. */
  relinked(run: EntryRun, variation: number): EntryRun;
  /** A short run of the same entry at other addresses, to screen a layout before it is written. */
  sketch(run: EntryRun, rebind: (binding: Binding) => Binding): Simulation;
  /** The analysis as it would be after the edits. It keeps to the budget even if this one is exact. */
  afterEdits(edits: readonly TextEdit[]): Analysis;
}

export interface Target {
  device: Device;
  /** A sentence that says why this device was taken; absent where the project names it. */
  guess?: string;
  dram: DramSystem;
}

export interface KnownSetup extends CacheSetup {
  /** Set where external memory is only taken to be cacheable, with the reason. */
  assumption?: string;
  /** Whether code that was not analysed may have changed the set-up. */
  uncertain: boolean;
  /** The levels whose size the program, its configuration or the settings state. */
  stated?: CacheLevel[];
  /** Set where a kernel's platform, which is not at hand, gives the sizes that are not stated. */
  hasPlatform?: boolean;
}

export interface Coherence extends CoherenceResult {
  /** For each core, its project's model and all the entries that it ran, as one. */
  programs: Map<number, { model: AccessModel; entry: Entry }>;
  setup: KnownSetup;
}

/** A file or an entry that was left out. */
export interface Failure {
  span: Span;
  message: string;
}

/** Counters by row, and which rows made which stall. */
export interface Measurement extends CountTable {
  pairs: Pair[];
}

export interface EntryRun {
  entry: Entry;
  record: RunRecord;
  layout: Layout;
  start: KnownSetup;
  /** As the run leaves it. */
  setup: KnownSetup;
  /** From cold caches. */
  first: Measurement;
  /** A later pass, of an endless loop or of an entry that is called again and again. */
  steady?: Measurement;
  /** Parallel to `record.rows`. */
  rows: RowFacts[];
  /** The rows inside each scope, callees included, by the scope's key. */
  rowsOf: Map<string, number[]>;
}

/** A loop or a function as written. A header's static function is one scope for all its units. */
export interface Scope {
  key: string;
  function: SymbolId;
  site: Site;
}

export interface RowFacts {
  site: Site;
  /** The loops and functions around the row, along its chain of calls, innermost first. */
  scopes: Scope[];
  /** Whether only samples of a loop around it were run. */
  sampled: boolean;
  assumptions: Assumption[];
}

export interface Estimate {
  confidence: 'exact' | 'extrapolated' | 'assumed';
  assumptions: string[];
  first: Counts;
  steady?: Counts;
}
