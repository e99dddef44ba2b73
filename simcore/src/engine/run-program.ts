import { C7xMachine } from '../c7x/machine';
import type { CoreMachine } from '../cache/core-machine';
import { FastMachine, type FastOptions } from '../cache/fast-machine';
import type { Pair } from '../cache/pair-table';
import { ReferenceMachine } from '../cache/reference-machine';
import { Counter, COUNTERS_PER_ROW, difference, Tally, type TallySnapshot } from '../cache/tally';
import { Controls } from '../coherence/control/controls';
import { TimedBus } from '../coherence/control/timed-bus';
import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { SCALARS } from '../program/arithmetic';
import type { CacheChange } from '../program/machine';
import type { AccessProgram } from '../program/program';
import type { Binding, RunRecord } from '../program/run';
import { Budget } from './budget';
import { compile } from './compile/compile';
import { evaluate } from './evaluate';
import { interpret } from './interpreter';
import { Runtime } from './runtime';
import { FirstUses } from './sampling/first-uses';
import { RunEnded } from './services';

export interface RunOptions extends FastOptions {
  device: Device;
  setup: CacheSetup;
  /** Roughly how many accesses are simulated before loops are sampled. By default, all. */
  budget?: number;
  /** `reference` interprets the program on the plain machine, with no shortcut of any kind. */
  engine?: 'compiled' | 'reference';
  /** Changes to the caches that the program's own calls must not make. */
  ignores?: (change: CacheChange) => boolean;
}

/** Counters laid out as in a tally. */
export interface Counts {
  counts: Float64Array;
  pairs: Pair[];
}

export interface RunResult extends RunRecord {
  /** From cold caches to the entry's return, or to the end of an endless loop's first pass. */
  first: Counts;
  /** The next call or pass, where there is one. */
  steady?: Counts;
}

export function runProgram(
  program: AccessProgram,
  binding: Binding,
  options: RunOptions,
): RunResult {
  return readRun(program, binding, options, (result) => {
    const { counts, pairs } = result.first;
    return { ...result, first: { counts: counts.slice(), pairs } };
  });
}

/** Lends the result to `read`, which must not keep the first counts. They may take 200 MB. */
export function readRun<Reading>(
  program: AccessProgram,
  binding: Binding,
  options: RunOptions,
  read: (result: RunResult) => Reading,
): Reading {
  const setup = { ...options.setup, assumedLike: binding.assumedBuffersLike };
  const { device } = options;
  if (device.c7x || options.engine === 'reference') {
    const tally = new Tally();
    const machine = device.c7x
      ? new C7xMachine(device, device.c7x, setup, tally, options)
      : new ReferenceMachine(device, setup, tally, options);
    return read(runOn(machine, tally, program, binding, { ...options, setup }));
  }
  const machine = new FastMachine(device, setup, options);
  try {
    return read(runOn(machine, machine.parts.tally, program, binding, { ...options, setup }));
  } finally {
    machine.release();
  }
}

function runOn(
  machine: C7xMachine | CoreMachine,
  tally: Tally,
  program: AccessProgram,
  binding: Binding,
  options: RunOptions,
): RunResult {
  const { setup } = options;
  tally.expectSites(program.functions.reduce((sum, { sites }) => sum + sites, 0));
  const isReference = options.engine === 'reference';
  const budget: Budget = new Budget(isReference ? Infinity : (options.budget ?? Infinity), () => {
    options.poll?.();
    if (!budget.isOver) return;
    runtime.guesser.note(runtime.calls.root.firstSlot, 'limit');
    runtime.noteSampled(runtime.calls.root.firstSlot);
    throw new RunEnded();
  });

  let first: TallySnapshot | undefined;
  const firstUses = new FirstUses(options.device, setup, tally);
  const finish = (): void => {
    machine.finish();
    if (runtime.samplings > 0 && !bus.hasInvalidated) firstUses.limit(runtime, first);
  };
  const endFirst = (): void => {
    finish();
    first = tally.snapshot();
  };
  const bus = new TimedBus(
    machine,
    () => runtime.rows.live,
    options.ignores,
    (change) => firstUses.note(change),
  );
  const controls = new Controls(options.device, setup.core, bus, setup);
  const runtime: Runtime = new Runtime(
    program,
    binding,
    machine,
    controls,
    tally,
    budget,
    (slot) => {
      runtime.guesser.note(slot, 'endless');
      if (program.leavesEndlessLoops) return false;
      if (first) throw new RunEnded();
      endFirst();
      return true;
    },
  );
  initialise(program, runtime);
  const call = (isReference ? interpret : compile)(program, runtime);
  try {
    callEntry(runtime, call);
    if (program.repeats && !first && budget.spent < MAX_REPEATED_STEPS) {
      endFirst();
      callEntry(runtime, call);
    }
  } catch (error) {
    if (!(error instanceof RunEnded)) throw error;
    tally.setWeight(1);
  }
  finish();

  const total = tally.view();
  const steady = first && difference(total, first);
  const countsOf = (snapshot: TallySnapshot): Counts => {
    const { length } = total.counts;
    const counts = snapshot.counts.length < length ? new Float64Array(length) : snapshot.counts;
    if (counts !== snapshot.counts) counts.set(snapshot.counts);
    return { counts, pairs: tally.pairs(snapshot) };
  };
  return {
    ...recordOf(runtime),
    changes: bus.changes,
    first: countsOf(first ?? total),
    steady: steady && accessesData(steady) ? countsOf(steady) : undefined,
  };
}

/** A call longer than this dwarfs the caches, so that a second would tell nothing new. */
const MAX_REPEATED_STEPS = 500_000;

function callEntry(runtime: Runtime, call: () => void): void {
  runtime.calls.enter(runtime.calls.root);
  call();
  runtime.calls.leave();
}

export function initialise(program: AccessProgram, runtime: Runtime): void {
  const frame = { variables: [], firstSlot: 0, address: NaN };
  for (const { id, parts } of program.contents) {
    for (const part of parts) {
      const start = runtime.addressOf(id) + part.offset;
      if ('value' in part) {
        runtime.memory.store(start, part.type, evaluate(part.value, frame, runtime));
        continue;
      }
      const { bytes } = SCALARS[part.type];
      for (let index = 0; index < part.numbers.length; index++) {
        runtime.memory.store(start + index * bytes, part.type, part.numbers[index]);
      }
    }
  }
}

function accessesData({ counts }: TallySnapshot): boolean {
  const columns = [
    Counter.l1dReads,
    Counter.l1dWrites,
    Counter.uncachedReads,
    Counter.uncachedWrites,
    Counter.streamAdvances,
  ];
  return counts.some((count, index) => count > 0 && columns.includes(index % COUNTERS_PER_ROW));
}

function recordOf({
  calls,
  objects,
  rows,
  guesser,
  sampled,
  machine,
  services,
  budget,
}: Runtime): Omit<RunRecord, 'changes'> {
  return {
    contexts: calls.contexts,
    objects: objects.objects,
    rows: rows.rows,
    guesses: guesser.guesses,
    sampled: [...sampled.values()],
    cyclesExtrapolated: machine instanceof FastMachine && machine.cyclesExtrapolated,
    steps: budget.spent,
    stackPeak: calls.peak,
    heapPeak: services.heap.peak,
    failedAllocations: services.failedAllocations,
    c7x: services.c7x?.record(),
  };
}
