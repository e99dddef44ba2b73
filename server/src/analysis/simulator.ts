import type { Device } from '#simcore/devices/device';
import type { DramSystem } from '#simcore/dram/system';
import { runProgram } from '#simcore/engine/run-program';
import type { Binding, RunRecord } from '#simcore/program/run';
import { createHash } from 'node:crypto';
import type { Entry } from '../access/model';
import type { Layout } from '../linker/placement/layout';
import type { Settings } from '../project/settings';
import type { EntryRun, KnownSetup, Measurement } from './analysis';
import type { Memo } from './memo';
import { throwIfCancelled, type AnalysisOptions } from './options';
import { attributeRows, type Scopes } from './scopes';
import { isOverridden, setupAfter } from './setup';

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

/** What a run gives that does not depend on where the source text stands. */
export interface Simulation {
  record: RunRecord;
  first: Measurement;
  steady?: Measurement;
}

export interface SimulatorInputs {
  device: Device;
  dram: DramSystem;
  settings: Settings;
  scopes: Scopes;
  options: AnalysisOptions;
  memo: Memo<Simulation>;
}

/** Runs an entry, unless an earlier run had the same program, addresses and set-up. */
export function simulate(
  inputs: SimulatorInputs,
  entry: Entry,
  layout: Layout,
  start: KnownSetup,
  briefBudget = BRIEF_BUDGET,
): EntryRun {
  const { device, dram, settings, options } = inputs;
  throwIfCancelled(options);
  const binding = bindingOf(layout, device);
  const addresses = entry.program.symbols.map((id) => {
    const extent = binding.symbols.get(id);
    return [extent?.address, extent?.size];
  });
  const { stack, heap, assumedBuffersLike } = binding;
  const machine = [
    digestOfShared(device),
    digestOfShared(dram),
    start,
    settings.cache,
    settings.cacheable,
  ];
  const subject = digest([entry.fingerprint, addresses, stack, heap, assumedBuffersLike, machine]);
  const usual = budgetOf(inputs, entry);
  const isBrief = options.brief?.has(entry.function) && !inputs.memo.has(`${usual} ${subject}`);
  const budget = isBrief ? Math.min(briefBudget, usual) : usual;
  const key = `${budget} ${subject}`;

  const simulation = inputs.memo.get(key, () => run(inputs, entry, binding, start, budget));
  const setup = setupAfter(start, device, simulation.record.changes);
  const attribution = attributeRows(inputs.scopes, entry, simulation.record);
  return { entry, layout, start, setup, ...simulation, ...attribution };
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
  return run(inputs, entry, rebind(bindingOf(layout, inputs.device)), start, budget);
}

function run(
  { device, dram, settings, options }: SimulatorInputs,
  entry: Entry,
  binding: Binding,
  setup: KnownSetup,
  budget: number,
): Simulation {
  const { first, steady, ...record } = runProgram(entry.program, binding, {
    device,
    dram,
    setup,
    budget,
    ignores: (change) => isOverridden(change, settings),
    poll: () => throwIfCancelled(options),
  });
  return { record, first, steady };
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
