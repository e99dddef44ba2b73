import type { Analysis } from './analysis';
import { controls } from './core-plans';
import type { AnalysisOptions } from './options';
import { runEntries, runRoots, type EntryResults, type Work } from './run-entries';
import { DRAFT_BUDGET } from './simulator';
import type { Workload } from './workload';

/**
 * Runs the entries that reach the visible file, then the rest. Where it pays, a draft comes before
 * the former, and a preview after.
 */
export function runVisibleFirst(
  work: Work,
  workload: Workload,
  analysisOf: (results: EntryResults, from: Work) => Analysis,
): EntryResults {
  const { visible } = work.options;
  if (!visible) return runEntries(work);
  const { model } = work.scopes;
  let [hasDrafted, hasPreviewed, hasSimulated] = [false, false, false];
  const previewIfLong = (results: EntryResults): void => {
    if (hasPreviewed || !workload.isNoticeable) return;
    hasPreviewed = true;
    visible.onPreview({ ...analysisOf(results, work), pendingSymbols: symbolsOf(work, results) });
  };

  const only = model.functionsReaching(visible.file);
  const isCutShort = workload.isLongAlone.bind(workload);
  workload.reset();
  const draftIfLong: Work['beforeRun'] = (entry, budget) => {
    hasSimulated = true;
    workload.expect(entry, budget);
    if (hasDrafted || !workload.isLong) return;
    hasDrafted = true;
    const drafting = { ...work, only, isCutShort, options: alone(work.options) };
    const results = runRoots(drafting);
    // An entry that had never run may turn out to be short after all.
    if (workload.knows(entry) || results.runs.some(({ record }) => record.steps > DRAFT_BUDGET))
      visible.onDraft({
        ...analysisOf(results, drafting),
        pendingSymbols: symbolsOf(work, results),
      });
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
    previewIfLong(all);
  }
  return all;
}

/** Other threads and the progress bar would outlast a draft. */
function alone(options: AnalysisOptions): AnalysisOptions {
  return { ...options, pool: undefined, onProgress: undefined };
}

function symbolsOf({ scopes: { model } }: Work, { postponed }: EntryResults): Set<string> {
  const entries = new Map(model.entries.map((entry) => [entry.function, entry]));
  return new Set(
    postponed.flatMap((id) => (entries.get(id) ?? model.forcedEntry(id)).program.symbols),
  );
}
