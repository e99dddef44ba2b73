import type { Finding } from '../rules/finding';
import { isObstacle, type Fix, type Fixer, type Proposal } from './fix';
import { prove, type Proof } from './prove';
import { composed } from './text/compose';
import { isAboutTheSame, type Checked, type Trial } from './trial';

/** Each trial is an analysis of its own, and a user waits for the answer. */
const MAX_TRIALS = 6;
/** Where stalls are at stake a trial simulates too, and proposals come screened. */
const MAX_SIMULATED_TRIALS = 3;
/** A trial runs every entry again, so a finding gets fewer in a project that has many. */
const ENTRY_RUNS_PER_FINDING = 200;
const FEWEST_TRIALS = 2;
/** More reasons than this are not read. */
const MAX_REASONS = 3;

export interface Remedy {
  /** Proven: the one that saves most stalls first, and among equals the cheapest. */
  fixes: Fix[];
  /** Sentences on what stood in the way, where there is no fix. */
  whyNone?: string;
}

/** `patience` multiplies the trials allowed, for a user who has asked for a search. */
export function remedyFor(
  finding: Finding,
  before: Checked,
  fixers: readonly Fixer[],
  patience = 1,
): Remedy {
  const allowance = {
    trials:
      patience * Math.max(FEWEST_TRIALS, ENTRY_RUNS_PER_FINDING / before.analysis.runs.length),
  };
  const obstacles: string[] = [];
  const fixes = fixers
    .filter(({ rules }) => rules.includes(finding.rule))
    .flatMap(
      (fixer) =>
        bestOf(fixer, { finding, before, obstacles, allowance, followers: fixers })?.fix ?? [],
    )
    .sort((a, b) => (a.stallsAfter ?? 0) - (b.stallsAfter ?? 0) || a.bytes - b.bytes);
  if (fixes.length > 0) return { fixes };
  const cutShort =
    allowance.trials < 1 ? ['The project is large, so no more edits were tried.'] : [];
  const reasons = [...[...new Set(obstacles)].slice(0, MAX_REASONS), ...cutShort].join(' ');
  const fallback = finding.stalls && 'None of the edits that Stallscope can make applies here.';
  return { fixes, whyNone: reasons || fallback };
}

interface Search {
  finding: Finding;
  before: Checked;
  obstacles: string[];
  /** What is left for this finding, shared by all its fixers. */
  allowance: { trials: number };
  /** Those that may mend what a proposal leaves or raises. */
  followers: readonly Fixer[];
}

/** The first proposal that cures all that the finding stands for; failing that, the best of the rest. */
function bestOf(fixer: Fixer, search: Search): (Proof & { proposal: Proposal }) | undefined {
  const { finding, before, obstacles, allowance } = search;
  if (allowance.trials < 1) return undefined;
  let trials = finding.stalls ? MAX_SIMULATED_TRIALS : MAX_TRIALS;
  let best: (Proof & { proposal: Proposal }) | undefined;
  let nearMiss: { proposal: Proposal; trial: Trial } | undefined;
  let refused: string | undefined;
  for (const proposal of fixer.propose(finding, before.analysis)) {
    if (isObstacle(proposal)) {
      obstacles.push(proposal.obstacle);
      continue;
    }
    allowance.trials--;
    const result = prove(proposal, finding, before, fixer.kind);
    if (isObstacle(result)) {
      refused ??= `"${proposal.title}" ${result.obstacle}.`;
      if (result.trial) nearMiss ??= { proposal, trial: result.trial };
    } else if (result.complete) {
      return { ...result, proposal };
    } else if ((result.fix.stallsAfter ?? 0) < (best?.fix.stallsAfter ?? Infinity)) {
      best = { ...result, proposal };
    }
    if (--trials === 0 || allowance.trials < 1) break;
  }
  best ??= nearMiss && followedUp(nearMiss.proposal, nearMiss.trial, fixer, search);
  if (!best && refused !== undefined) obstacles.push(refused);
  return best;
}

/** Caching a range may uncover a collision, and blocks fit only once the rows are padded. */
function followedUp(
  first: Proposal,
  trial: Trial,
  fixer: Fixer,
  { finding, before, followers, allowance }: Search,
): (Proof & { proposal: Proposal }) | undefined {
  const cured = trial.carried(finding);
  const left = trial.findings.filter(
    (other) => other.rule === cured.rule && isAboutTheSame(other, cured),
  );
  // What one layout left, another was free to try.
  if (left.length > 0 && fixer.kind !== 'code') return undefined;
  const [raised, ...more] = new Set([...left, ...trial.fresh]);
  if (!finding.stalls || !raised?.stalls || more.length > 0) return undefined;
  const fitting = followers.filter(
    (other) => other.kind !== 'code' && other.rules.includes(raised.rule),
  );
  for (const follower of fitting) {
    const second = bestOf(follower, {
      finding: raised,
      before: trial,
      obstacles: [],
      allowance,
      followers: [],
    })?.proposal;
    if (!second) continue;
    const proposal = {
      title: `${first.title}, and ${second.title[0].toLowerCase()}${second.title.slice(1)}`,
      edits: composed(before.analysis.sources, first.edits, second.edits, trial.analysis.sources),
    };
    const result = prove(proposal, finding, before, fixer.kind);
    if (!isObstacle(result)) return { ...result, proposal };
  }
  return undefined;
}
