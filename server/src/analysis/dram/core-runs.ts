import { Counter } from '#simcore/cache/tally';
import type { Entry } from '../../access/model';
import { InputError } from '../../project/errors';
import type { Analysis, EntryRun } from '../analysis';
import { inferredPlans, statedPlans, type Simulated } from '../core-plans';
import { sumRows } from '../counts';
import { simulate, type SimulatorInputs } from '../simulator';

/** What one core does when it has the DRAM to itself. */
export interface CoreRun {
  core: number;
  run: EntryRun;
  /** The project of another core; absent for this one's. */
  peer?: Analysis;
}

/** A run for each core, or none where only one core is known to work. */
export function coreRunsOf(
  analysis: Simulated,
  peers: ReadonlyMap<number, Simulated>,
  inputs: SimulatorInputs,
): CoreRun[] {
  requirePeriodsOfCores(analysis);
  if (peers.size > 0) {
    const others = [...peers].flatMap(([core, peer]) =>
      busiestRun(peer).map((run) => ({ core, run, peer })),
    );
    const core = analysis.project.cores?.own ?? 0;
    return [...busiestRun(analysis).map((run) => ({ core, run })), ...others];
  }
  const isStated = analysis.project.settings.cores !== undefined;
  const plans = isStated ? statedPlans(analysis) : inferredPlans(analysis);
  if (plans.length < 2 || !mayUseDram(analysis)) return [];
  return plans.flatMap(({ core, threads }) => {
    const entries = isStated
      ? threads.map((id) => entryOf(analysis, id))
      : busiestRun(analysis).map(({ entry }) => entry);
    return entries.flatMap((entry) => runOn(core, entry, analysis, inputs));
  });
}

function runOn(
  core: number,
  entry: Entry,
  analysis: Simulated,
  inputs: SimulatorInputs,
): CoreRun[] {
  const known = analysis.runs.find((run) => run.entry === entry);
  const start = known?.start ?? analysis.setup;
  if (!start) return [];
  const asksCore = known?.record.guesses.some(({ kind }) => kind === 'value') ?? true;
  if (known && !asksCore) return [{ core, run: known }];
  // Eight cores must not cost eight times the analysis, so each gets the budget of a forced entry.
  const brief = { ...inputs, options: { ...inputs.options, exact: false } };
  const run = simulate(brief, { ...entry, kind: 'forced' }, analysis.layout, { ...start, core });
  return [{ core, run }];
}

function entryOf({ model }: Simulated, id: string): Entry {
  return model.entries.find((entry) => entry.function === id) ?? model.forcedEntry(id);
}

/** Of `main` and the tasks, the one that asks most of the DRAM. */
function busiestRun({ runs }: Analysis): EntryRun[] {
  const requestsOf = ({ first, rows }: EntryRun): number =>
    sumRows(first, rows.keys())[Counter.dramRequests];
  return runs
    .filter(({ entry: { kind } }) => kind === 'main' || kind === 'task' || kind === 'configured')
    .sort((a, b) => requestsOf(b) - requestsOf(a))
    .slice(0, 1);
}

function mayUseDram({ runs }: Simulated): boolean {
  return runs.some(({ first, rows }) => sumRows(first, rows.keys())[Counter.dramRequests] > 0);
}

function requirePeriodsOfCores({ project, target: { device } }: Simulated): void {
  const absent = Object.keys(project.settings.periods ?? {}).find(
    (core) => Number(core) >= device.cores,
  );
  if (absent === undefined) return;
  throw new InputError(`"periods.${absent}": the ${device.name} has no core ${absent}`);
}
