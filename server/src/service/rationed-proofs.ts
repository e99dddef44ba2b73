import type { Remedy } from '../fixes/remedy';
import { isAtLeast, type Finding } from '../rules/finding';

/** Simulated steps after which a report proves no more fixes for warnings: about half a minute. */
const STEPS_FOR_WARNINGS = 120_000_000;
/** A note rests on a guess, so its fix is not worth as long a wait. */
const STEPS_FOR_NOTES = 20_000_000;
/** Some 100,000 lines. Beyond them each trial takes many seconds, and together they double the memory. */
const MOST_CHARACTERS = 2_500_000;
const UNLIMITED = Number.MAX_SAFE_INTEGER;

export interface Prover {
  /** The length of the project's functions. */
  characters: number;
  remedy(finding: Finding, done: number): Remedy;
  /** All steps simulated so far. */
  steps(): number;
}

/** Each proof runs the program again, so a report proves the costliest findings' fixes, then stops. */
export function rationedProofs(findings: readonly Finding[], prover: Prover): Map<Finding, Remedy> {
  const start = prover.steps();
  const ranked = findings.toSorted(
    (a, b) => rationOf(b) - rationOf(a) || (b.stalls?.avoidable ?? 0) - (a.stalls?.avoidable ?? 0),
  );
  return new Map(
    ranked.map((finding, done) => {
      if (prover.characters > MOST_CHARACTERS && rationOf(finding) < UNLIMITED)
        return [finding, untried(finding, 'the project is too large to analyse for every fix')];
      if (prover.steps() - start >= rationOf(finding))
        return [finding, untried(finding, 'costlier findings used up the work allowed')];
      return [finding, prover.remedy(finding, done)];
    }),
  );
}

function rationOf({ severity, stalls }: Finding): number {
  // A wrong result or a failed link gets its fix whatever that costs.
  if (!stalls || severity === 'error') return UNLIMITED;
  return isAtLeast(severity, 'warning') ? STEPS_FOR_WARNINGS : STEPS_FOR_NOTES;
}

function untried({ rule }: Finding, reason: string): Remedy {
  const whyNone = `None was tried, as ${reason}. \`stallscope fix --rule ${rule}\` tries them.`;
  return { fixes: [], whyNone };
}
