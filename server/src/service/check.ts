import { Analyser } from '../analysis/analyser';
import type { Analysis } from '../analysis/analysis';
import type { AnalysisOptions } from '../analysis/options';
import { codeLength, readingBriefly } from '../c/packing/bodies';
import { grammarsFor, loadParsers } from '../c/parsers';
import { FIXERS } from '../fixes';
import type { Fix } from '../fixes/fix';
import { optimise, type Optimisation } from '../fixes/optimise/optimise';
import { remedyFor, type Remedy } from '../fixes/remedy';
import type { Project } from '../project/project';
import type { Sources } from '../project/source';
import { findingsOf } from '../rules';
import type { Finding, RuleId } from '../rules/finding';
import { buildReport } from './build-report';
import type { Hover } from './hover/hover';
import { hoversOf } from './hover/hovers';
import { rationedProofs } from './rationed-proofs';
import type { Report } from './report';

/** Checks one project again and again, redoing only what changed. Keep one per project. */
export class Checker {
  private readonly analyser = new Analyser();

  /** Rejects with an InputError for unusable settings, and with Cancelled. */
  async check(project: Project, sources: Sources, options: AnalysisOptions = {}): Promise<Check> {
    await loadParsers(grammarsFor(project.sourceFiles));
    let steps = 0;
    const onSimulated = (more: number): void => void (steps += more);
    const analysis = this.analyser.analyse(project, sources, { ...options, onSimulated });
    return checkOf(analysis, options, () => steps);
  }
}

/** `fixes` and `report` read the sources again, so call them before those change. */
export interface Check {
  analysis: Analysis;
  /** Plain data, in file and line order. */
  findings: Finding[];
  /** Proven fixes, best first. Each costs a few simulations, once. May throw Cancelled. */
  fixes(finding: Finding): Fix[];
  /** What stood in the way, where a finding has no fix. */
  whyNoFix(finding: Finding): string | undefined;
  /** Every layout fix and a joint search; with `rules`, all fixes of just those. May throw Cancelled. */
  optimise(rules?: readonly RuleId[]): Optimisation;
  /** Never simulates. */
  hovers(file: string): Hover[];
  /** Proves the findings' fixes, within a bound on the work. */
  report(): Report;
}

function checkOf(analysis: Analysis, { onProgress }: AnalysisOptions, steps: () => number): Check {
  const findings = readingBriefly(() => findingsOf(analysis));
  const proven = new Map<Finding, Remedy>();
  const remedy = (finding: Finding): Remedy => {
    const found = proven.get(finding) ?? remedyFor(finding, { analysis, findings }, FIXERS);
    proven.set(finding, found);
    return found;
  };
  const whyNoFix = (finding: Finding): string | undefined => remedy(finding).whyNone;
  const remedyWithProgress = (finding: Finding, done: number): Remedy => {
    onProgress?.({
      stage: 'proving fixes for',
      subject: finding.rule,
      done,
      total: findings.length,
    });
    return remedy(finding);
  };
  const report = (): Report => {
    const characters = codeLength(analysis.link.program.functions.values());
    const remedies = rationedProofs(findings, { remedy: remedyWithProgress, steps, characters });
    const fixesOf = (finding: Finding): Fix[] => remedies.get(finding)?.fixes ?? [];
    return buildReport(analysis, findings, fixesOf, (finding) => remedies.get(finding)?.whyNone);
  };
  return {
    analysis,
    findings,
    fixes: (finding) => remedy(finding).fixes,
    whyNoFix,
    optimise: (rules) => optimise({ analysis, findings }, FIXERS, { rules, onProgress }),
    hovers: (file) => hoversOf(analysis, file),
    report,
  };
}
