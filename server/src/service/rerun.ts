import type { Device } from '#simcore/devices/device';
import type { Analysis, EntryRun } from '../analysis/analysis';
import { Memo } from '../analysis/memo';
import type { AnalysisOptions } from '../analysis/options';
import { Scopes } from '../analysis/scopes';
import type { Simulation } from '../analysis/parallel/job';
import { simulate } from '../analysis/simulator';
import type { Settings } from '../project/settings';

/** Runs an entry again on other hardware. `cache` overrides the sizes that the program sets up. */
export type Rerun = (run: EntryRun, device: Device, cache?: Settings['cache']) => EntryRun;

/** Keeps to the budget even for an exact analysis, and makes each distinct run once. */
export function rerunner(analysis: Analysis, { isCancelled }: AnalysisOptions): Rerun {
  const { model, target, project } = analysis;
  if (!model || !target) return (run) => run;
  const shared = {
    dram: target.dram,
    scopes: new Scopes(model),
    options: { isCancelled },
    memo: new Memo<Simulation>(),
  };
  return (run, device, cache) => {
    const settings = { ...project.settings, cache: { ...project.settings.cache, ...cache } };
    const start = { ...run.start, ...cache };
    return simulate({ ...shared, device, settings }, run.entry, run.layout, start);
  };
}
