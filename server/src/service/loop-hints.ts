import type { Analysis, Estimate } from '../analysis/analysis';
import { cyclesOf, stallsOf } from '../analysis/counts';
import { estimateOf, sharesOf } from '../analysis/estimates';
import { percent, roughly } from '../analysis/wording';

/** A short plain-text label to show after a loop's header. */
export interface LoopHint {
  offset: number;
  label: string;
}

/** A loop that was not understood gets no hint, rather than a zero. */
export function loopHints(analysis: Analysis, file: string): LoopHint[] {
  return analysis.loops
    .filter(({ site }) => site.span.file === file)
    .map((loop) => ({
      offset: loop.site.span.end,
      label: labelOf(estimateOf(analysis, sharesOf(analysis.runs, loop))),
    }));
}

function labelOf({ first, confidence }: Estimate): string {
  const stalls = stallsOf(first);
  const figure = `≈ ${roughly(stalls)} stall cycles (${percent(stalls, cyclesOf(first))})`;
  return confidence === 'assumed' ? `${figure}, assumed` : figure;
}
