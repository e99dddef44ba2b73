import type { Analysis } from './analysis';
import { controls } from './core-plans';
import { runEntries, type EntryResults, type Work } from './run-entries';
import type { Workload } from './workload';

/** Runs the entries that reach the visible file, then the rest, with a preview between if it pays. */
export function runVisibleFirst(
  work: Work,
  workload: Workload,
  analysisOf: (results: EntryResults) => Analysis,
): EntryResults {
  const { visible } = work.options;
  if (!visible) return runEntries(work);
  const { model } = work.scopes;
  let [hasPreviewed, hasSimulated] = [false, false];
  const previewIfLong = (results: EntryResults): void => {
    if (hasPreviewed || !workload.isNoticeable) return;
    hasPreviewed = true;
    visible.onPreview({ ...analysisOf(results), pendingSymbols: symbolsOf(work, results) });
  };

  const only = model.functionsReaching(visible.file);
  const first = runEntries({ ...work, only, beforeRun: () => (hasSimulated = true) });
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

function symbolsOf({ scopes: { model } }: Work, { postponed }: EntryResults): Set<string> {
  const entries = new Map(model.entries.map((entry) => [entry.function, entry]));
  return new Set(
    postponed.flatMap((id) => (entries.get(id) ?? model.forcedEntry(id)).program.symbols),
  );
}
