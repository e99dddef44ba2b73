import { Controller } from '../controller/controller';
import {
  type ControllerPolicy,
  policies,
  type PolicyName,
  policyNames,
} from '../controller/policies';
import { MAX_THREADS } from '../controller/request';
import type { RowCounts } from '../controller/statistics';
import type { IssuedCommand } from '../device/checker';
import { burstBytes, burstClocks } from '../device/protocol';
import { cpuCyclesPerClock, DramInputError, type DramSystem } from '../system';
import type { TraceRequest } from '../trace/formats';
import { type RecordSource, RequestList } from '../trace/reader';
import { type CacheCounts, SharedCache } from './cpu-caches';
import { CpuThread, ThreadAlignment } from './cpu-thread';
import { HistoryShortcut } from './history-shortcut';
import { type Pacing, RequestThread } from './request-thread';
import { runThreads } from './thread';

export interface ReplayOptions {
  /** `emif` by default. */
  policy?: PolicyName;
  /** These three replace a part of the policy. */
  mapping?: ControllerPolicy['mapping'];
  page?: ControllerPolicy['page'];
  refresh?: ControllerPolicy['refresh'];
  /** Each read waits for the one before it. */
  dependent?: boolean;
  /** For traces that count instructions; 1 by default. */
  cyclesPerInstruction?: number;
  /** Never answer from the history table. */
  exact?: boolean;
  /** Sees the whole schedule, which implies `exact`. */
  onCommand?: (command: IssuedCommand) => void;
}

/** Times are DRAM clocks. */
export interface DramReport extends RowCounts {
  requests: number;
  /** The end of the last data burst. */
  completionCycle: number;
  /** From entering the queue to the end of the data; 0 without reads. */
  avgReadLatency: number;
  maxReadLatency: number;
  reads: number;
  writes: number;
  activates: number;
  refreshes: number;
  turnarounds: number;
  rankSwitches: number;
  /** The share of clocks in which the data bus carried data. */
  busEfficiency: number;
  megabytesPerSecond: number;
  /** From the addresses alone: in the trace's order, with no refresh. */
  inOrder: RowCounts;
  device: string;
  policy: PolicyName;
  /** True if no TI device can be set up this way. */
  whatIf: boolean;
  confidence: 'exact' | 'extrapolated';
  /** For CPU traces. */
  caches?: CacheCounts;
}

/** Far beyond any real core; it keeps times finite. */
const MAX_CLOCKS_PER_INSTRUCTION = 1_000_000;

/** Gives the sources afresh at each call. The replay closes them. */
export type OpenSources = () => Promise<readonly RecordSource[]>;

/** Plays the sources together, each as a master or a thread of its own. */
export async function replay(
  system: DramSystem,
  open: OpenSources,
  options: ReplayOptions = {},
): Promise<DramReport> {
  const name = options.policy ?? 'emif';
  const policy = policyOf(policies[name], options);
  const pacing = {
    dependent: options.dependent ?? false,
    clocksPerInstruction: (options.cyclesPerInstruction ?? 1) / cpuCyclesPerClock(system),
  };
  if (!(pacing.clocksPerInstruction <= MAX_CLOCKS_PER_INSTRUCTION)) {
    throw new DramInputError(
      `An instruction may take at most ${MAX_CLOCKS_PER_INSTRUCTION} DRAM clocks; check the CPI and the CPU clock`,
    );
  }
  const sources = await open();
  try {
    checkSources(sources);
    const play = sources.some(({ format }) => format === 'cpu') ? playThroughCaches : playRequests;
    const run = await play(system, policy, sources, pacing, options);
    return { ...figuresOf(system, run), device: system.name, policy: name, whatIf: policy.whatIf };
  } finally {
    await Promise.all(sources.map((source) => source.close()));
  }
}

/** One report for each policy, TI's first. */
export async function comparePolicies(
  system: DramSystem,
  open: OpenSources,
  options: Omit<ReplayOptions, 'policy'> = {},
): Promise<DramReport[]> {
  const reports: DramReport[] = [];
  for (const policy of policyNames)
    reports.push(await replay(system, open, { ...options, policy }));
  return reports;
}

/** The same for requests held in memory, such as those of a loop. */
export function comparePoliciesOn(
  system: DramSystem,
  requests: readonly TraceRequest[],
  options: Omit<ReplayOptions, 'policy'> = {},
): Promise<DramReport[]> {
  return comparePolicies(system, async () => [new RequestList('loop', requests)], options);
}

function checkSources(sources: readonly RecordSource[]): void {
  if (sources.length === 0 || sources.length > MAX_THREADS) {
    throw new DramInputError(
      `A replay takes from 1 to ${MAX_THREADS} traces, not ${sources.length}`,
    );
  }
  const cpu = sources.find(({ format }) => format === 'cpu');
  const other = sources.find(({ format, isEmpty }) => format !== 'cpu' && !isEmpty);
  if (cpu !== undefined && other !== undefined) {
    throw new DramInputError(
      `${cpu.name} is a CPU trace and ${other.name} a memory trace; they cannot be replayed together`,
    );
  }
}

function policyOf(base: ControllerPolicy, options: ReplayOptions): ControllerPolicy {
  const { mapping = base.mapping, page = base.page, refresh = base.refresh } = options;
  const isChanged = mapping !== base.mapping || page !== base.page || refresh !== base.refresh;
  return { ...base, mapping, page, refresh, whatIf: base.whatIf || isChanged };
}

interface Run {
  controller: Controller;
  shortcut?: HistoryShortcut;
  caches?: CacheCounts;
}

type Player = (
  system: DramSystem,
  policy: ControllerPolicy,
  sources: readonly RecordSource[],
  pacing: Pacing,
  options: ReplayOptions,
) => Promise<Run>;

const playRequests: Player = async (system, policy, sources, pacing, { exact, onCommand }) => {
  const controller: Controller = new Controller(system, policy, {
    command: onCommand,
    completed({ isWrite, thread, bytes }, doneAt) {
      if (!isWrite) threads[thread].readCompleted(bytes, doneAt);
    },
  });
  const mayEstimate = !exact && !onCommand && !pacing.dependent && sources.length === 1;
  const shortcut =
    mayEstimate && HistoryShortcut.suits(policy)
      ? new HistoryShortcut(system, policy, controller)
      : undefined;
  const sink = shortcut ?? controller;
  const threads = sources.map((source, id) => new RequestThread(source, id, sink, pacing));
  await runThreads(threads, controller);
  return { controller, shortcut };
};

const playThroughCaches: Player = async (system, policy, sources, pacing, { onCommand }) => {
  const controller: Controller = new Controller(system, policy, {
    command: onCommand,
    completed: (request, doneAt) => l2.completed(request, doneAt),
  });
  const l2 = new SharedCache(controller);
  const alignment = new ThreadAlignment(sources.length);
  const threads = sources.map((source, id) => new CpuThread(source, id, l2, alignment, pacing));
  await runThreads(threads, controller);
  return { controller, caches: l2.counts };
};

function figuresOf(
  { device }: DramSystem,
  { controller, shortcut, caches }: Run,
): Omit<DramReport, 'device' | 'policy' | 'whatIf'> {
  const { bursts, totalReadLatency, ...totals } = controller.finish();
  const { rowHits, rowEmpty, rowConflicts } = controller.inOrder;
  const completionCycle = totals.completionCycle + Math.round(shortcut?.skippedClocks ?? 0);
  const burstsPerClock = bursts / Math.max(completionCycle, 1);
  return {
    requests: totals.reads + totals.writes,
    ...totals,
    completionCycle,
    avgReadLatency: totalReadLatency / Math.max(totals.reads, 1),
    maxReadLatency: Math.round(totals.maxReadLatency),
    refreshes: totals.refreshes + (shortcut?.skippedRefreshes ?? 0),
    busEfficiency: burstsPerClock * burstClocks(device),
    megabytesPerSecond: (1000 * burstsPerClock * burstBytes(device)) / device.clockNs,
    inOrder: { rowHits, rowEmpty, rowConflicts },
    confidence: shortcut?.estimatedRequests ? 'extrapolated' : 'exact',
    ...(caches && { caches }),
  };
}
