import type { Analysis } from './analysis';
import type { SimulationPool } from './parallel/pool';

export interface AnalysisOptions {
  /** Default `compiler`. */
  schedule?: 'compiler' | 'source';
  /** No sampling and no budget. */
  exact?: boolean;
  /** Entries too long to run in full again and again, as fixes are tried: they are sampled sooner. */
  brief?: ReadonlySet<string>;
  /** Stops after placement: nothing is simulated. */
  layoutOnly?: boolean;
  /** Polled between files and entries; once it is true, the work ends by throwing `Cancelled`. */
  isCancelled?: () => boolean;
  /** Without it, entries run one after another. The results are the same. */
  pool?: SimulationPool;
  /** Told the work of each run that was not kept from before, trials and sketches included. */
  onSimulated?: (steps: number) => void;
  onProgress?: (progress: Progress) => void;
  /** The entries that reach this file run first. The result is the same. */
  visible?: VisibleFile;
}

export interface VisibleFile {
  file: string;
  /**
   * Called at most once, before a long simulation of the file's code, with that simulation cut short.
   * Nothing in a draft is final.
   */
  onDraft(draft: Analysis): void;
  /**
   * Called when the file's loops have their final figures and long work is still to come, and in a
   * first check again once all loops have. A preview has no coherence and no runs of other cores.
   */
  onPreview(preview: Analysis): void;
}

export interface Progress {
  stage: 'reading' | 'simulating' | 'proving fixes for' | 'searching';
  /** The file or function being worked on. */
  subject: string;
  done: number;
  total: number;
}

/** Caches stay valid after this. */
export class Cancelled extends Error {
  constructor() {
    super('The analysis was cancelled.');
  }
}

export function throwIfCancelled(options: AnalysisOptions): void {
  if (options.isCancelled?.()) throw new Cancelled();
}
