import type { Analysis } from '../analysis/analysis';
import { roughly } from '../analysis/wording';
import { sum } from '../linker/placement/piece';
import type { Finding, FindingStalls } from '../rules/finding';
import { isObstacle, type Fix, type FixKind, type Obstacle, type Proposal } from './fix';
import { strayAccess } from './safety/stray-access';
import {
  analysedAfter,
  bytesAdded,
  hazardOf,
  isAboutTheSame,
  titled,
  totalsOf,
  trialOf,
  type Checked,
  type Trial,
} from './trial';

/** A fix that only moves the stalls elsewhere in the program is none. */
const MIN_SHARE_SAVED = 0.5;
/** Blocks are read more than once too. What is left of a finding counts as a remnant below this. */
const MIN_SHARE_CUT = 0.8;

/** Two blocks both read the line that their edge cuts, which adds up to this share of misses. */
const BLOCK_EDGE_SHARE = 1 / 8;

/** How far a sampled run may lie from an exact one. */
const SAMPLING_ERROR = 0.02;

export interface Proof {
  fix: Fix;
  /** False where a remnant is left, or a lesser finding for which the cured one stood. */
  complete: boolean;
  trial: Trial;
}

/** Its obstacle is a clause that follows the proposal's title. */
export interface Refutation extends Obstacle {
  /** Set where the only fault is that findings remain or arise, which a second edit might mend. */
  trial?: Trial;
}

/** Applies the edits in memory and checks again: the finding must go, or all but go, and none may come. */
export function prove(
  proposal: Proposal,
  finding: Finding,
  before: Checked,
  kind: FixKind = 'layout',
): Proof | Refutation {
  const analysis = analysedAfter(proposal.edits, before.analysis);
  if (isObstacle(analysis)) return analysis;
  const objection = finding.stalls && objectionTo(analysis, before.analysis, finding.stalls, kind);
  if (objection) return objection;

  const trial = trialOf(proposal.edits, before, analysis);
  const cured = trial.carried(finding);
  const kinOf = (findings: readonly Finding[]): Finding[] =>
    findings.filter((other) => other.rule === cured.rule && isAboutTheSame(other, cured));
  const [earlier, left] = [kinOf(before.findings.map(trial.carried)), kinOf(trial.findings)];
  const isGone = left.length < earlier.length;
  const cut = avoidableIn(earlier) - avoidableIn(left);
  if (!isGone && cut < MIN_SHARE_CUT * (finding.stalls?.avoidable ?? Infinity)) {
    return { obstacle: 'leaves the finding', trial };
  }
  const wasCovered = (found: Finding): boolean =>
    (finding.stalls?.covers.includes(found.rule) ?? false) && isAboutTheSame(found, cured);
  const wasHidden = ({ rule }: Finding): boolean =>
    rule === 'l1d-capacity' && hidCapacityMisses(finding, before.analysis, analysis);
  const raised = trial.fresh.find((found) => !wasCovered(found) && !wasHidden(found));
  const fix = { ...measured(proposal, finding, before.analysis, analysis), kind };
  if (raised) {
    const saved = (fix.stallsBefore ?? 0) - (fix.stallsAfter ?? 0);
    const gain = saved > 0 ? `, though it saves ${roughly(saved)} stall cycles` : '';
    return { obstacle: `would raise ${raised.rule}${gain}`, trial };
  }

  // No other layout would cure capacity misses either.
  const complete = isGone && trial.fresh.every(({ rule }) => rule === 'l1d-capacity');
  return { fix, complete, trial };
}

function hidCapacityMisses({ rule, stalls }: Finding, before: Analysis, after: Analysis): boolean {
  // Data that bypassed the cache could not overflow it, and each such miss costs less than it did.
  if (rule === 'uncached-access') return true;
  if (rule !== 'write-buffer-stall' || !stalls) return false;
  // They were there before, but too small a share beside the stores' stalls.
  const [old, now] = [totalsOf(before, stalls.pass), totalsOf(after, stalls.pass)];
  return now.capacityMisses <= (1 + BLOCK_EDGE_SHARE) * old.capacityMisses;
}

function avoidableIn(findings: readonly Finding[]): number {
  return sum(findings, ({ stalls }) => stalls?.avoidable ?? 0);
}

function objectionTo(
  after: Analysis,
  before: Analysis,
  { pass, avoidable }: FindingStalls,
  kind: FixKind,
): Obstacle | undefined {
  const [old, now] = [totalsOf(before, pass), totalsOf(after, pass)];
  const saved = old.stalls - now.stalls;
  // A layout leaves the instructions much as they are, so a small change in them is only sampling.
  const isSampled = kind === 'layout' && after.runs.some(({ record }) => record.sampled.length > 0);
  const noise = isSampled ? SAMPLING_ERROR * (old.cycles - old.stalls) : 0;
  if (saved <= 0 || now.cycles >= old.cycles + noise) return { obstacle: 'saves no cycles' };
  if (saved < MIN_SHARE_SAVED * avoidable) {
    return { obstacle: `saves only ${roughly(saved)} stall cycles over all entries` };
  }
  return hazardOf(before, after) ?? (kind === 'layout' ? strayAccess(before, after) : undefined);
}

function measured(
  proposal: Proposal,
  { stalls }: Finding,
  before: Analysis,
  after: Analysis,
): Omit<Fix, 'kind'> {
  const bytes = bytesAdded(before, after);
  if (!stalls) return { ...proposal, bytes };
  const stallsBefore = totalsOf(before, stalls.pass).stalls;
  const stallsAfter = totalsOf(after, stalls.pass).stalls;
  const title = titled(proposal, stallsBefore, stallsAfter, bytes);
  return { title, edits: proposal.edits, stallsBefore, stallsAfter, bytes };
}
