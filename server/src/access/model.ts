import type { AccessProgram } from '#simcore/program/program';
import type { GuessKind, RunRecord } from '#simcore/program/run';
import type { SymbolId } from '../c/model';
import type { Span } from '../project/source';

/** A project's access programs, and the way back from their sites to the source. */
export interface AccessModel {
  entries: Entry[];
  /** Indexed by site number. Site 0 is the function itself. */
  sitesOf(functionId: SymbolId): readonly Site[];
  /**
   * An entry for a function whose loops no other entry reached: it takes every branch that holds
   * a loop and knows no argument or variable. Use it only for those loops.
   */
  forcedEntry(functionId: SymbolId): Entry;
  /** The functions that have code in a file, and all that may call them. */
  functionsReaching(file: string): Set<SymbolId>;
  /**
   * The same entries, following the volatile objects that pick a buffer or a slice. That suits a run
   * in which handlers and other cores take part. Made on demand; often it is this very model.
   */
  withSelectors(): AccessModel;
  /** Follows a run's guesses to the sites whose figures rest on them. */
  explain(entry: Entry, run: RunRecord): (functionId: SymbolId, site: number) => Assumption[];
}

export interface Entry {
  function: SymbolId;
  kind: 'main' | 'interrupt' | 'task' | 'uncalled' | 'configured' | 'forced';
  program: AccessProgram;
  /** Equal for equal programs, wherever their text has moved. */
  fingerprint: string;
}

export interface Site {
  kind: 'function' | 'loop' | 'read' | 'write' | 'call' | 'branch' | 'value';
  /** For a loop, its header. */
  span: Span;
  /** The site of the innermost loop around this one, in the same function. */
  loop?: number;
  /** What is accessed, called or assumed, as the user would name it. */
  name?: string;
  /** Bytes of one access as written. */
  size?: number;
  volatile?: boolean;
  /** For an access, the passes of its loop that one step of its stream covers, if more than one. */
  unrolled?: number;
  /** How the compiler is taken to run this loop. */
  schedule?: LoopSchedule;
}

export interface LoopSchedule {
  pipelined: boolean;
  /** Cycles per `unroll` iterations. */
  ii: number;
  unroll: number;
  source: 'estimated' | 'compiler report';
  /** What keeps `ii` from being smaller. */
  limit?: 'accesses' | 'units' | 'recurrence' | 'aliasing' | 'call' | 'optimisation';
  /** Beside this schedule, one that is not unrolled, and one with every alignment known. */
  alternatives?: Record<'chosen' | 'plain' | 'best', PassCost>;
}

/** For one pass of a loop as written. */
export interface PassCost {
  cycles: number;
  accesses: number;
}

export interface Assumption {
  kind: GuessKind;
  /** A sentence for the user, in plain text. */
  text: string;
  span: Span;
  /**
   * True where the guess decides this site's addresses or trip count. False where it only decides
   * whether or how often the site is reached, so that a finding there holds whatever the truth is.
   */
  decisive: boolean;
}
