import type { Progress } from '../../analysis/options';
import type { TextEdit } from '../../project/source';
import { SEVERITIES, type Finding, type RuleId } from '../../rules/finding';
import { isObstacle, type Fix, type Fixer, type Proposal } from '../fix';
import { remedyFor } from '../remedy';
import { strayAccess } from '../safety/stray-access';
import { composed } from '../text/compose';
import {
  analysedAfter,
  bytesAdded,
  hazardOf,
  titled,
  totalsOf,
  trialOf,
  type Checked,
} from '../trial';
import { jointProposals } from './joint-plan';

/** Each step removes a finding or saves cycles, so this is only reached by a project with as many. */
const MAX_STEPS = 200;
/** A step that cures no finding must save as much as a finding needs to be raised. */
const MIN_SHARE_OF_CYCLES = 0.05;
const MIN_CYCLES_SAVED = 200;
/** The fix of one finding is easier to review than a joint plan, and wins unless that saves this much more. */
const MIN_ADVANTAGE = 0.03;

/** How many times more trials a finding gets here than while the user types. */
const PATIENCE = 3;

export interface OptimiseOptions {
  /** Only the fixes of these rules, code fixes included. By default, every layout fix and a joint search. */
  rules?: readonly RuleId[];
  onProgress?: (progress: Progress) => void;
}

export interface Optimisation {
  /** In the order in which they were made; the figures of each follow on from the one before. */
  steps: Omit<Fix, 'edits'>[];
  /** All steps together, as edits to the sources as they are now. */
  edits: TextEdit[];
  result: Checked;
}

interface Step {
  fix: Fix;
  after: Checked;
}

/** Applies proven fixes in memory until none is left, so that a second run finds nothing to do. */
export function optimise(
  start: Checked,
  allFixers: readonly Fixer[],
  options: OptimiseOptions = {},
): Optimisation {
  const fixers = options.rules ? allFixers : allFixers.filter(({ kind }) => kind !== 'code');
  const optimisation: Optimisation = { steps: [], edits: [], result: start };
  // Findings without a fix are passed over until nothing else is left, and then tried once more.
  const hopeless = new Set<string>();
  while (optimisation.steps.length < MAX_STEPS) {
    const now = optimisation.result;
    const passedOver = new Set(hopeless);
    const isOpen = (finding: Finding): boolean => !passedOver.has(identityOf(finding));
    const search = { now, fixers, hopeless, ...options };
    const single = firstFix(now.findings.filter(isOpen), search);
    const step =
      betterOf(single, search) ??
      firstFix(
        now.findings.filter((each) => !isOpen(each)),
        search,
      );
    if (!step) break;
    const { edits, ...summary } = step.fix;
    optimisation.edits = composed(
      start.analysis.sources,
      optimisation.edits,
      edits,
      now.analysis.sources,
    );
    optimisation.steps.push(summary);
    optimisation.result = step.after;
  }
  return optimisation;
}

interface Search extends OptimiseOptions {
  now: Checked;
  fixers: readonly Fixer[];
  hopeless: Set<string>;
}

/** What keeps the program from linking comes first, then what stalls most. */
function firstFix(
  findings: Finding[],
  { now, fixers, hopeless, rules, onProgress }: Search,
): Step | undefined {
  const ranked = findings
    .filter(
      ({ rule, stalls }) => rules?.some((id) => id === rule || stalls?.covers.includes(id)) ?? true,
    )
    .sort(
      (a, b) =>
        Number(a.stalls !== undefined) - Number(b.stalls !== undefined) ||
        SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
        (b.stalls?.avoidable ?? 0) - (a.stalls?.avoidable ?? 0),
    );
  for (const [done, finding] of ranked.entries()) {
    onProgress?.({ stage: 'proving fixes for', subject: finding.rule, done, total: ranked.length });
    const [fix] = remedyFor(finding, now, fixers, PATIENCE).fixes;
    if (fix) return { fix, after: trialOf(fix.edits, now, now.analysis.afterEdits(fix.edits)) };
    hopeless.add(identityOf(finding));
  }
  return undefined;
}

function betterOf(single: Step | undefined, { now, rules, onProgress }: Search): Step | undefined {
  if (rules || (single && single.fix.stallsAfter === undefined)) return single;
  const onStep = (done: number, total: number): void =>
    onProgress?.({ stage: 'searching', subject: 'layouts', done, total });
  const toBeat = single ? costOf(single.after) * (1 - MIN_ADVANTAGE) : Infinity;
  for (const proposal of jointProposals(now, onStep)) {
    const joint = provenStep(proposal, now);
    if (joint) return costOf(joint.after) < toBeat ? joint : single;
  }
  return single;
}

/** Unlike a quick fix, a step may leave a finding that it has made smaller. */
function provenStep(proposal: Proposal, now: Checked): Step | undefined {
  const before = now.analysis;
  const analysis = analysedAfter(proposal.edits, before);
  if (isObstacle(analysis) || (hazardOf(before, analysis) ?? strayAccess(before, analysis)))
    return undefined;
  const after = trialOf(proposal.edits, now, analysis);
  const cycles = totalsOf(before, 'first').cycles + totalsOf(before, 'steady').cycles;
  const curesSome = after.findings.length < now.findings.length;
  const needed = curesSome ? 1 : Math.max(2 * MIN_CYCLES_SAVED, MIN_SHARE_OF_CYCLES * cycles);
  if (after.fresh.length > 0 || costOf(now) - costOf(after) < needed) return undefined;
  const [stallsBefore, stallsAfter] = [before, analysis].map(
    (each) => totalsOf(each, 'first').stalls,
  );
  const bytes = bytesAdded(before, analysis);
  const title = titled(proposal, stallsBefore, stallsAfter, bytes);
  return {
    fix: { title, edits: proposal.edits, kind: 'layout', stallsBefore, stallsAfter, bytes },
    after,
  };
}

/** The first pass and a later one count alike. */
function costOf({ analysis }: Checked): number {
  return totalsOf(analysis, 'first').stalls + totalsOf(analysis, 'steady').stalls;
}

/** Survives the edits of other steps, which move the text. */
function identityOf({ rule, span, symbols }: Finding): string {
  return JSON.stringify([rule, span.file, symbols.toSorted()]);
}
