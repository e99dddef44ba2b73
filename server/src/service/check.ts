import type { Analysis } from '../analysis/analysis';
import type { AnalysisOptions } from '../analysis/options';
import type { Fix } from '../fixes/fix';
import type { Project } from '../project/project';
import type { Sources } from '../project/source';
import type { Finding } from '../rules/finding';
import type { Hover } from './hover/hover';
import type { Report } from './report';

/** Checks one project again and again, redoing only what changed. Keep one per project. */
export declare class Checker {
  /** Rejects with an InputError for unusable settings, and with Cancelled. */
  check(project: Project, sources: Sources, options?: AnalysisOptions): Promise<Check>;
}

/** Use it before `sources` changes. The methods work on demand and may throw Cancelled. */
export interface Check {
  analysis: Analysis;
  /** Plain data, in file and line order. */
  findings: Finding[];
  /** Proven fixes, best first. Each costs a few simulations, once. */
  fixes(finding: Finding): Fix[];
  hovers(file: string): Hover[];
  /** Proves the fixes of every finding. */
  report(): Report;
}
