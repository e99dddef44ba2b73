import type { Analysis, Scope } from './analysis';
import { controls } from './core-plans';
import { runEntries, runRoots, type EntryResults, type Work } from './run-entries';
import { DRAFT_BUDGET } from './simulator';
import type { Workload } from './workload';

/** With more, an entry takes longer to compile than to run, so a draft would come little sooner. */
const MOST_DRAFTED_FUNCTIONS = 2000;

type AnalysisOf = (results: EntryResults, from: Work) => Analysis;

/**
 * Runs the entries that reach the visible file, then the rest. Where it pays, a draft comes before
 * the former, and a preview after.
 */
export function runVisibleFirst(
  work: Work,
  workload: Workload,
  analysisOf: AnalysisOf,
): EntryResults {
  const { visible } = work.options;
  if (!visible) {
    const results = runEntries(work);
    workload.learn(results.runs);
    return results;
  }
  const { model } = work.scopes;
  const isFirstCheck = !workload.hasLearnt;
  let [hasDrafted, hasPreviewed, hasSimulated] = [false, false, false];
  const previewIfLong = (results: EntryResults): void => {
    if (hasPreviewed || !workload.isNoticeable) return;
    hasPreviewed = true;
    visible.onPreview({ ...analysisOf(results, work), pendingSymbols: symbolsOf(work, results) });
  };

  const only = model.functionsReaching(visible.file);
  workload.reset();
  const draftIfLong: Work['beforeRun'] = (entry, budget) => {
    hasSimulated = true;
    workload.expect(entry, budget);
    if (hasDrafted || !workload.isLong) return;
    hasDrafted = true;
    if (entry.program.functions.length > MOST_DRAFTED_FUNCTIONS) return;
    const draft = draftOf({ ...work, only }, workload, analysisOf);
    if (draft) visible.onDraft(draft);
  };
  const first = runEntries({ ...work, only, beforeRun: draftIfLong });
  workload.reset();
  const beforeRun: Work['beforeRun'] = (entry, budget) => {
    hasSimulated = true;
    workload.expect(entry, budget);
    previewIfLong(first);
  };
  const all = first.postponed.length > 0 ? runEntries({ ...work, beforeRun }) : first;
  workload.learn(all.runs);

  // The coherence check comes next, and runs the program again if that has changed.
  if (hasSimulated && model.entries.some(controls)) {
    workload.reset();
    for (const { record } of all.runs) workload.expectSteps(record.steps);
    // The other files have had no answer yet, and the earlier preview did not speak of them.
    if (isFirstCheck) hasPreviewed = false;
    previewIfLong(all);
  }
  return all;
}

/** The first draft of a project covers all its entries. Undefined if they turn out to be short. */
function draftOf(work: Work, workload: Workload, analysisOf: AnalysisOf): Analysis | undefined {
  const { hasLearnt } = workload;
  const drafting: Work = {
    ...work,
    only: hasLearnt ? work.only : undefined,
    isCutShort: (entry, budget) => workload.isLongAlone(entry, budget),
    // Other threads would still be at work when the draft is done.
    options: { ...work.options, pool: undefined, onProgress: undefined },
  };
  const results = runRoots(drafting);
  const isShort = !hasLearnt && results.runs.every(({ record }) => record.steps <= DRAFT_BUDGET);
  if (isShort) return undefined;
  const loops = loopsRun(work, results);
  return {
    ...analysisOf({ ...results, loops }, drafting),
    pendingSymbols: symbolsOf(work, results),
  };
}

function loopsRun({ scopes }: Work, { runs }: EntryResults): Scope[] {
  const functions = new Set(runs.flatMap(({ record }) => record.contexts.map((it) => it.function)));
  return [...functions]
    .flatMap((id) => [...scopes.of(id).values()])
    .filter(({ key, site }) => site.kind === 'loop' && runs.some(({ rowsOf }) => rowsOf.has(key)));
}

function symbolsOf({ scopes: { model } }: Work, { postponed }: EntryResults): Set<string> {
  const entries = new Map(model.entries.map((entry) => [entry.function, entry]));
  return new Set(
    postponed.flatMap((id) => (entries.get(id) ?? model.forcedEntry(id)).program.symbols),
  );
}
