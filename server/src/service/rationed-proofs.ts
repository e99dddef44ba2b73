import type { Remedy } from '../fixes/remedy';
import { isAtLeast, type Finding } from '../rules/finding';

/** Simulated steps after which a report proves no more fixes for warnings: about half a minute. */
const STEPS_FOR_WARNINGS = 120_000_000;
/** A note rests on a guess, so its fix is not worth as long a wait. */
const STEPS_FOR_NOTES = 20_000_000;

export interface Prover {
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
      const isAffordable = prover.steps() - start < rationOf(finding);
      return [finding, isAffordable ? prover.remedy(finding, done) : untried(finding)];
    }),
  );
}

function rationOf({ severity, stalls }: Finding): number {
  // A wrong result or a failed link always gets its fix.
  if (!stalls || severity === 'error') return Number.MAX_SAFE_INTEGER;
  return isAtLeast(severity, 'warning') ? STEPS_FOR_WARNINGS : STEPS_FOR_NOTES;
}

function untried({ rule }: Finding): Remedy {
  const whyNone = `None was tried, as costlier findings used up the work allowed. \`stallscope fix --rule ${rule}\` tries them.`;
  return { fixes: [], whyNone };
}
