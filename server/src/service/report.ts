import type { ScheduleRange } from '../analysis/schedule-range';
import type { Severity } from '../rules/finding';

/** Addresses and sizes are numbers, lines start at 1, files are relative, names are as in C. */
export interface Report {
  version: 1;
  target: string | null;
  /** Why the target is only a guess; absent where the project names it. */
  targetGuess?: string;
  /** The map file that was read, and how it differs from today's sources. */
  map?: { file: string; stale: boolean; differences: string[] };
  memory: { name: string; origin: number; length: number; used: number }[];
  sections: { name: string; address: number; size: number; memory: string }[];
  symbols: ReportedSymbol[];
  entries: (ReportedEstimate & { function: string })[];
  loops: ReportedEstimate[];
  skippedLoops: { file: string; line: number; reason: string }[];
  skippedFiles: { file: string; reason: string }[];
  diagnostics: ReportedDiagnostic[];
}

export interface ReportedSymbol {
  name: string;
  kind: 'data' | 'code';
  file: string;
  section: string;
  address: number;
  size: number;
  placement: 'map' | 'bound' | 'predicted';
}

export interface ReportedEstimate {
  file: string;
  line: number;
  confidence: 'exact' | 'extrapolated' | 'assumed';
  assumptions: string[];
  executeCycles: number;
  stalls: { total: number; l1dRead: number; writeBuffer: number; bank: number; l1p: number };
  /** Present where the figures hang on the compiler's schedule: the least and the most of each. */
  scheduleRange?: ScheduleRange;
  /** The least and the most of `stalls.total`, on a core whose latencies TI does not publish. */
  stallRange?: [number, number];
  l1d: ReportedLevel;
  l1p: ReportedLevel;
  l2: ReportedLevel;
  dram: { requests: number; rowHits: number; rowConflicts: number };
}

/** The last three split the read misses, judged against a fully associative LRU cache. */
export interface ReportedLevel {
  reads: number;
  writes: number;
  readMisses: number;
  writeMisses: number;
  compulsory: number;
  capacity: number;
  conflict: number;
}

export interface ReportedDiagnostic {
  rule: string;
  severity: Severity;
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  message: string;
  symbols: string[];
  related: { file: string; line: number; column: number; message: string }[];
  fixes: { title: string; stallsBefore?: number; stallsAfter?: number; bytes: number }[];
  /** What stands in the way, where `fixes` is empty. */
  whyNoFix?: string;
}
