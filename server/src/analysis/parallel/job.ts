import type { CacheSetup } from '#simcore/devices/cache-setup';
import type { Device } from '#simcore/devices/device';
import type { DramSystem } from '#simcore/dram/system';
import { readRun, type Counts, type RunOptions } from '#simcore/engine/run-program';
import type { AccessProgram } from '#simcore/program/program';
import type { Binding, RunRecord } from '#simcore/program/run';
import type { Settings } from '../../project/settings';
import type { Measurement } from '../analysis';
import { countTableOf } from '../counts';
import { isOverridden } from '../setup';

/** One run, as plain data that can cross to another thread. */
export interface Job {
  program: AccessProgram;
  binding: Binding;
  device: Device;
  dram: DramSystem;
  setup: CacheSetup;
  settings: Settings;
  budget: number;
}

/** What a run gives that does not depend on where the source text stands. */
export interface Simulation {
  record: RunRecord;
  first: Measurement;
  steady?: Measurement;
}

export function runJob(
  { program, binding, settings, ...machine }: Job,
  poll: () => void,
): Simulation {
  const options: RunOptions = {
    ...machine,
    ignores: (change) => isOverridden(change, settings),
    poll,
  };
  return readRun(program, binding, options, ({ first, steady, ...record }) => ({
    record,
    first: measured(first),
    steady: steady && measured(steady),
  }));
}

function measured({ counts, pairs }: Counts): Measurement {
  return { ...countTableOf(counts), pairs };
}
