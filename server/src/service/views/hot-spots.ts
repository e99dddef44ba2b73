import { Counter } from '#simcore/cache/tally';
import type { Analysis, Scope } from '../../analysis/analysis';
import { cyclesOf, stallsOf, type Counts } from '../../analysis/counts';
import { estimateOf, sharesOf, type Share } from '../../analysis/estimates';
import { nameOfSymbol } from '../../analysis/objects';
import { innermostLoop } from '../../analysis/scopes';
import { sum } from '../../linker/placement/piece';
import type { Finding } from '../../rules/finding';
import { CAUSES } from '../hover/figures';
import { lastLineOf, placeOf, wholeLoop } from '../places';
import type { HotSpot } from './view-data';

/** Stalls that another layout, order or set-up could save. They do not overlap. */
const AVOIDABLE = [
  Counter.capacityStalls,
  Counter.conflictStalls,
  Counter.bankStalls,
  Counter.l1pCapacityStalls,
  Counter.l1pConflictStalls,
  Counter.uncachedStalls,
  Counter.tlbRepeatStalls,
];

export function hotSpotsOf(analysis: Analysis, findings: readonly Finding[]): HotSpot[] {
  return [...loopsById(analysis)]
    .map(([id, loop]) => ({ id, ...hotSpotOf(analysis, loop, findingsOn(loop, findings)) }))
    .sort((a, b) => b.avoidable - a.avoidable || b.stalls - a.stalls);
}

/** Unlike an offset, an id survives edits that add or remove no loop in the function. */
export function loopsById({ loops, project }: Analysis): Map<string, Scope> {
  const seen = new Map<string, number>();
  return new Map(
    loops.map((loop) => {
      const ordinal = seen.get(loop.function) ?? 0;
      seen.set(loop.function, ordinal + 1);
      return [`${loop.function.replace(`${project.root}/`, '')}#${ordinal}`, loop];
    }),
  );
}

/** The performance findings that stand on a loop's header. */
export function findingsOn({ site }: Scope, findings: readonly Finding[]): Finding[] {
  return findings.filter(
    ({ span, stalls }) => stalls && span.file === site.span.file && span.start === site.span.start,
  );
}

function hotSpotOf(analysis: Analysis, loop: Scope, findings: Finding[]): Omit<HotSpot, 'id'> {
  const { first, confidence } = estimateOf(analysis, ownShares(analysis, loop));
  const stalls = stallsOf(first);
  return {
    function: nameOfSymbol(analysis, loop.function),
    place: placeOf(analysis, loop.site.span),
    lastLine: lastLineOf(analysis, wholeLoop(analysis, loop)),
    stalls: Math.round(stalls),
    avoidable: Math.round(Math.min(stalls, avoidableOf(first, findings))),
    cycles: Math.round(cyclesOf(first)),
    causes: CAUSES.map(([cause, of]) => ({ cause, stalls: Math.round(of(first)) })).filter(
      (part) => part.stalls > 0,
    ),
    confidence,
    findings: findings.map(({ rule, message }) => ({ rule, message })),
  };
}

function ownShares({ runs }: Analysis, loop: Scope): Share[] {
  return sharesOf(runs, loop).map(({ run, rows }) => ({
    run,
    rows: rows.filter((row) => innermostLoop(run.rows[row])?.key === loop.key),
  }));
}

/** A rule may know of more, such as stores that could merge or DRAM rows that could stay open. */
function avoidableOf(counts: Counts, findings: readonly Finding[]): number {
  const byClass = sum(AVOIDABLE, (counter) => counts[counter]);
  return Math.max(
    byClass,
    sum(findings, ({ stalls }) => stalls?.avoidable ?? 0),
  );
}
