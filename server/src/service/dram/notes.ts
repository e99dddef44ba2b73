import { Counter } from '#simcore/cache/tally';
import { constraintMeanings, constraints } from '#simcore/dram/device/protocol';
import type { Analysis, Estimate } from '../../analysis/analysis';
import type { Counts } from '../../analysis/counts';
import { slowdownsOf } from '../../analysis/dram/slowdowns';
import { count, counted, percent, roughly } from '../../analysis/wording';
import type { SymbolId } from '../../c/model';
import { slowdownSentence } from '../../rules/dram/interference';
import { code, md, paragraphs, type Markdown } from '../markdown';

/** What a loop or a function asks of the DRAM. With `functionId`, also what other cores may cost it. */
export function dramNote(
  analysis: Analysis,
  { first }: Estimate,
  functionId?: SymbolId,
): Markdown | undefined {
  if (first[Counter.dramRequests] < 1) return undefined;
  return paragraphs(
    md`**DRAM**: ${trafficOf(first)} ${limitOf(first)}${delaysOf(first)}`,
    functionId === undefined ? undefined : slowdownOf(analysis, functionId),
  );
}

function trafficOf(counts: Counts): string {
  const requests = counts[Counter.dramRequests];
  const writes = `${count(counts[Counter.dramWrites])} of them writes`;
  const hits = `${percent(counts[Counter.dramRowHits], requests)} find their row open`;
  const conflicts = `${percent(counts[Counter.dramRowConflicts], requests)} must close another`;
  return `${counted(requests, 'request')}, ${writes}; ${hits} and ${conflicts}.`;
}

function limitOf(counts: Counts): Markdown {
  const limited = Array.from(counts.subarray(Counter.dramLimits).subarray(0, constraints.length));
  const most = Math.max(...limited);
  if (most === 0) return md``;
  const constraint = constraints[limited.indexOf(most)];
  const share = percent(most, counts[Counter.dramRequests]);
  return md`The limiting constraint is ${code(constraint)} (${constraintMeanings[constraint]}), for ${share} of them.`;
}

function delaysOf(counts: Counts): string {
  const delays = [
    ['Row conflicts', counts[Counter.dramConflictStalls]],
    ['Bus turnarounds', counts[Counter.dramTurnaroundStalls]],
  ] as const;
  return delays
    .filter(([, stalls]) => stalls >= 1)
    .map(([cause, stalls]) => ` ${cause} cost about ${roughly(stalls)} of the stall cycles.`)
    .join('');
}

function slowdownOf(analysis: Analysis, functionId: SymbolId): string | undefined {
  const all = slowdownsOf(analysis);
  const worst = all
    .filter(({ peer, run }) => peer === undefined && run.entry.function === functionId)
    .sort((a, b) => b.bound.slowdown - a.bound.slowdown)
    .at(0);
  return worst && slowdownSentence(analysis, worst, all);
}
