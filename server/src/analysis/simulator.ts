import type { Device } from '#simcore/devices/device';
import type { DramSystem } from '#simcore/dram/system';
import type { Binding } from '#simcore/program/run';
import { createHash } from 'node:crypto';
import type { Entry } from '../access/model';
import type { Layout } from '../linker/placement/layout';
import type { Settings } from '../project/settings';
import type { EntryRun, KnownSetup } from './analysis';
import type { Memo } from './memo';
import { throwIfCancelled, type AnalysisOptions } from './options';
import { runJob, type Job, type Simulation } from './parallel/job';
import { attributeRows, type Scopes } from './scopes';
import { setupAfter } from './setup';

/** Accesses simulated in full for one entry before the engine starts to sample. */
const ENTRY_BUDGET = 3_000_000;
/** A bundled driver library has hundreds of functions that nothing calls; they share less. */
const MINOR_ENTRY_BUDGET = 200_000;
const FEW_ENTRIES = 8;
/** Past this many entries, each gets a quarter. Steps, so that an edit seldom changes a budget. */
const MANY_ENTRIES = 32;
/** For a long entry that is run again, to try a fix, or only to see if another link has a finding. */
const BRIEF_BUDGET = 800_000;
export const VARIATION_BUDGET = 250_000;
/** A search makes dozens of sketches, and only their ranking matters. */
const SKETCH_BUDGET = 300_000;
/** For a first answer to an edit. Most findings already show in a few iterations of each loop. */
export const DRAFT_BUDGET = 40_000;

export interface SimulatorInputs {
  device: Device;
  dram: DramSystem;
  settings: Settings;
  scopes: Scopes;
  options: AnalysisOptions;
  memo: Memo<Simulation>;
  /** Called now and then during a run. */
  meanwhile?: () => void;
  /** Called before a run that is not kept from before. */
  beforeRun?: (entry: Entry, budget: number) => void;
  /** Only in a draft: picks the runs that get its small budget in place of this one. */
  isCutShort?: (entry: Entry, budget: number) => boolean;
}

/** Runs an entry, unless an earlier run had the same program, addresses and set-up. */
export function simulate(
  inputs: SimulatorInputs,
  entry: Entry,
  layout: Layout,
  start: KnownSetup,
  briefBudget = BRIEF_BUDGET,
): EntryRun {
  const { device, options, memo } = inputs;
  throwIfCancelled(options);
  const { key, job } = keyedJob(inputs, entry, layout, start, briefBudget);
  const poll = (): void => {
    throwIfCancelled(options);
    inputs.meanwhile?.();
  };
  if (!memo.has(key)) inputs.beforeRun?.(entry, job.budget);
  const simulation = memo.get(key, () =>
    told(options, options.pool?.take(key, poll) ?? runJob(job, poll)),
  );
  const setup = setupAfter(start, device, simulation.record.changes);
  const attribution = attributeRows(inputs.scopes, entry, simulation.record);
  return { entry, layout, start, setup, ...simulation, ...attribution };
}

/** Lets another thread start on a run that `simulate` is likely to be asked for. */
export function simulateAhead(
  inputs: SimulatorInputs,
  entry: Entry,
  layout: Layout,
  start: KnownSetup,
): void {
  const { key, job } = keyedJob(inputs, entry, layout, start, BRIEF_BUDGET);
  if (!inputs.memo.has(key)) inputs.options.pool?.offer(key, job);
}

function keyedJob(
  inputs: SimulatorInputs,
  entry: Entry,
  layout: Layout,
  start: KnownSetup,
  briefBudget: number,
): { key: string; job: Job } {
  const { device, dram, settings, options } = inputs;
  const binding = bindingOf(layout, device);
  const addresses = entry.program.symbols.map((id) => {
    const extent = binding.symbols.get(id);
    return [extent?.address, extent?.size];
  });
  const { stack, heap, assumedBuffersLike } = binding;
  const machine = [
    digestOfShared(device),
    digestOfShared(dram),
    // How well the set-up is known does not change a run.
    { ...start, uncertain: undefined, assumption: undefined },
    settings.cache,
    settings.cacheable,
  ];
  const subject = digest([entry.fingerprint, addresses, stack, heap, assumedBuffersLike, machine]);
  const usual = budgetOf(inputs, entry);
  const isBrief = options.brief?.has(entry.function) && !inputs.memo.has(`${usual} ${subject}`);
  const allowed = isBrief ? Math.min(briefBudget, usual) : usual;
  const budget = inputs.isCutShort?.(entry, usual) ? DRAFT_BUDGET : allowed;
  return { key: `${budget} ${subject}`, job: jobOf(inputs, entry, binding, start, budget) };
}

export function longEntriesOf(runs: EntryRun[]): Set<string> {
  const long = runs.filter(
    ({ record }) => record.steps > BRIEF_BUDGET / 2 || record.sampled.length > 0,
  );
  return new Set(long.map(({ entry }) => entry.function));
}

/** A short run at other addresses. It is neither kept nor tied to the source. */
export function sketch(
  inputs: SimulatorInputs,
  { entry, layout, start }: EntryRun,
  rebind: (binding: Binding) => Binding,
): Simulation {
  throwIfCancelled(inputs.options);
  const budget = Math.min(SKETCH_BUDGET, budgetOf(inputs, entry));
  const job = jobOf(inputs, entry, rebind(bindingOf(layout, inputs.device)), start, budget);
  const simulation = runJob(job, () => throwIfCancelled(inputs.options));
  return told(inputs.options, simulation);
}

function told({ onSimulated }: AnalysisOptions, simulation: Simulation): Simulation {
  onSimulated?.(simulation.record.steps);
  return simulation;
}

function jobOf(
  { device, dram, settings }: SimulatorInputs,
  { program }: Entry,
  binding: Binding,
  setup: KnownSetup,
  budget: number,
): Job {
  return { program, binding, device, dram, setup, settings, budget };
}

function budgetOf({ options, scopes }: SimulatorInputs, { kind }: Entry): number {
  if (options.exact) return Infinity;
  const isMinor =
    kind === 'forced' || (kind === 'uncalled' && scopes.model.entries.length > FEW_ENTRIES);
  const share = kind !== 'main' && scopes.model.entries.length > MANY_ENTRIES ? 1 / 4 : 1;
  return share * (isMinor ? MINOR_ENTRY_BUDGET : ENTRY_BUDGET);
}

export function bindingOf(layout: Layout, device: Device): Binding {
  const onChip = device.memory.find(({ kind }) => kind === 'l2');
  return {
    symbols: layout.symbols,
    stack: { address: layout.stack.address, size: layout.stack.size },
    heap: { address: layout.heap.address, size: layout.heap.size },
    // The best case: an unknown buffer should not bring stalls that it may not have.
    assumedBuffersLike: onChip?.origin ?? layout.stack.address,
  };
}

const sharedDigests = new WeakMap<object, string>();

function digestOfShared(value: object): string {
  const known = sharedDigests.get(value) ?? digest(value);
  sharedDigests.set(value, known);
  return known;
}

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64');
}
