import type { GuessKind, RunRecord } from '#simcore/program/run';
import type { Analysis } from '../../analysis/analysis';
import { sum } from '../../linker/placement/piece';
import type { Span } from '../../project/source';

/** These decide whether an allocation runs, how often, and for how many bytes. */
const STEERING_GUESSES: GuessKind[] = ['trips', 'branch', 'value', 'limit'];
/** The most that a header and rounding add to a block. */
const BLOCK_OVERHEAD = 16;

export interface RefusedAllocation {
  span: Span;
  bytes: number;
  /** A heap that would serve every request of the run. */
  sufficient: number;
}

/** The first request that the heap could not serve when `main` was run, unless a guess led to it. */
export function refusedAllocation({ runs, model, link }: Analysis): RefusedAllocation | undefined {
  const record = runs.find(({ entry }) => entry.kind === 'main')?.record;
  const first = record?.failedAllocations.at(0);
  if (!record || !first) return undefined;
  const releases = [...link.program.functions.values()].some(({ references }) =>
    references.some((id) => id === 'free' || id === 'realloc'),
  );
  const allocating = allocatingContexts(record);
  // A guess anywhere may have passed over a release.
  const isGuessed = record.guesses.some(
    ({ kind, context }) => STEERING_GUESSES.includes(kind) && (releases || allocating.has(context)),
  );
  const site = model?.sitesOf(record.contexts[first.context].function)[first.site];
  if (isGuessed || !site) return undefined;
  const unserved = sum(
    record.failedAllocations,
    ({ bytes, times }) => times * (bytes + BLOCK_OVERHEAD),
  );
  return { span: site.span, bytes: first.bytes, sufficient: record.heapPeak + unserved };
}

/** The contexts that allocate, and their callers. */
function allocatingContexts({ objects, failedAllocations, contexts }: RunRecord): Set<number> {
  const served = objects.flatMap((object) => (object.kind === 'heap' ? object.place : []));
  const found = new Set([...served, ...failedAllocations].map(({ context }) => context));
  for (const context of found) found.add(contexts[context].caller?.context ?? context);
  return found;
}
