import {
  comparePolicies,
  type DramReport,
  replay,
  type ReplayOptions,
} from '#simcore/dram/replay/replay';
import type { DramSettings } from '#simcore/dram/settings';
import { DramInputError, type DramSystem, dramSystem } from '#simcore/dram/system';
import type { TraceFormatName } from '#simcore/dram/trace/formats';
import { TraceReader } from '#simcore/dram/trace/reader';
import { InputError } from '../../project/errors';

/** The memory of the C6678 EVM, with the data sheet's timings. */
export const DEFAULT_DEVICE = 'ddr3-1333';

export interface Trace {
  /** For messages, and to tell a `.rstl` file from a `.stl`. */
  name: string;
  /** A comparison reads the trace once for each policy. */
  open(): AsyncIterable<string>;
}

export interface TraceOptions extends ReplayOptions {
  /** A memory part such as `ddr3-1600`, or a target for its usual board. */
  device?: string;
  settings?: DramSettings;
  /** Told from each trace's first line if absent. */
  traceFormat?: TraceFormatName;
}

/** Replays traces, each as one master or thread, in constant memory. */
export function replayTraces(
  traces: readonly Trace[],
  options: TraceOptions = {},
): Promise<DramReport> {
  return onSystem(options, (system) =>
    replay(system, () => openAll(traces, options.traceFormat), options),
  );
}

/** Replays the traces under TI's controller and under every what-if. */
export function compareOnTraces(
  traces: readonly Trace[],
  options: TraceOptions = {},
): Promise<DramReport[]> {
  return onSystem(options, (system) =>
    comparePolicies(system, () => openAll(traces, options.traceFormat), options),
  );
}

async function onSystem<T>(
  options: TraceOptions,
  work: (system: DramSystem) => Promise<T>,
): Promise<T> {
  try {
    return await work(dramSystem(options.device ?? DEFAULT_DEVICE, options.settings));
  } catch (error) {
    throw error instanceof DramInputError ? new InputError(error.message, { cause: error }) : error;
  }
}

async function openAll(
  traces: readonly Trace[],
  format: TraceFormatName | undefined,
): Promise<TraceReader[]> {
  const readers: TraceReader[] = [];
  try {
    for (const trace of traces)
      readers.push(await TraceReader.open(trace.name, trace.open(), format));
    return readers;
  } catch (error) {
    await Promise.all(readers.map((reader) => reader.close()));
    throw error;
  }
}
